import { compareText, groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { Dropped, Memory } from './memory.js';
import { postDigestOf } from './source-history.js';
import { type InputDocument, isStored, type Version } from './versions.js';

/** For each source. A feed seldom holds more, and those that it no longer holds cannot come back. */
const MOST_DROPPED = 500;

/** Gives an undated entry that has arrived the date that the archive gave it before, or marks it as backlog. */
export function dateAsBefore(collection: Collection, memory: Memory): void {
  const undated = collection.versions.filter(({ date }) => date === undefined);
  if (undated.length === 0) return;
  const met = new Set(collection.versions.filter(isStored).map(({ origin }) => origin));
  const firstMetIn = new Map<string, InputDocument>();
  for (const { origin, document } of collection.versions)
    if (origin !== undefined && !firstMetIn.has(origin)) firstMetIn.set(origin, document);
  const ownIds = new Set(collection.archives.map(({ feedId }) => feedId));
  for (const version of undated) {
    const { origin, post } = version;
    // An earlier release took the year 1 for its date.
    if (isStored(version)) version.isBacklog = true;
    if (origin === undefined || post?.isStored) continue;
    const dropped = memory.of(origin).dropped?.get(postDigestOf(version));
    const isNewSource = !(met.has(origin) || memory.has(origin) || ownIds.has(origin));
    if (dropped) version.suppliedDate = dropped.date;
    version.isBacklog =
      dropped?.isBacklog ?? (isNewSource && firstMetIn.get(origin) === (post?.first ?? version).document);
  }
}

/** Notes the undated posts among `versions` that are not kept. */
export function noteDropped(
  versions: readonly Version[],
  kept: readonly Version[],
  memory: Memory,
  dateOf: (version: Version) => string,
): void {
  const undated = versions.filter(
    ({ date, isFirstSeen, origin }) => (date === undefined || isFirstSeen) && origin !== undefined,
  );
  if (undated.length === 0) return;
  const keptPosts = new Set(kept.map(({ post }) => post));
  for (const [origin, ofSource] of groupBy(undated, (version) => version.origin as string)) {
    const source = memory.of(origin);
    const current = new Map<string, Dropped>();
    for (const version of ofSource) {
      const digest = postDigestOf(version);
      source.dropped?.delete(digest);
      if (!keptPosts.has(version.post) && !current.has(digest))
        current.set(digest, { date: dateOf(version), isBacklog: Boolean(version.isBacklog) });
    }
    const earlier = [...(source.dropped ?? [])].sort(
      (a, b) => compareText(b[1].date, a[1].date) || compareText(a[0], b[0]),
    );
    source.dropped = new Map([...current, ...earlier.slice(0, Math.max(MOST_DROPPED - current.size, 0))]);
  }
}
