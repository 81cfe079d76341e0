import { secondsOfInstant } from '../base/dates/dates.js';
import type { Warning } from '../base/diagnostics.js';
import { digestOf } from '../base/digest.js';
import { compareText } from '../base/order.js';
import { selfOf } from '../model/links.js';
import { isKeptArchive } from '../model/marks.js';
import { isPartial } from '../model/selection.js';
import type { Decision } from './decisions.js';
import { judge, type LastSnapshot } from './deletions/infer.js';
import { calmChangesNeeded } from './deletions/rule.js';
import type { Evidence } from './evidence.js';
import { lastSnapshotIn, memoryOfSnapshot, numberIn, type SourceMemory } from './memory.js';
import type { ReconcileOptions } from './options.js';
import { snapshotDateOf } from './records.js';
import { knownPostsOf, snapshotOf } from './source-posts.js';
import { byDocument, fileOf, givenIdOf, type InputDocument, postDigestOf, type Version } from './versions.js';

// Puts the snapshots of one source before the rule of deletions/infer.ts, one after another.

export interface Source {
  readonly origin: string;
  /** Its snapshots in this run. */
  readonly snapshots: readonly InputDocument[];
  /** Those of its own documents, and those that name it as their source. */
  readonly versions: readonly Version[];
  /** Whether its publisher has deleted a version, and whether inference had deleted a post before this run. */
  hasTombstone(version: Version): boolean;
  wasDeleted(digest: string): boolean;
}

/** `document` is the snapshot that shows it. */
export type Deletion = { readonly version: Version; readonly document: InputDocument; readonly reason: string };

export interface Replay extends Pick<Evidence, 'decisions' | 'warnings'> {
  /** Undefined if there is nothing to remember. */
  readonly learnt: SourceMemory | undefined;
  readonly deletions: readonly Deletion[];
  readonly stale: readonly InputDocument[];
}

/** Stands in for the last snapshot of a feed that has moved before any was noted. */
const FROM_ELSEWHERE = lastSnapshotIn({ from: '', shown: '0:' });

function massDeletion(count: number, document: InputDocument): Warning {
  const message = `the feed lacks ${count} of its known entries, too many to take for deleted: has it changed its ids? All are kept`;
  return { code: 'mass-deletion', message, ...fileOf(document) };
}

function waitingIn(last: LastSnapshot, posts: ReadonlyMap<string, Version>): Decision[] {
  const needed = ['one calm change', 'two calm changes', 'three calm changes'][
    Math.max(calmChangesNeeded(last.record, last.shown.length), 1) - 1
  ];
  const reason = `it has left its feed, and goes after ${needed} of that feed`;
  return last.waiting
    .flatMap((digest) => posts.get(digest) ?? [])
    .map((version) => ({ kind: 'waiting', version, reason }));
}

export function replayed(source: Source, { memory }: Evidence, options: ReconcileOptions, now: string): Replay {
  const { origin, snapshots, versions } = source;
  const { complete = false, cannotWait } = options;
  const listings = byDocument(versions);
  const idsIn = (document: InputDocument): string =>
    `${document.idSeed} ${selfOf(document.feed?.links)} ${listings.get(document)?.map(givenIdOf).sort()}`;
  const run = digestOf(`${complete} ${snapshots.map(idsIn)}`);
  // Snapshots that have all been taken in before must not pass for a feed that goes back and forth.
  const isRepeat = memory.get(origin)?.run === run;
  const first = lastSnapshotIn(memory.get(origin));
  const [deletions, ignored, warnings]: [Deletion[], Decision[], Warning[]] = [[], [], []];
  const stale = isRepeat ? snapshots.slice(0, -1) : [];
  const [posts, deleted] = [new Map<string, Version>(), new Set<string>()];
  const wasDeleted = (digest: string): boolean => deleted.has(digest) || source.wasDeleted(digest);
  let last = first;
  let staleSince = isRepeat ? undefined : numberIn(memory.get(origin)?.stale);
  for (const [document, present] of listings) {
    const { feed, feedId, role, rank } = document;
    // An archive holds more than its feeds did at any one time.
    if (feed && feedId === origin && role === 'input' && !isRepeat && !isPartial(feed) && !isKeptArchive(feed)) {
      const earlier = last ? [] : versions.filter((each) => each.origin === origin && each.document.rank < rank);
      const date = earlier
        .map((version) => snapshotDateOf(version))
        .sort(compareText)
        .findLast(Boolean);
      const known = { ...knownPostsOf(posts, feed, present, source.hasTombstone), wasDeleted };
      const past = {
        last: last ?? (document.hasMoved ? FROM_ELSEWHERE : undefined),
        date: date && secondsOfInstant(date),
        staleSince,
        cannotWait,
      };
      const judgement = judge(snapshotOf(feed, present, complete, now), known, past);
      last = cannotWait ? undefined : judgement.last;
      staleSince = judgement.staleSince;
      if (judgement.isStale) stale.push(document);
      if (judgement.refused) warnings.push(massDeletion(judgement.refused, document));
      for (const { kind, digest = '', reason } of judgement.verdicts) {
        const version = posts.get(digest);
        if (!digest) ignored.push({ kind: 'ignored', document, reason });
        else if (version && kind === 'ignored') ignored.push({ kind, version, reason });
        else if (version) deletions.push({ version, document, reason });
        if (kind === 'deleted' && posts.delete(digest)) deleted.add(digest);
      }
    }
    for (const version of present) {
      const digest = postDigestOf(version);
      if (compareText(version.date, posts.get(digest)?.date) >= 0) posts.set(digest, version);
    }
  }
  const learnt = last && { ...(last !== first && { ...memoryOfSnapshot(last), run }), stale: staleSince?.toString() };
  return { learnt, deletions, decisions: [...ignored, ...(last ? waitingIn(last, posts) : [])], stale, warnings };
}
