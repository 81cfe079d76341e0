import { secondsOf } from '../dates/dates.js';
import { likenessKeysOf } from '../identity/likeness.js';
import type { Traits } from '../identity/traits.js';
import { selfOf } from '../model/links.js';
import { markOf } from '../model/marks.js';
import type { Feed } from '../model/records.js';
import { ownDateOf } from '../model/supplied-date.js';
import { windowStart } from './window.js';

/** An entry's dates by its publisher's word, in seconds. `updated` is its `published` if it has no other. */
export interface Dates {
  published: number | undefined;
  updated: number | undefined;
}

/** A snapshot of a feed, beside what was known of that feed before. */
export interface Comparison<Post> {
  feed: Feed;
  /** The user's word that it holds all the feed's entries. */
  isComplete: boolean;
  /** In document order. */
  present: readonly Post[];
  /** The known entries that it lacks. */
  missing: readonly Post[];
  isKnown(post: Post): boolean;
  datesOf(post: Post): Dates;
  traitsOf(post: Post): Traits;
}

export interface Suggestion<Post> {
  deleted: Post[];
  /** How many would have gone, where that is too many to believe. */
  refused?: number;
}

const NONE = { deleted: [] };
/** Where a feed has no date of its own, lacking more of the newest entries than this makes it a stale copy. */
const MOST_WITHDRAWN = 2;
/** The share of a feed's entries that must have a date. A blog may list a few undated pages among its posts. */
const LEAST_DATED = 0.8;
/** So many going, and this share of the feed's size, is a site that has been rebuilt under new ids. */
const FEWEST_FOR_MASS = 3;
const SHARE_FOR_MASS = 0.75;
const LATER_PAGE = /[?&](?:paged?|start-?index)=(?![01](?:&|$))\d|[?&]offset=[1-9]|\/page\/(?![01]\b)\d+/i;

/** RFC 5005 sections 3 and 4, OpenSearch, and the addresses that sites use. */
function isLaterPage({ links, extensions }: Feed): boolean {
  return (
    links.some(({ rel }) => rel === 'previous' || rel === 'prev' || rel === 'next-archive') ||
    extensions.some(
      ({ name, text }) => name === 'fh:archive' || (name === 'opensearch:startIndex' && Number(text) > 1),
    ) ||
    LATER_PAGE.test(selfOf(links) ?? '')
  );
}

export const updatedOf = ({ updated = 0 }: Dates): number => updated;
export const publishedOf = (dates: Dates): number => dates.published ?? updatedOf(dates);

/** The missing entries whose dates the snapshot covers, by every order that it may be in. */
function insideWindow<Post>({ present, missing, datesOf }: Comparison<Post>, feedDate: number | undefined): Post[] {
  const dated = present.map(datesOf).filter(({ updated }) => updated !== undefined);
  if (dated.length < present.length * LEAST_DATED) return [];
  const newest = dated.reduce((most, { updated = 0 }) => Math.max(most, updated), Number.NEGATIVE_INFINITY);
  // Archives of version 1 gave undated entries a date, and no mark.
  const needsPublished = dated.every(({ published }) => published !== undefined);
  let inside = missing.filter((post) => datesOf(post)[needsPublished ? 'published' : 'updated'] !== undefined);
  const candidates = inside.map(datesOf);

  // A feed's date that is older than its own entries is not kept up, and says nothing.
  if (feedDate !== undefined && feedDate >= newest)
    inside = inside.filter((post) => (datesOf(post).updated ?? 0) <= feedDate);
  else {
    const newer = inside.filter((post) => (datesOf(post).updated ?? 0) > newest);
    if (newer.length > MOST_WITHDRAWN) return [];
    // This may be a stale copy. The newest entries would then be back with the next one, but others might have scrolled off.
    if (newer.length > 0) inside = newer;
  }

  const [byPublished, byUpdated] = [publishedOf, updatedOf].map((dateIn) =>
    windowStart(dated.map(dateIn), candidates.map(dateIn)),
  );
  if (byPublished === undefined && byUpdated === undefined) return [];
  // What looks like pins may be edited posts in a feed that runs by `updated`, a little out of order.
  const [first, second, third] = dated as [Dates, Dates?, Dates?];
  const wasLifted = (upper: Dates, lower = upper): boolean =>
    publishedOf(upper) < publishedOf(lower) && updatedOf(upper) > updatedOf(lower);
  const seemsPinned = wasLifted(first, second) || wasLifted(second ?? first, third);
  const updatedStart = byUpdated ?? (seemsPinned ? dated.map(updatedOf).sort((a, b) => a - b)[1] : undefined);
  // One that is as old as the oldest may have scrolled off.
  const isAfter = (date: number, start: number | undefined): boolean => start === undefined || date > start;
  return inside.filter(
    (post) => isAfter(publishedOf(datesOf(post)), byPublished) && isAfter(updatedOf(datesOf(post)), updatedStart),
  );
}

/** No one edits every post within so many seconds. */
const BUILD_TIME = 60;

/** Whether `updated` is only when the site was built, as a generator gives it from the times of its files. */
export function isStampedByBuild(dates: readonly Dates[]): boolean {
  const [first] = dates;
  return dates.every(
    (each) => each.published !== undefined && Math.abs(updatedOf(each) - updatedOf(first ?? each)) <= BUILD_TIME,
  );
}

/** Whether a document is older than what is known of its feed. Dates are in seconds. */
export function isStale(feed: Feed, knownDate: number | undefined): boolean {
  const feedDate = secondsOf(ownDateOf(feed));
  return feedDate !== undefined && knownDate !== undefined && feedDate < knownDate;
}

/** Whether a document is only a part of its feed, so that what it lacks says nothing. */
export function isPartial(feed: Feed): boolean {
  return markOf(feed, 'partial') !== undefined || isLaterPage(feed);
}

export function coversAllTime({ feed, isComplete }: Pick<Comparison<unknown>, 'feed' | 'isComplete'>): boolean {
  return isComplete || feed.extensions.some(({ name }) => name === 'fh:complete');
}

/** The entries that one snapshot alone suggests to be deleted. In doubt, none. */
export function deletionsIn<Post>(comparison: Comparison<Post>): Suggestion<Post> {
  const { feed, present, missing, isKnown, traitsOf } = comparison;
  const inside = coversAllTime(comparison) ? missing : insideWindow(comparison, secondsOf(ownDateOf(feed)));
  if (inside.length === 0) return NONE;

  const byLikeness = new Map(
    present.flatMap((post) => likenessKeysOf(traitsOf(post)).map((key) => [key, post] as const)),
  );
  const lookalikes = inside.map((post) =>
    likenessKeysOf(traitsOf(post))
      .map((key) => byLikeness.get(key))
      .find(Boolean),
  );
  const deleted = inside.filter((_, index) => lookalikes[index] === undefined);
  const gone = deleted.length + lookalikes.filter((lookalike) => lookalike !== undefined && !isKnown(lookalike)).length;
  const isMost = gone > present.filter(isKnown).length;
  // By a second run the site's new entries are known, and must not outvote the old ones then.
  const rivalsTheFeed = gone >= FEWEST_FOR_MASS && gone >= present.length * SHARE_FOR_MASS;
  return isMost || rivalsTheFeed ? { deleted: [], refused: gone } : { deleted };
}
