import { secondsOfInstant } from '../../base/dates/dates.js';
import { digestOf } from '../../base/digest.js';
import { groupBy } from '../../base/order.js';
import type { Traits } from './traits.js';
import { agree, conflict, hostIn } from './traits.js';

// Mostly an id says which post an entry is. This table is for when it does not. Each row names a habit of real feeds, the
// traits that stay equal through it, and the questions for which that is an answer. The surest rows come first.

type Field = { [Key in keyof Traits]: Traits[Key] extends string ? Key : never }[keyof Traits];

/** An item that has arrived, and a known post that is like it. */
export interface Pair {
  fresh: Traits;
  known: Traits;
}

/** What is known of the feed when a post is looked for under a new id. */
export interface Circumstances {
  /** The feed comes from a new address in this run. */
  hasMoved: boolean;
  /** The item has no guid. */
  hasMadeUpId: boolean;
  /** The post is no older than all that the feed shows, so it has not scrolled off. */
  hasLeftGap: boolean;
}

export interface Likeness {
  /** These are equal, and not empty. */
  equal: readonly Field[];
  /** These are equal, or empty in both. */
  alsoEqual?: readonly Field[];
  /** Is an item with an unknown id this post? Yes if this holds, or if most of the feed has changed its ids in this way. */
  newId?: (pair: Pair) => boolean;
  /** The row answers that question only in these circumstances. */
  onlyIf?: keyof Circumstances;
  /** Of several items under one id, is this one that post? `linksDiffer` if they do not all have one link. */
  sharedId?: (pair: Pair, linksDiffer: boolean) => boolean;
  /** The items are copies of each other, so it does not matter which gets which post. */
  isExact?: boolean;
  /** A post that has left its feed may be this item, and so is not deleted. */
  preventsDeletion?: boolean;
  /** A feed at a new address and a stored source have this post in common. */
  showsMove?: boolean;
  /** An item is a post that the owner has hidden. Tombstones hold digests of this number and these fields: a format. */
  hidden?: readonly [number, ...Field[]];
}

const always = (): boolean => true;
const inRebuildOnly = (): boolean => false;

/** Two parts of one episode may differ in nothing but their files. */
const hasSameFile = ({ fresh, known }: Pair): boolean => !conflict(fresh.file, known.file);

const textsMayAgree = ({ fresh, known }: Pair): boolean => !conflict(fresh.text, known.text);

/** An hourly forecast may be dated by its day alone. Its text then tells the issues apart. */
const isOneOccasion = (pair: Pair): boolean => hasSameFile(pair) && (pair.fresh.hasTime || textsMayAgree(pair));

export const SAME_POST: readonly Likeness[] = [
  // A feed gives all its items one guid.
  { equal: [], alsoEqual: ['link', 'title', 'date', 'content'], sharedId: always, isExact: true },
  // The same, where the stored date is one that we supplied.
  {
    equal: [],
    alsoEqual: ['link', 'title', 'content'],
    sharedId: ({ fresh, known }) => fresh.date === '' || (fresh.isPublished && !known.isPublished),
    isExact: true,
  },
  // A generator makes new guids at every build.
  { equal: ['date', 'text'], alsoEqual: ['page', 'title', 'file'], newId: always },
  // An author edits the text.
  { equal: ['page', 'title', 'date'], newId: isOneOccasion, sharedId: always },
  // A site gets a new host, is built for localhost, or puts a changing parameter into link and guid.
  {
    equal: ['path', 'title', 'date'],
    newId: (pair) => isOneOccasion(pair) || (hasSameFile(pair) && hostIn(pair.fresh.page) !== hostIn(pair.known.page)),
  },
  // A post gets a new slug. But a job board posts two notices of one title, and dates both at its midnight.
  {
    equal: ['title', 'date'],
    newId: (pair) => hasSameFile(pair) && (pair.fresh.moment !== '' || textsMayAgree(pair)),
    sharedId: ({ fresh, known }) => fresh.page + known.page === '',
    preventsDeletion: true,
    showsMove: true,
    hidden: [1, 'title', 'moment'],
  },
  // A post is dated anew, and its id is made from the date. But a weekly thread has one title and text too.
  { equal: ['undatedId', 'title', 'text'], newId: hasSameFile, onlyIf: 'hasLeftGap' },
  // A title is corrected, and the guid is made from the title.
  {
    equal: ['page', 'date'],
    newId: (pair) => hasSameFile(pair) && agree(pair.fresh.text, pair.known.text),
    sharedId: always,
    preventsDeletion: true,
    hidden: [0, 'page', 'date', 'fileOrNone'],
  },
  // An undated feed changes its guids. But a daily post has one title and link too, with another text.
  { equal: ['undated', 'text'], alsoEqual: ['path', 'title'], newId: hasSameFile },
  // An undated feed of headlines moves.
  { equal: ['undated', 'path', 'title'], alsoEqual: ['text'], newId: inRebuildOnly, showsMove: true },
  // A news site dates a story anew and ranks it anew.
  { equal: ['rankedGuid', 'page', 'text'], newId: hasSameFile },
  // It rewrites the story too.
  { equal: ['rankedGuid', 'page', 'title'], newId: inRebuildOnly },
  // A scraper stamps each build with new guids and the present time.
  { equal: ['page', 'title', 'text'], newId: inRebuildOnly },
  // An import into another host dates every post anew.
  { equal: ['title', 'text'], newId: inRebuildOnly, onlyIf: 'hasMoved', showsMove: true, hidden: [2, 'title', 'text'] },
  // Such an import rewrites the markup too.
  { equal: ['path', 'title'], newId: inRebuildOnly, onlyIf: 'hasMoved' },
  // A news site with no guids rewrites a story's headline and date.
  { equal: ['page', 'text'], newId: hasSameFile, onlyIf: 'hasMadeUpId', hidden: [3, 'page', 'text'] },
  // An author edits text and date. But a daily report gives all its issues one link and title.
  {
    equal: ['page', 'title'],
    sharedId: ({ fresh }, linksDiffer) => fresh.date === '' || linksDiffer,
    preventsDeletion: true,
    hidden: [4, 'page', 'title', 'undated'],
  },
  // An author edits an undated note that has only a link, or only a title.
  {
    equal: [],
    alsoEqual: ['page', 'title'],
    sharedId: ({ fresh }, linksDiffer) =>
      fresh.date === '' ? fresh.page + fresh.title !== '' : linksDiffer && fresh.page !== '',
  },
];

/** Equal for entries that are alike by this row. Undefined if the entry lacks what the row needs. */
export function likenessKeyOf({ equal, alsoEqual = [] }: Likeness, traits: Traits): string | undefined {
  return equal.every((field) => traits[field])
    ? [...equal, ...alsoEqual].map((field) => traits[field]).join('\0')
    : undefined;
}

/** Two entries are alike, for this question, if they share one of these. */
export function likenessKeysOf(question: 'preventsDeletion' | 'showsMove', traits: Traits): string[] {
  return SAME_POST.flatMap((row, place) => {
    const key = row[question] && likenessKeyOf(row, traits);
    return key ? `${place} ${key}` : [];
  });
}

/** A hidden post is not stored, so its tombstone holds these. A post that has one of them is that post under a new id. */
export function hidingKeysOf(traits: Traits): string[] {
  return SAME_POST.flatMap(({ hidden }) => {
    const [kind, ...fields] = hidden ?? [];
    const key = hidden && likenessKeyOf({ equal: fields }, traits);
    return key ? digestOf(`${kind} ${key}`) : [];
  });
}

/** A story may be rewritten under its guid for weeks, but not after so many days. */
const DAYS_FOR_REUSE = 90;

/** Whether a feed has used an id again, for another post. */
export function isAnotherPost(a: Traits, b: Traits): boolean {
  if (!a.date || !b.date || (['date', 'title', 'page', 'text'] as const).some((key) => agree(a[key], b[key])))
    return false;
  return (
    conflict(a.media, b.media) ||
    Math.abs(secondsOfInstant(a.date) - secondsOfInstant(b.date)) > DAYS_FOR_REUSE * 86_400
  );
}

/** The items and the known posts that share a key. */
export function* alikeBy<Item, Known>(
  keyOf: (traits: Traits) => string | undefined,
  items: ReadonlyMap<Item, Traits>,
  known: ReadonlyMap<Known, Traits>,
): Iterable<[Item[], Known[]]> {
  const knownByKey = groupBy([...known.keys()], (post) => keyOf(known.get(post) as Traits));
  for (const [key, alike] of groupBy([...items.keys()], (item) => keyOf(items.get(item) as Traits))) {
    const matches = key === undefined ? undefined : knownByKey.get(key);
    if (matches) yield [alike, matches];
  }
}
