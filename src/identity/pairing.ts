import { groupBy } from '../order.js';
import type { Traits } from './traits.js';

/** A way in which an item may look like a known entry. */
interface Likeness {
  /** Whether it is for this item. An undated item's stored version has a date that was supplied. */
  suits(item: Traits): boolean;
  /** The parts that must be equal; undefined if one that is needed is missing. */
  partsOf(traits: Traits, isKnown: boolean): string[] | undefined;
  /** It falls short of equality, and counts only where it fits exactly one item and one known entry. */
  isEdit?: boolean;
}

const dated = ({ date }: Traits): boolean => date !== '';
const undated = ({ date }: Traits): boolean => date === '';
const linkAndTitle = ({ link, title }: Traits): string[] | undefined => (link || title ? [link, title] : undefined);

const LIKENESSES: Likeness[] = [
  { suits: dated, partsOf: ({ link, title, date, text }) => [link, title, date, text] },
  { suits: undated, partsOf: ({ link, title, text }) => [link, title, text] },
  // An earlier release could not read the item's date, and stored it with one of ours.
  {
    suits: ({ isPublished }) => Boolean(isPublished),
    partsOf: ({ link, title, text, isPublished }, isKnown) =>
      isKnown && isPublished ? undefined : [link, title, text],
  },
  // The text was edited.
  { suits: dated, partsOf: (traits) => linkAndTitle(traits)?.concat(traits.date), isEdit: true },
  { suits: undated, partsOf: linkAndTitle, isEdit: true },
  // The title was corrected.
  { suits: dated, partsOf: ({ link, date }) => (link ? [link, date] : undefined), isEdit: true },
];

/** The date was moved. This tells nothing if all have one link, as a daily report may. */
const REDATED: Likeness = {
  suits: dated,
  partsOf: ({ link, title }) => (link ? [link, title] : undefined),
  isEdit: true,
};

/** Of items that share an id, and the known entries with that id, finds which is which. The `certain` pairs come first. */
export function paired<Item, Known>(
  items: ReadonlyMap<Item, Traits>,
  known: ReadonlyMap<Known, Traits>,
  certain: ReadonlyMap<Item, Known>,
  mayBeEdited: (item: Item) => boolean,
): Map<Item, Known> {
  const pairs = new Map<Item, Known>();
  const taken = new Set<Known>();
  const pair = (item: Item, match: Known | undefined): void => {
    if (match === undefined || pairs.has(item) || taken.has(match)) return;
    pairs.set(item, match);
    taken.add(match);
  };
  for (const [item, match] of certain) pair(item, match);
  const links = new Set([...items.values(), ...known.values()].map(({ link }) => link));
  for (const { suits, partsOf, isEdit } of links.size > 1 ? [...LIKENESSES, REDATED] : LIKENESSES) {
    if (pairs.size === Math.min(items.size, known.size)) break;
    const knownByKey = groupBy([...known], ([, traits]) => partsOf(traits, true)?.join('\0'));
    const suitable = [...items].filter(([, traits]) => suits(traits));
    for (const [key, alike] of groupBy(suitable, ([, traits]) => partsOf(traits, false)?.join('\0'))) {
      const matches = (key !== undefined && knownByKey.get(key)) || [];
      if (isEdit && !(alike.length === 1 && matches.length === 1 && alike.every(([item]) => mayBeEdited(item))))
        continue;
      const free = matches.filter(([match]) => !taken.has(match));
      for (const [index, [item]] of alike.filter(([each]) => !pairs.has(each)).entries()) pair(item, free[index]?.[0]);
    }
  }
  return pairs;
}
