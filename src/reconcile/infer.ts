import { later } from '../dates/dates.js';
import { inferredTombstone, Tombstones } from '../deletions/tombstones.js';
import { digestOf } from '../digest.js';
import { dateOf } from '../model/derived.js';
import { selfOf } from '../model/links.js';
import { isKeptArchive } from '../model/marks.js';
import type { Feed } from '../model/records.js';
import { groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { Memory } from './memory.js';
import { type Evidence, Snapshot } from './snapshot.js';
import { postDigestOf, replay } from './source-history.js';
import { givenIdOf, type HeldTombstone, hasArrived, type InputDocument, type Version } from './versions.js';

interface Deletion {
  version: Version;
  document: InputDocument;
  reason: string;
}

/** Works out which entries their publishers have deleted, and adds a tombstone for each. Use it after identify(). */
export class Inference {
  readonly #evidence: Evidence;
  readonly #deletions: Deletion[] = [];
  readonly #inferred: Set<string>;

  constructor(
    private readonly collection: Collection,
    isComplete: boolean,
    private readonly now: string,
  ) {
    const { tombstones } = collection;
    const announced = new Tombstones<HeldTombstone, Version>(
      tombstones.filter((held) => !held.isInferred || hasArrived(held)),
    );
    this.#inferred = new Set(tombstones.filter(({ isInferred }) => isInferred).map(({ ref }) => digestOf(ref)));
    this.#evidence = {
      collection,
      isComplete,
      now,
      inferred: this.#inferred,
      isAnnounced: (version) => announced.deletes(version),
    };
  }

  /** By each snapshot alone, for a diff, which has no later run to wait for. */
  atOnce(): void {
    this.#replay((snapshot) => snapshot.judgeAlone());
    for (const deletion of this.#deletions) this.#addTombstone(deletion);
  }

  /** By what each source has done before, which `memory` keeps from run to run. */
  byHabit(memory: Memory, perSource: boolean): void {
    const runs = this.#runs(memory);
    const judged = new Set<string>();
    this.#replay((snapshot, { feed, feedId = '' }) => {
      const source = memory.of(feedId);
      // An archive holds more than its feeds did at any one time.
      if (source.last?.run === runs.get(feedId) || isKeptArchive(feed)) return;
      const before = source.last;
      source.last = snapshot.judgeAfter(before);
      if (source.last !== before) judged.add(feedId);
    });
    for (const origin of judged) Object.assign(memory.of(origin).last ?? {}, { run: runs.get(origin) });
    const shown = perSource || this.#deletions.length === 0 ? undefined : shownBy(memory);
    for (const deletion of this.#deletions) {
      const [digest, origin] = [postDigestOf(deletion.version), deletion.document.feedId as string];
      // A post that has only lost one of its categories leaves that category's feed, and stays in the site's main one.
      const isShownElsewhere = shown?.get(digest)?.some((other) => other !== origin);
      if (isShownElsewhere) memory.of(origin).last?.suspects.push({ digest, calm: 0, needs: 1 });
      else this.#addTombstone(deletion);
    }
  }

  /** For each source, the digest of the snapshots that this run has of it. */
  #runs(memory: Memory): Map<string, string> {
    const { documents, versions } = this.collection;
    const inputs = documents.filter(({ role, feedId }) => role === 'input' && feedId !== undefined);
    const byDocument = groupBy(versions.filter(hasArrived), ({ document }) => document);
    const runs = new Map<string, string>();
    for (const [origin, snapshots] of groupBy(inputs, ({ feedId }) => feedId as string)) {
      const idsIn = (document: InputDocument): string =>
        `${document.idSeed} ${selfOf(document.feed?.links)} ${byDocument.get(document)?.map(givenIdOf).sort()}`;
      const run = digestOf(`${this.#evidence.isComplete} ${snapshots.map(idsIn)}`);
      // Snapshots that have all been taken in before must not pass for a feed that goes back and forth.
      if (memory.of(origin).last?.run === run) for (const document of snapshots.slice(0, -1)) document.isStale = true;
      runs.set(origin, run);
    }
    return runs;
  }

  #replay(judge: (snapshot: Snapshot, document: InputDocument & { feed: Feed }) => void): void {
    replay(this.collection, (document, present, history) => {
      const snapshot = new Snapshot(document, present, history, this.#evidence);
      judge(snapshot, document);
      for (const [version, reason] of snapshot.deleted) {
        this.#deletions.push({ version, document, reason });
        this.#inferred.add(postDigestOf(version));
        history.versions.delete(postDigestOf(version));
      }
    });
  }

  #addTombstone({ version, document, reason }: Deletion): void {
    const when = later(this.now, dateOf(this.collection.entry(version)));
    const held = this.collection.addTombstone(inferredTombstone(version.id, when), document);
    if (held) held.reason = reason;
  }
}

/** For each digest, the sources whose last snapshot has it. */
function shownBy(memory: Memory): Map<string, string[]> {
  const shown = new Map<string, string[]>();
  for (const origin of memory.origins)
    for (const { digest } of memory.of(origin).last?.places ?? [])
      if (!shown.get(digest)?.push(origin)) shown.set(digest, [origin]);
  return shown;
}
