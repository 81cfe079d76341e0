import type { Dates, ListedPost } from './snapshot.js';

// Only in a feed that runs by date does a post's place say whether it should still be there.

/** A blog may list a few undated pages among its posts. */
const LEAST_SHARE_DATED = 0.8;
/** A late post, or one dated by hand, does not make a ranking. */
const LEAST_SHARE_IN_ORDER = 0.9;
/** Pinned posts stand above the newest. With fewer than this many others for each, the feed may be a ranking. */
const POSTS_FOR_EACH_PIN = 2;
/** No one edits every post within so many seconds. */
const BUILD_TIME = 60;

export type DateKind = (dates: Dates) => number;
export const publishedOf: DateKind = ({ published, updated = 0 }) => published ?? updated;
const updatedOf: DateKind = ({ updated = 0 }) => updated;

/** The indexes of a longest series whose values never rise. */
export function longestFalling(values: readonly number[]): number[] {
  const ends: number[] = [];
  const before: (number | undefined)[] = [];
  for (const [index, value] of values.entries()) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((values[ends[middle] ?? 0] ?? 0) >= value) low = middle + 1;
      else high = middle;
    }
    before[index] = ends[low - 1];
    ends[low] = index;
  }
  const series: number[] = [];
  for (let index = ends.at(-1); index !== undefined; index = before[index]) series.push(index);
  return series.reverse();
}

function falls(dates: readonly number[]): boolean {
  const pins = dates.indexOf(dates.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY));
  const rest =
    dates.length - pins >= Math.max(pins * POSTS_FOR_EACH_PIN, POSTS_FOR_EACH_PIN + 1) ? dates.slice(pins) : dates;
  return longestFalling(rest).length >= rest.length * LEAST_SHARE_IN_ORDER;
}

/** Whether these times are only when a site was built. */
export const isOneBuild = (times: readonly number[]): boolean =>
  times.every((time) => Math.abs(time - (times[0] ?? time)) <= BUILD_TIME);

export interface DateOrder {
  readonly newestFirst: readonly ListedPost[];
  /** The dates that the feed runs by. A ranking or an undated feed has none. */
  readonly kinds: readonly DateKind[];
  readonly isReversed: boolean;
}

export function dateOrderOf(posts: readonly ListedPost[]): DateOrder {
  const dated = posts.filter(({ updated }) => updated !== undefined);
  if (dated.length < posts.length * LEAST_SHARE_DATED) return { newestFirst: posts, kinds: [], isReversed: false };
  const isStamped = dated.every(({ published }) => published !== undefined) && isOneBuild(dated.map(updatedOf));
  const usable = isStamped ? [publishedOf] : [publishedOf, updatedOf];
  const slopeBy = (kind: DateKind): number =>
    dated.reduce((sum, post, index) => sum + Math.sign(kind(post) - kind(dated[index - 1] ?? post)), 0);
  const isReversed = usable.reduce((sum, kind) => sum + slopeBy(kind), 0) > 0;
  const fromTop = isReversed ? dated.toReversed() : dated;
  const fitting = usable.filter((kind) => falls(fromTop.map(kind)));
  // What looks like a pin may be an edited post, in a feed that runs by `updated` and is a little out of order.
  const isLifted = (post: ListedPost): boolean =>
    fromTop.every((other) => updatedOf(other) <= updatedOf(post)) &&
    fromTop.some((other) => publishedOf(other) > publishedOf(post));
  const kinds = fitting.length > 0 && fromTop.slice(0, 1).some(isLifted) ? usable : fitting;
  return { newestFirst: isReversed ? posts.toReversed() : posts, kinds, isReversed };
}
