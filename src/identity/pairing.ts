import { groupBy } from '../order.js';
import type { Traits } from './traits.js';

/** A way in which an item may look like a known entry. Gives the parts that must be equal, if it applies. */
type Likeness = (traits: Traits, isKnown: boolean) => string[] | false;

/** An undated item's stored version has a date that was supplied, and so has one whose date an earlier release could not read. */
const EQUAL: Likeness[] = [
  ({ link, title, date, text }) => date !== '' && [link, title, date, text],
  ({ link, title, date, text }, isKnown) => (isKnown || date === '') && [link, title, text],
  ({ link, title, text, isPublished = false }, isKnown) => isKnown !== isPublished && [link, title, text],
];

/** These count only where they fit exactly one item and one known entry: an edited text, dated or not, and a corrected title. */
const EDITED: Likeness[] = [
  ({ link, title, date }) => date !== '' && link + title !== '' && [link, title, date],
  ({ link, title, date }, isKnown) => (isKnown || date === '') && link + title !== '' && [link, title],
  ({ link, date }) => date !== '' && link !== '' && [link, date],
];

/** Another such edit. It tells nothing if all have one link, as a daily report may. */
const REDATED: Likeness = ({ link, title, date }, isKnown) => (isKnown || date !== '') && link !== '' && [link, title];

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
  for (const likeness of [...EQUAL, ...EDITED, ...(links.size > 1 ? [REDATED] : [])]) {
    if (pairs.size === Math.min(items.size, known.size)) break;
    const keyOf = (traits: Traits, isKnown: boolean): string => JSON.stringify(likeness(traits, isKnown));
    const knownByKey = groupBy([...known], ([, traits]) => keyOf(traits, true));
    const suitable = [...items].filter(([, traits]) => likeness(traits, false));
    for (const [key, alike] of groupBy(suitable, ([, traits]) => keyOf(traits, false))) {
      const matches = knownByKey.get(key) ?? [];
      const isOnlyPair = alike.length === 1 && matches.length === 1 && alike.every(([item]) => mayBeEdited(item));
      if (!isOnlyPair && !EQUAL.includes(likeness)) continue;
      const free = matches.filter(([match]) => !taken.has(match));
      for (const [index, [item]] of alike.filter(([each]) => !pairs.has(each)).entries()) pair(item, free[index]?.[0]);
    }
  }
  return pairs;
}
