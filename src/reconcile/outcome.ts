import { groupBy } from '../order.js';
import { Bounds } from './bounds.js';
import { type Change, changeFrom, type Known } from './changes.js';
import { VersionChooser } from './choice.js';
import type { Collection } from './collection.js';
import { Dating } from './dating.js';
import { deduped } from './dedupe.js';
import type { Memory } from './memory.js';
import type { ReconcileOptions } from './options.js';
import { distinctTombstones, type Settlement } from './settle.js';
import { sorted } from './sort.js';
import { TurnedAway } from './turned-away.js';
import { noteDropped } from './undated.js';
import { type HeldTombstone, hasArrived, isStored, storedFirst, type Version } from './versions.js';

/** A change to an archive. `reason` says why an entry leaves it. */
export type ArchiveChange =
  { change: Change; version: Version } | { change: 'deleted'; version: Version; reason: string };

const BY_TOMBSTONE = 'a tombstone deletes it';

const isNewlyRenamed = ({ takesIdOf, alias }: Version): boolean => takesIdOf !== undefined && takesIdOf.alias !== alias;

/** What a run comes to. The parts that cost something are worked out when they are asked for. */
export class Outcome {
  readonly #chooser: VersionChooser;
  readonly bounds: Bounds;
  /** After kept(): the mark of that name. */
  turnedAway: string | undefined;
  /** The versions that were left after each step of kept(), and why the others were not. */
  readonly #steps: [left: readonly Version[], reason: string][] = [];

  constructor(
    private readonly collection: Collection,
    readonly options: ReconcileOptions,
    readonly dating: Dating,
    readonly settlement: Settlement,
    readonly known: Known,
    readonly memory: Memory,
  ) {
    this.#chooser = new VersionChooser(collection, dating, options);
    this.bounds = new Bounds(options);
  }

  /** The tombstones to keep, in the order of the inputs. */
  tombstones(): HeldTombstone[] {
    return distinctTombstones(storedFirst(this.settlement.tombstones), this.options.keepRevisions);
  }

  /** The versions to keep, in their order. In a merged feed, those of equal date go by origin. Ask only once. */
  kept(isMerged: boolean): Version[] {
    const { collection, dating } = this;
    const { keepRevisions, sort = 'updated', dedupe = [] } = this.options;
    const survivors = storedFirst(this.settlement.survivors);
    const groups = Array.from(groupBy(survivors, ({ post }) => post).values(), (all) => this.bounds.withinDates(all));
    const turnedAway = new TurnedAway(groups.flat(), this.options, collection);
    const { isRepeat } = turnedAway;
    let chosen: Version[] = [];
    for (const group of groups) {
      const versions = isRepeat ? group.filter((version) => version.post?.isStored && !isNewlyRenamed(version)) : group;
      if (versions.length === 0) continue;
      if (keepRevisions) for (const revision of this.#chooser.revisions(versions)) chosen.push(revision);
      else chosen.push(this.#chooser.best(versions));
    }
    const best = chosen;
    for (const by of new Set(isRepeat ? [] : dedupe)) chosen = deduped(chosen, by, collection);
    const order = { dating, byPublished: sort === 'published', isMerged };
    const kept = this.bounds.withinLimits(sort === 'none' ? chosen : sorted(chosen, survivors, order));
    this.#steps.push(
      [best, 'its date is outside --since and --until'],
      [chosen, 'it is a duplicate'],
      [kept, 'there is no room for it'],
    );
    const dateOf = (version: Version): string =>
      (version.date && collection.entry(version).updated) || dating.supplied(version);
    if (dating.isForArchive) noteDropped(best, kept, this.memory, dateOf);
    this.turnedAway = turnedAway.markAfter(kept);
    return kept;
  }

  /** How an archive changes if `kept` is what kept() has given. */
  *archiveChanges(kept: readonly Version[]): Iterable<ArchiveChange> {
    for (const version of kept.filter(hasArrived)) yield { change: version.post?.isStored ? 'edited' : 'new', version };
    const steps = this.#steps.map(([left, reason]) => [new Set(left.map(({ post }) => post)), reason] as const);
    const inferred = new Map(this.collection.tombstones.flatMap(({ ref, reason }) => (reason ? [[ref, reason]] : [])));
    const [isKept, deleted] = [new Set(kept), new Set(this.settlement.deleted)];
    const edited = new Set(kept.filter(hasArrived).map(({ post }) => post));
    for (const version of this.collection.versions.filter((each) => isStored(each) && !isKept.has(each))) {
      const reason = deleted.has(version)
        ? (inferred.get(version.id) ?? BY_TOMBSTONE)
        : steps.find(([posts]) => !posts.has(version.post))?.[1];
      if (reason) yield { change: 'deleted', version, reason };
      // An edit replaces one version, and that is no deletion.
      else if (!edited.delete(version.post))
        yield { change: 'deleted', version, reason: 'another version of it is kept' };
    }
  }

  /** For each post that has arrived, its best version, and its best from before. */
  *arrivals(): Iterable<[fresh: Version, before: Version | undefined]> {
    const { survivors } = this.settlement;
    const before = groupBy(
      survivors.filter((version) => !hasArrived(version)),
      ({ post }) => post,
    );
    for (const [post, versions] of groupBy(survivors.filter(hasArrived), (version) => version.post)) {
      const earlier = before.get(post);
      yield [this.#chooser.best(versions), earlier && this.#chooser.best(earlier)];
    }
  }

  /** The posts that the inputs add or edit, each by its best version. */
  *changes(): Iterable<[Version, Change]> {
    for (const [fresh, before] of this.arrivals()) {
      const change = before ? changeFrom(before, fresh, this.collection) : !this.known.wasDropped(fresh) && 'new';
      if (change) yield [fresh, change];
    }
  }

  /** Newest first, as in a merge of the inputs alone. */
  inOrder(arrivals: Version[]): Version[] {
    const isMerged = new Set(arrivals.map(({ origin }) => origin)).size > 1;
    const order = { dating: new Dating(this.dating.now, false), byPublished: false, isMerged };
    return sorted(arrivals, this.settlement.survivors.filter(hasArrived), order);
  }
}
