import { later, secondsOfInstant } from '../dates/dates.js';
import { calmChangesNeeded, judge, type LastSnapshot } from '../deletions/infer.js';
import { isPartial } from '../deletions/snapshot.js';
import { deletedBy, inferredTombstone } from '../deletions/tombstones.js';
import type { Warning } from '../diagnostics.js';
import { digestOf } from '../digest.js';
import { dateOf } from '../model/derived.js';
import { selfOf } from '../model/links.js';
import { isKeptArchive } from '../model/marks.js';
import { compareText, groupBy } from '../order.js';
import type { Decision, PostDecision } from './decisions.js';
import type { Evidence } from './evidence.js';
import { lastSnapshotIn, type Memory, type MemoryChange, memoryOfSnapshot, remembering, wordsIn } from './memory.js';
import type { ReconcileOptions } from './options.js';
import { SourcePosts, snapshotOf } from './source-posts.js';
import {
  byDocument,
  fileOf,
  givenIdOf,
  hasArrived,
  type InputDocument,
  madeTombstone,
  postDigestOf,
  type Records,
  snapshotDateOf,
  type Version,
} from './versions.js';

// Puts each source's snapshots before the rule of deletions/infer.ts, and its verdicts into tombstones and decisions.

interface Source {
  readonly origin: string;
  /** Its snapshots in this run, and the archive or old feed if that is the source's own. */
  readonly documents: readonly InputDocument[];
  /** Those of these documents, and those that name it as their source. */
  readonly versions: readonly Version[];
}

interface Replay {
  readonly last: LastSnapshot | undefined;
  /** Undefined if there is nothing new to remember. */
  readonly run: string | undefined;
  /** Each post that is deleted, with the snapshot that shows it. */
  readonly deletions: readonly Deletion[];
  readonly decisions: readonly Decision[];
  readonly stale: readonly InputDocument[];
  readonly warnings: readonly Warning[];
}

type Deletion = PostDecision & { readonly document: InputDocument };

/** The sources that the inputs are snapshots of, and those with a post that is waiting. */
function sourcesIn({ documents, versions, memory }: Evidence): Source[] {
  const byFeed = groupBy(documents, ({ feedId }) => feedId);
  const own = groupBy(versions, ({ document }) => document.feedId);
  const named = groupBy(
    versions.filter(({ origin, document }) => origin !== document.feedId),
    ({ origin }) => origin,
  );
  const waiting = [...memory].flatMap(([origin, { suspects }]) => (suspects ? origin : []));
  const fetched = versions.flatMap(({ document }) => (document.role === 'input' && document.feedId) || []);
  return Array.from(new Set([...fetched, ...waiting]), (origin) => ({
    origin,
    documents: byFeed.get(origin) ?? [],
    versions: [...(named.get(origin) ?? []), ...(own.get(origin) ?? [])],
  }));
}

/** Stands in for the last snapshot of a feed that has moved before any was noted. */
const FROM_ELSEWHERE = lastSnapshotIn({ from: '', shown: '0:' });

function massDeletion(count: number, document: InputDocument): Warning {
  const message = `the feed lacks ${count} of its known entries, too many to take for deleted: has it changed its ids? All are kept`;
  return { code: 'mass-deletion', message, ...fileOf(document) };
}

/** The latest date that a feed had given itself, by these versions of its posts. */
function lastDateOf(origin: string, versions: readonly Version[], records: Records): number | undefined {
  const dates = versions.map((version) => (version.origin === origin ? snapshotDateOf(version, records) : undefined));
  const last = dates.sort(compareText).findLast(Boolean);
  return last && secondsOfInstant(last);
}

function replayed(
  source: Source,
  posts: SourcePosts,
  { memory, records }: Evidence,
  options: ReconcileOptions,
  now: string,
): Replay {
  const { origin, documents, versions } = source;
  const { complete = false, cannotWait } = options;
  const listings = new Map(byDocument(versions));
  const snapshots = documents.filter(({ role }) => role === 'input');
  const idsIn = (document: InputDocument): string =>
    `${document.idSeed} ${selfOf(document.feed?.links)} ${listings.get(document)?.map(givenIdOf).sort()}`;
  const run = digestOf(`${complete} ${snapshots.map(idsIn)}`);
  // Snapshots that have all been taken in before must not pass for a feed that goes back and forth.
  const isRepeat = memory.get(origin)?.run === run;
  const first = lastSnapshotIn(memory.get(origin));
  const [deletions, ignored, warnings]: [Deletion[], Decision[], Warning[]] = [[], [], []];
  const stale = isRepeat ? snapshots.slice(0, -1) : [];
  let last = first;
  for (const [document, present] of listings) {
    const { feed, feedId, role, rank } = document;
    // An archive holds more than its feeds did at any one time.
    if (feed && feedId === origin && role === 'input' && !isRepeat && !isPartial(feed) && !isKeptArchive(feed)) {
      const earlier = last ? [] : versions.filter((version) => version.document.rank < rank);
      const judgement = judge(snapshotOf(feed, present, complete, now), posts.beside(feed, present), {
        last: last ?? (document.hasMoved ? FROM_ELSEWHERE : undefined),
        date: lastDateOf(origin, earlier, records),
        cannotWait,
      });
      last = judgement.last;
      if (judgement.isStale) stale.push(document);
      if (judgement.refused) warnings.push(massDeletion(judgement.refused, document));
      for (const { kind, digest, reason } of judgement.verdicts) {
        const version = posts.get(digest);
        if (digest === undefined) ignored.push({ kind: 'ignored', document, reason });
        else if (version && kind === 'ignored') ignored.push({ kind, version, reason });
        else if (version) deletions.push({ kind, version, document, reason });
        if (digest && kind === 'deleted') posts.noteDeleted(digest);
      }
    }
    for (const version of present) posts.note(version);
  }
  const decisions = [...ignored, ...(last ? waitingIn(last, posts) : [])];
  return { last, run: last === first ? undefined : run, deletions, decisions, stale, warnings };
}

const SHOWN_ELSEWHERE = 'it has left its feed, and goes once no other feed shows it';

/** A post that has only lost a category leaves that category's feed, and stays in the site's main one. */
function shownElsewhere(memory: Memory, deletions: readonly Deletion[]): Set<Deletion> {
  const byDigest = groupBy(deletions, ({ version }) => postDigestOf(version));
  const shownBy = ([origin, { shown }]: MemoryChange): Deletion[] =>
    wordsIn(shown).flatMap(
      (digest) => byDigest.get(digest)?.filter(({ document }) => document.feedId !== origin) ?? [],
    );
  return new Set(deletions.length > 0 ? [...memory].flatMap(shownBy) : []);
}

function waitingIn(last: LastSnapshot, posts: SourcePosts): Decision[] {
  const needed = ['three calm changes', 'two calm changes', 'one calm change'].at(
    -Math.max(calmChangesNeeded(last), 1),
  );
  const reason = `it has left its feed, and goes after ${needed} of that feed`;
  return last.waiting.flatMap((digest) => {
    const version = posts.get(digest);
    return version ? { kind: 'waiting', version, reason } : [];
  });
}

/** Adds a tombstone for each post that its publisher has deleted without saying so. */
export function withInferredDeletions(evidence: Evidence, options: ReconcileOptions, now: string): Evidence {
  if (!options.inferDeletions) return evidence;
  const { tombstones, records } = evidence;
  const hasTombstone = deletedBy(tombstones.filter((held) => !held.isInferred || hasArrived(held)));
  const deletedBefore = new Set(tombstones.flatMap(({ isInferred, ref }) => (isInferred ? digestOf(ref) : [])));
  const replays = sourcesIn(evidence).map((source) => {
    const posts = new SourcePosts(records, deletedBefore, hasTombstone);
    return { origin: source.origin, ...replayed(source, posts, evidence, options, now) };
  });
  const changes = replays.flatMap(({ origin, last, run }): MemoryChange[] =>
    last && run ? [[origin, { ...memoryOfSnapshot(last), run }]] : [],
  );
  const memory = remembering(evidence.memory, changes);
  const deletions = replays.flatMap((replay) => replay.deletions);
  const spared = options.perSource ? new Set<Deletion>() : shownElsewhere(memory, deletions);
  const stillWaiting = Array.from(
    groupBy([...spared], ({ document }) => document.feedId as string),
    ([origin, group]): MemoryChange => {
      const digests = [...wordsIn(memory.get(origin)?.suspects), ...group.map(({ version }) => postDigestOf(version))];
      return [origin, { suspects: digests.join(' ') }];
    },
  );
  const inferred = deletions
    .filter((deletion) => !spared.has(deletion))
    .map(({ version, document, reason }) => {
      const tombstone = inferredTombstone(version.id, later(now, dateOf(records.entry(version))));
      return madeTombstone(tombstone, document, reason);
    });
  return {
    ...evidence,
    memory: remembering(memory, stillWaiting),
    tombstones: [...tombstones, ...inferred],
    stale: new Set(replays.flatMap(({ stale }) => stale)),
    warnings: [...evidence.warnings, ...replays.flatMap(({ warnings }) => warnings)],
    decisions: [
      ...evidence.decisions,
      ...replays.flatMap(({ decisions }) => decisions),
      ...Array.from(spared, ({ version }): Decision => ({ kind: 'waiting', version, reason: SHOWN_ELSEWHERE })),
    ],
  };
}
