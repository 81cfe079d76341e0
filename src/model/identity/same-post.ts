import { digestOf } from '../../base/digest.js';
import { groupBy } from '../../base/order.js';
import type { Traits } from './traits.js';
import { agree, conflict, exactKeyOf, hostIn } from './traits.js';

// Mostly an id says which post an entry is. This file is for when it does not. SAME_POST finds a post that its id does not
// name, and ANOTHER_POST tells apart two posts that one id names. Each row is a habit of real feeds.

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

/** The traits that stay equal through a habit, and the questions for which that is an answer. The surest rows come first. */
export const SAME_POST: readonly Likeness[] = [
  // Alerts with no guid differ only in their places.
  { equal: ['extras'], alsoEqual: ['link', 'title', 'date', 'content'], sharedId: always, isExact: true },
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

/** Two versions that have one id, and where they stand. */
export interface Namesakes extends Pair {
  /** They came in one run, in feeds of one id and two names. */
  hasOtherFeedName: boolean;
  /** They stand in one Atom document, with one `updated`. */
  isOneRevision: boolean;
  /** The id is one that we made from link and title. */
  hasMadeUpId: boolean;
  /** The fresh one's document has another item of the same link, title, date and text. */
  hasTwin: boolean;
}

const differIn = ({ fresh, known }: Pair, ...fields: Field[]): number =>
  fields.filter((field) => conflict(fresh[field], known[field])).length;
const agreeIn = ({ fresh, known }: Pair, ...fields: Field[]): boolean =>
  fields.some((field) => agree(fresh[field], known[field]));

const ANOTHER_POST: readonly ((namesakes: Namesakes) => boolean)[] = [
  // A feed uses a guid again. But a news site rewrites a story, and its link but for the story's number. And Atom's `updated`
  // changes at every edit, so it does not tell two notes with no link apart.
  (pair) =>
    !agreeIn(pair, 'page', 'storyKey', 'title', 'date', 'text') &&
    differIn(pair, 'page', 'title', 'date', 'text', 'media') >= 3 &&
    (differIn(pair, 'page') > 0 || pair.fresh.isPublished),
  // A podcast does so, and links every episode to its home page.
  (pair) => differIn(pair, 'title', 'date', 'media') === 3 && !agreeIn(pair, 'text'),
  // Two shows of one site both count their guids from 1.
  (pair) =>
    pair.hasOtherFeedName &&
    differIn(pair, 'title') > 0 &&
    differIn(pair, 'page', 'media') > 0 &&
    !agreeIn(pair, 'text'),
  // A generator gives all the entries of a day one id.
  (pair) => pair.isOneRevision && differIn(pair, 'page') > 0,
  // Alerts with no guid differ only in a place or a picture. But a page's picture may be replaced.
  (pair) =>
    pair.hasMadeUpId &&
    exactKeyOf(pair.fresh) === exactKeyOf(pair.known) &&
    differIn(pair, pair.hasTwin || pair.fresh.link === '' ? 'extras' : 'place') > 0,
];

/** Whether two versions under one id are different posts. */
export const isAnotherPost = (namesakes: Namesakes): boolean => ANOTHER_POST.some((fits) => fits(namesakes));

/** Whether two feeds mean one post by one id. Two blogs may both have `http://localhost/?p=1`. */
export function isOnePostInTwoFeeds(pair: Pair, isLocalId: boolean): boolean {
  const { fresh, known } = pair;
  // Two shows of one site may link every episode to its home page.
  if (isLocalId) return agreeIn(pair, 'link') && agreeIn(pair, 'title');
  if (fresh.hasLink && known.hasLink) return agreeIn(pair, 'page');
  return fresh.title + known.title === '' ? fresh.text === known.text : agreeIn(pair, 'title');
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
