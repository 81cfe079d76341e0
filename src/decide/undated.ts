import { readable } from '../base/dates/dates.js';
import { compareText, groupBy } from '../base/order.js';
import type { Evidence } from './evidence.js';
import { type Memory, type MemoryChange, remembering, wordsIn } from './memory.js';
import { type InputDocument, isStored, postDigestOf, type Version } from './versions.js';

/** An undated post that an archive had no room for. Without this it would come back, dated anew, at every run. */
export interface Dropped {
  readonly date: string;
  readonly isBacklog: boolean;
}

/** For each source. A feed seldom holds more, and those that it no longer holds cannot come back. */
const MOST_DROPPED = 500;

export function droppedIn(text: string | undefined): Map<string, Dropped> {
  const dropped = new Map<string, Dropped>();
  for (const [date, kind, ...digests] of text?.split(';').map(wordsIn) ?? [])
    for (const digest of digests)
      if (date && readable(date)) dropped.set(digest, { date, isBacklog: kind === 'backlog' });
  return dropped;
}

export function droppedText(dropped: ReadonlyMap<string, Dropped>): string {
  const groups = groupBy([...dropped], ([, { date, isBacklog }]) => `${date} ${isBacklog ? 'backlog' : 'new'}`);
  return Array.from(groups, ([start, group]) => [start, ...group.map(([digest]) => digest).sort()].join(' '))
    .sort()
    .join('; ');
}

export function droppedReader(memory: Memory): (version: Version) => Dropped | undefined {
  const bySource = new Map(
    [...memory].flatMap(([origin, { dropped }]) => (dropped ? [[origin, droppedIn(dropped)]] : [])),
  );
  return (version) => bySource.get(version.origin ?? '')?.get(postDigestOf(version));
}

/** Gives an undated entry that has arrived the date that the archive gave it before, or marks it as backlog. */
export function withBacklogs(evidence: Evidence): Evidence {
  const { versions, documents, memory } = evidence;
  if (versions.every(({ date }) => date !== undefined)) return evidence;
  const ownIds = documents.flatMap(({ role, feedId }) => (role === 'archive' ? feedId : []));
  const met = new Set([...versions.filter(isStored).map(({ origin }) => origin), ...memory.keys(), ...ownIds]);
  const firstMetIn = new Map<string | undefined, InputDocument>();
  for (const { origin, document } of versions) if (!firstMetIn.has(origin)) firstMetIn.set(origin, document);
  const droppedOf = droppedReader(memory);
  const dated = (version: Version): Version => {
    const { origin, post } = version;
    // Format version 1 took the year 1 for its date.
    if (isStored(version)) return { ...version, isBacklog: true };
    if (origin === undefined || post?.isStored) return version;
    const dropped = droppedOf(version);
    if (dropped) return { ...version, suppliedDate: dropped.date, isBacklog: dropped.isBacklog };
    return { ...version, isBacklog: !met.has(origin) && firstMetIn.get(origin) === (post?.first ?? version).document };
  };
  return { ...evidence, versions: versions.map((version) => (version.date === undefined ? dated(version) : version)) };
}

/** Notes the undated posts among `versions` that are not kept. */
export function withDropped(
  memory: Memory,
  versions: readonly Version[],
  kept: readonly Version[],
  dateOf: (version: Version) => string,
): Memory {
  const undated = versions.filter(
    ({ date, isFirstSeen, origin }) => (date === undefined || isFirstSeen) && origin !== undefined,
  );
  const keptPosts = new Set(undated.length > 0 ? kept.map(({ post }) => post) : []);
  const changeOf = ([origin, ofSource]: [string, Version[]]): MemoryChange => {
    const [before, current] = [droppedIn(memory.get(origin)?.dropped), new Map<string, Dropped>()];
    for (const version of ofSource) {
      const digest = postDigestOf(version);
      before.delete(digest);
      if (!keptPosts.has(version.post) && !current.has(digest))
        current.set(digest, { date: dateOf(version), isBacklog: Boolean(version.isBacklog) });
    }
    const earlier = [...before].sort((a, b) => compareText(b[1].date, a[1].date) || compareText(a[0], b[0]));
    const room = Math.max(MOST_DROPPED - current.size, 0);
    return [origin, { dropped: droppedText(new Map([...current, ...earlier.slice(0, room)])) }];
  };
  const bySource = groupBy(undated, ({ origin }) => origin as string);
  return remembering(memory, Array.from(bySource, changeOf));
}
