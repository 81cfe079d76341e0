import { instantOf } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import { isMergedFeed } from '../model/derived.js';
import { scopeOf } from '../model/identity/labels.js';
import { feedIdOf } from '../model/ids.js';
import { markOf } from '../model/marks.js';
import { checkLimit, instantFromTime } from '../model/options.js';
import type { Feed } from '../model/records.js';
import type { MergeOptions } from './options.js';
import type { Version } from './versions.js';
import { hasArrived } from './versions.js';

// Which entries a merge has room for.

/** Whether it has a date of its publisher's, and not only the time of a build or of our first sight. */
const isDated = ({ date, isFirstSeen, takesDatesOf }: Version): boolean =>
  date !== undefined && !isFirstSeen && !takesDatesOf;

/** Whether one source's entries can push out another's. */
export const isBounded = ({ limit, limitPerSource, dedupe = [] }: MergeOptions): boolean =>
  limit !== undefined || limitPerSource !== undefined || dedupe.length > 0;

/** Of the versions of each post, those before --until. A version from the future must not cost the one that is stored. */
export function beforeUntil(posts: readonly Version[][], options: MergeOptions): readonly Version[][] {
  const until = instantFromTime(options.until);
  if (!until) return posts;
  const counts = (version: Version): boolean => !isDated(version) || compareText(version.date, until) < 0;
  return posts.map((versions) => versions.filter(counts)).filter(({ length }) => length > 0);
}

/** Gives the test of --since for a chosen version. A post stays while its feed shows it undated, as it would come back as new. */
export function tooOldAmong(versions: readonly Version[], options: MergeOptions): (chosen: Version) => boolean {
  const since = instantFromTime(options.since);
  if (!since) return () => false;
  const undated = new Set(
    versions.filter((version) => hasArrived(version) && !isDated(version)).map(({ post }) => post),
  );
  return (chosen) => isDated(chosen) && compareText(chosen.date, since) < 0 && !undated.has(chosen.post);
}

export const newestOf = (versions: readonly Version[]): Version | undefined =>
  versions.reduce((a, b) => (a && compareText(a.date, b.date) >= 0 ? a : b), versions[0]);

export const isFuture = ({ date }: Version, { now }: MergeOptions): boolean =>
  compareText(date, instantFromTime(now)) > 0;

/** Posts that are dated in the future get only the room that the others leave. */
export function withinLimits(sorted: readonly Version[], options: MergeOptions): readonly Version[] {
  const { limit, limitPerSource } = options;
  if ((limit ?? limitPerSource) === undefined) return sorted;
  const future = new Set(sorted.filter((version) => isFuture(version, options)));
  const counts = new Map<unknown, number>();
  const hasRoom = ({ origin, feedKey }: Version): boolean => {
    const count = (counts.get(origin ?? feedKey) ?? 0) + 1;
    counts.set(origin ?? feedKey, count);
    return count <= checkLimit(limitPerSource);
  };
  const byClaim = [...sorted.filter((version) => !future.has(version)), ...future];
  const kept = new Set(byClaim.filter(hasRoom).slice(0, checkLimit(limit)));
  return sorted.filter((version) => kept.has(version));
}

/** Whether `archive` lacks the post only because it is older than what that keeps. */
export function wasDroppedFrom(archive: Feed, { date, isFirstSeen, origin }: Version): boolean {
  const dropped = instantOf(markOf(archive, 'dropped'));
  if (date === undefined || dropped === undefined || date > dropped || isFirstSeen) return false;
  return isMergedFeed(archive) || scopeOf(origin) === scopeOf(feedIdOf(archive));
}
