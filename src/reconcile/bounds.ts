import { instantOf } from '../dates/dates.js';
import { scopeOf } from '../identity/labels.js';
import { isMergedFeed } from '../model/derived.js';
import { feedIdOf } from '../model/ids.js';
import { markOf } from '../model/marks.js';
import { checkLimit, instantFromTime } from '../model/options.js';
import type { Feed } from '../model/records.js';
import { compareText } from '../order.js';
import type { MergeOptions } from './options.js';
import type { Version } from './versions.js';

// Which entries a merge has room for.

/** A post is within any dates while its feed gives it none, or only the time of the build. It would otherwise come back as new. */
const isDated = (versions: readonly Version[]): boolean =>
  versions.every(({ date, isFirstSeen, takesDatesOf }) => date && !isFirstSeen && !takesDatesOf);

/** Whether one source's entries can push out another's. */
export const isBounded = ({ limit, limitPerSource, dedupe = [] }: MergeOptions): boolean =>
  limit !== undefined || limitPerSource !== undefined || dedupe.length > 0;

/** Of the versions of each post, those that count. A version from the future must not cost the one that is stored. */
export function withinDates(posts: readonly Version[][], options: MergeOptions): readonly Version[][] {
  const [since = '', until] = [instantFromTime(options.since), instantFromTime(options.until)];
  const isWithin = ({ date }: Version): boolean =>
    compareText(date, since) >= 0 && (!until || compareText(date, until) < 0);
  if (!since && !until) return posts;
  return posts
    .map((versions) => (isDated(versions) ? versions.filter(isWithin) : versions))
    .filter(({ length }) => length > 0);
}

export function newestTooOld(posts: readonly Version[][], options: MergeOptions): Version | undefined {
  const since = instantFromTime(options.since);
  if (!since) return undefined;
  const tooOld = posts.filter(isDated).flatMap((versions) => versions.filter(({ date = '' }) => date < since));
  return tooOld.reduce((a, b) => (a && compareText(a.date, b.date) >= 0 ? a : b), tooOld[0]);
}

export function withinLimits(sorted: readonly Version[], { limit, limitPerSource }: MergeOptions): Version[] {
  const counts = new Map<unknown, number>();
  const hasRoom = ({ origin, feedKey }: Version): boolean => {
    const count = (counts.get(origin ?? feedKey) ?? 0) + 1;
    counts.set(origin ?? feedKey, count);
    return count <= checkLimit(limitPerSource);
  };
  return (limitPerSource === undefined ? sorted : sorted.filter(hasRoom)).slice(0, checkLimit(limit));
}

/** Whether `archive` lacks the post only because it is older than what that keeps. */
export function wasDroppedFrom(archive: Feed, { date, isFirstSeen, origin }: Version): boolean {
  const dropped = instantOf(markOf(archive, 'dropped'));
  if (date === undefined || dropped === undefined || date > dropped || isFirstSeen) return false;
  return isMergedFeed(archive) || scopeOf(origin) === scopeOf(feedIdOf(archive));
}
