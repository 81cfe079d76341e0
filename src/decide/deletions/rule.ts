import type { Movement } from './movement.js';

// Hardly any site announces a deletion: the post just leaves the feed, as posts also do that scroll off its end, drop
// out of a ranking, or pass above a fixed tail. What tells them apart is how the feed has behaved. docs/deletions.md has
// the two tables of this file in words.

/** A letter for each kind of change. Archives hold these. A plain removal says nothing of a feed's habits, and gets none. */
export const CHANGE = { calm: '.', redating: '~', gap: 'g', erratic: 'X', removal: '' } as const;

type Change = keyof typeof CHANGE;

/** How a feed differs from its last snapshot. */
export interface Difference extends Movement {
  readonly isInDateOrder: boolean;
  /** A post is missing just where one was the last time. */
  readonly isAtLastGap: boolean;
}

/** The first row that fits names the change. */
const CHANGES: readonly [fits: (difference: Difference) => boolean, change: Change][] = [
  // A ranking, or a feed with no dates.
  [({ isInDateOrder }) => !isInDateOrder, 'erratic'],
  // A cache that has been emptied, or a site that has changed its ids.
  [({ missing, stayed }) => missing.length > stayed, 'erratic'],
  // A feed that gathers the latest posts of several sites: a busy site's oldest scrolls off above those of a quiet one.
  [({ missing }) => missing.some(({ wasOldestOfSite }) => wasOldestOfSite), 'erratic'],
  // A feed of the most read posts, or one with a fixed tail.
  [({ arrived, gaps, isAtLastGap }) => arrived > 0 && (gaps > 1 || isAtLastGap), 'erratic'],
  [({ missing, isRedating }) => missing.length === 0 && isRedating, 'redating'],
  [({ missing }) => missing.length === 0, 'calm'],
  [({ arrived, isRedating }) => arrived === 0 && !isRedating, 'removal'],
];

export const changeOf = (difference: Difference): Change => CHANGES.find(([fits]) => fits(difference))?.[1] ?? 'gap';

/** A ranking seldom goes so long without dropping a post from its middle. */
const CALM_TO_SETTLE = 3;
/** Blogs show this many posts, and rankings and caches mostly more. */
const SHORT_FEED = 10;
/** A blog that has shuffled its posts once is believed again after so many changes. */
const ERRATIC_COUNTS_FOR = 8;
/** An app's feed that shows its habit in bursts, with calm months between them, has this many in so long a record. */
const UNCALM_FOR_HABIT = 6;
export const RECORD_LENGTH = 100;

const calmChangesOf = (record: string): number => /\.*$/.exec(record)?.[0].length ?? 0;
const uncalmChangesOf = (record: string): number => record.replaceAll(CHANGE.calm, '').length;

export function picksPosts(record: string): boolean {
  return uncalmChangesOf(record) >= UNCALM_FOR_HABIT || record.slice(-ERRATIC_COUNTS_FOR).includes(CHANGE.erratic);
}

/** How many more calm changes the waiting posts of a feed that shows `size` posts need. */
export function calmChangesNeeded(record: string, size: number): number {
  const isPlainBlog = size <= SHORT_FEED && uncalmChangesOf(record) <= 1;
  return CALM_TO_SETTLE - Number(isPlainBlog) - calmChangesOf(record);
}

export interface Situation extends Difference {
  readonly change: Change;
  /** The letters of the feed's changes: before this one, and with it. */
  readonly before: string;
  readonly record: string;
  readonly size: number;
}

export type Fate = 'deleted' | 'waiting' | 'kept';

export interface Rule {
  fits(situation: Situation): boolean;
  /** What becomes of the posts that have just left the middle of the feed, and of those that were waiting. */
  left: Fate;
  waiting: Fate;
  reason: string;
}

const UNDECIDED: Rule = { fits: () => true, left: 'waiting', waiting: 'waiting', reason: '' };

/** The first row that fits decides. */
const RULES: readonly Rule[] = [
  {
    fits: ({ isInDateOrder }) => !isInDateOrder,
    left: 'kept',
    waiting: 'kept',
    reason: 'it has left a feed that does not run by date, and is kept',
  },
  {
    fits: ({ record }) => picksPosts(record),
    left: 'kept',
    waiting: 'kept',
    reason: 'it has left a feed that picks what it shows, and is kept',
  },
  {
    fits: ({ change }) => change === 'removal',
    left: 'deleted',
    waiting: 'waiting',
    reason: 'it left its feed, and nothing took its place',
  },
  {
    // An author may replace the newest post, and a fixed tail loses one post at every change.
    fits: ({ missing, isRedating, before }) =>
      missing.length === 1 && !missing[0]?.wasNewest && !isRedating && calmChangesOf(before) >= CALM_TO_SETTLE,
    left: 'deleted',
    waiting: 'waiting',
    reason: 'it left the middle of a feed that had been calm',
  },
  {
    fits: ({ change, record, size }) => change === 'calm' && calmChangesNeeded(record, size) <= 0,
    left: 'waiting',
    waiting: 'deleted',
    reason: 'it left its feed, which has been calm since',
  },
];

export const ruleFor = (situation: Situation): Rule => RULES.find(({ fits }) => fits(situation)) ?? UNDECIDED;
