import { digestOf } from '../digest.js';
import { groupBy } from '../order.js';
import type { Traits } from './traits.js';

interface Likeness {
  /** Whether it is for items that have a date. An undated item's stored version has one that was supplied. */
  dated: boolean;
  /** The parts that must be equal; undefined if one that is needed is missing. */
  partsOf(traits: Traits): string[] | undefined;
}

const linkAndTitle = ({ link, title }: Traits): string[] | undefined => (link || title ? [link, title] : undefined);

const UNCHANGED: Likeness[] = [
  { dated: true, partsOf: ({ link, title, date, text }) => [link, title, date, text] },
  { dated: false, partsOf: ({ link, title, text }) => [link, title, text] },
];

const EDITED: Likeness[] = [
  // The text was edited.
  { dated: true, partsOf: (traits) => linkAndTitle(traits)?.concat(traits.date) },
  { dated: false, partsOf: linkAndTitle },
  // The title was corrected.
  { dated: true, partsOf: ({ link, date }) => (link ? [link, date] : undefined) },
];

/** The date was moved. This tells nothing if all have one link, as a daily report may. */
const REDATED: Likeness = { dated: true, partsOf: ({ link, title }) => (link ? [link, title] : undefined) };

/** Of items that share an id, and the known entries with that id, finds which is which. */
export class Pairing<Item, Known> {
  readonly pairs = new Map<Item, Known>();
  readonly #taken = new Set<Known>();

  constructor(
    private readonly items: ReadonlyMap<Item, Traits>,
    private readonly known: ReadonlyMap<Known, Traits>,
  ) {}

  pair(item: Item, known: Known | undefined): void {
    if (known === undefined || this.pairs.has(item) || this.#taken.has(known)) return;
    this.pairs.set(item, known);
    this.#taken.add(known);
  }

  pairUnchanged(): void {
    for (const [items, known] of this.#alike(UNCHANGED)) {
      const free = known.filter((match) => !this.#taken.has(match));
      for (const [index, item] of items.filter((each) => !this.pairs.has(each)).entries()) this.pair(item, free[index]);
    }
  }

  /** A likeness short of equality counts only where it fits exactly one item and one known entry. */
  pairEdited(mayBeEdited: (item: Item) => boolean): void {
    const links = new Set([...this.items.values(), ...this.known.values()].map(({ link }) => link));
    for (const [[item, ...others], [match, ...rivals]] of this.#alike(links.size > 1 ? [...EDITED, REDATED] : EDITED)) {
      if (item && others.length + rivals.length === 0 && mayBeEdited(item)) this.pair(item, match);
    }
  }

  /** An earlier release could not read an item's date, and stored it with one of ours. */
  pairNewlyDated(): void {
    const keyOf = ([, { link, title, text }]: [unknown, Traits]): string => [link, title, text].join('\0');
    const undated = groupBy(
      [...this.known].filter(([known, { isPublished }]) => !isPublished && !this.#taken.has(known)),
      keyOf,
    );
    for (const pair of undated.size > 0 ? this.items : [])
      if (pair[1].isPublished && !this.pairs.has(pair[0])) this.pair(pair[0], undated.get(keyOf(pair))?.shift()?.[0]);
  }

  *#alike(likenesses: readonly Likeness[]): Iterable<[Item[], Known[]]> {
    for (const { dated, partsOf } of likenesses) {
      if (this.pairs.size === Math.min(this.items.size, this.known.size)) return;
      const keyOf = ([, traits]: [unknown, Traits]): string | undefined => partsOf(traits)?.join('\0');
      const knownByKey = groupBy([...this.known], keyOf);
      const suitable = [...this.items].filter(([, { date }]) => (date !== '') === dated);
      for (const [key, items] of groupBy(suitable, keyOf)) {
        if (key !== undefined) yield [items.map(([item]) => item), (knownByKey.get(key) ?? []).map(([match]) => match)];
      }
    }
  }
}

/** An item shares one of these with every known entry that it may be paired with. */
export function pairingKeysOf({ link, title, date, text }: Traits): string[] {
  const digest = digestOf(text);
  const parts = [[title], [title, date], [title, date, digest], [title, '', digest], ['', date, '', '']];
  return parts.map((some) => [link, ...some].join('\0'));
}
