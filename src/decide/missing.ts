import { later } from '../base/dates/dates.js';
import { digestOf } from '../base/digest.js';
import { addTo, groupBy } from '../base/order.js';
import { dateOf } from '../model/derived.js';
import type { Decision } from './decisions.js';
import { deletedBy, inferredTombstone } from './deletions/tombstones.js';
import type { Evidence } from './evidence.js';
import { type Memory, type MemoryChange, remembering, wordsIn } from './memory.js';
import type { ReconcileOptions } from './options.js';
import { entryOf } from './records.js';
import { type Deletion, replayed, type Source } from './replay.js';
import { type HeldTombstone, hasArrived, madeTombstone, postDigestOf, type Version } from './versions.js';

/** The sources that the inputs are snapshots of, and those with a post that is waiting. */
function sourcesIn({ documents, versions, tombstones, memory }: Evidence): Source[] {
  const waiting = [...memory].flatMap(([origin, { suspects }]) => (suspects ? origin : []));
  const fetched = versions.filter(hasArrived).flatMap(({ document }) => document.feedId ?? []);
  const origins = new Set<string | undefined>([...fetched, ...waiting]);
  const bySource = new Map<string | undefined, Version[]>();
  for (const version of versions) {
    const [{ origin }, { feedId }] = [version, version.document];
    if (origins.has(origin)) addTo(bySource, origin, version);
    if (feedId !== origin && origins.has(feedId)) addTo(bySource, feedId, version);
  }
  const snapshots = groupBy(
    documents.filter(({ role }) => role === 'input'),
    ({ feedId }) => feedId,
  );
  const deleted = new Set(tombstones.flatMap(({ isInferred, ref }) => (isInferred ? digestOf(ref) : [])));
  const hasTombstone = deletedBy(tombstones.filter((held) => !held.isInferred || hasArrived(held)));
  return Array.from(bySource, ([origin = '', own]) => ({
    origin,
    snapshots: snapshots.get(origin) ?? [],
    versions: own,
    hasTombstone,
    wasDeleted: (digest) => deleted.has(digest),
  }));
}

/** A post that has only lost a category leaves that category's feed, and stays in the site's main one. */
function shownElsewhere(memory: Memory, deletions: readonly Deletion[]): Set<Deletion> {
  const byDigest = groupBy(deletions, ({ version }) => postDigestOf(version));
  const shownBy = ([origin, { shown }]: MemoryChange): Deletion[] =>
    wordsIn(shown).flatMap(
      (digest) => byDigest.get(digest)?.filter(({ document }) => document.feedId !== origin) ?? [],
    );
  return new Set(deletions.length > 0 ? [...memory].flatMap(shownBy) : []);
}

/** Adds a tombstone for each post that its publisher has deleted without saying so. */
export function withInferredDeletions(evidence: Evidence, options: ReconcileOptions, now: string): Evidence {
  if (!options.inferDeletions) return evidence;
  const replays = sourcesIn(evidence).map((source) => ({ ...source, ...replayed(source, evidence, options, now) }));
  const memory = remembering(
    evidence.memory,
    replays.flatMap(({ origin, learnt }) => (learnt ? [[origin, learnt] as const] : [])),
  );
  const all = replays.flatMap(({ deletions }) => deletions);
  const spared = shownElsewhere(memory, options.perSource ? [] : all);
  const stillWaiting = replays.flatMap(({ origin, deletions }): MemoryChange[] => {
    const digests = deletions.filter((each) => spared.has(each)).map(({ version }) => postDigestOf(version));
    return digests.length > 0
      ? [[origin, { suspects: [...wordsIn(memory.get(origin)?.suspects), ...digests].join(' ') }]]
      : [];
  });
  const tombstoneFor = ({ version, document, reason }: Deletion): HeldTombstone =>
    madeTombstone(inferredTombstone(version.id, later(now, dateOf(entryOf(version)))), document, reason);
  const reason = 'it has left its feed, and goes once no other feed shows it';
  const waiting = Array.from(spared, ({ version }): Decision => ({ kind: 'waiting', version, reason }));
  return {
    ...evidence,
    memory: remembering(memory, stillWaiting),
    tombstones: [...evidence.tombstones, ...all.filter((deletion) => !spared.has(deletion)).map(tombstoneFor)],
    stale: new Set(replays.flatMap(({ stale }) => stale)),
    warnings: [...evidence.warnings, ...replays.flatMap(({ warnings }) => warnings)],
    decisions: [...evidence.decisions, ...replays.flatMap(({ decisions }) => decisions), ...waiting],
  };
}
