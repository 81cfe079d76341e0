import { dateFromTime } from '../model/options.js';
import { groupBy } from '../order.js';
import { Bounds } from './bounds.js';
import { type Change, changeFrom, Known } from './changes.js';
import { VersionChooser } from './choice.js';
import type { Collection } from './collection.js';
import { Dating } from './dating.js';
import { deduped } from './dedupe.js';
import { identify } from './identify.js';
import { inferDeletions } from './infer.js';
import type { MergeOptions } from './options.js';
import { distinctTombstones, type Settlement, settle } from './settle.js';
import { sorted } from './sort.js';
import { type HeldTombstone, hasArrived, storedFirst, type Version } from './versions.js';

/** What a run comes to. The parts that cost something are worked out when they are asked for. */
export class Outcome {
  readonly #chooser: VersionChooser;
  readonly bounds: Bounds;

  constructor(
    private readonly collection: Collection,
    private readonly options: MergeOptions,
    readonly dating: Dating,
    private readonly settlement: Settlement,
    readonly known: Known,
  ) {
    this.#chooser = new VersionChooser(collection, dating, options.onWarning);
    this.bounds = new Bounds(options);
  }

  /** The tombstones to keep, in the order of the inputs. */
  tombstones(): HeldTombstone[] {
    return distinctTombstones(storedFirst(this.settlement.tombstones), this.options.keepRevisions);
  }

  /** The versions to keep, in their order. In a merged feed, those of equal date go by origin. */
  kept(isMerged: boolean): Version[] {
    const { keepRevisions, sort = 'updated', dedupe = [] } = this.options;
    const survivors = storedFirst(this.settlement.survivors);
    let chosen: Version[] = [];
    for (const all of groupBy(survivors, ({ post }) => post).values()) {
      const versions = this.bounds.withinDates(all);
      if (versions.length === 0) continue;
      if (keepRevisions) for (const revision of this.#chooser.revisions(versions)) chosen.push(revision);
      else chosen.push(this.#chooser.best(versions));
    }
    for (const by of new Set(dedupe)) chosen = deduped(chosen, by, this.collection);
    const order = { dating: this.dating, byPublished: sort === 'published', isMerged };
    return this.bounds.withinLimits(sort === 'none' ? chosen : sorted(chosen, survivors, order));
  }

  /** The posts that the inputs add or edit, each by its best version. */
  *changes(): Iterable<[Version, Change]> {
    const { survivors } = this.settlement;
    const before = groupBy(
      survivors.filter((version) => !hasArrived(version)),
      ({ post }) => post,
    );
    for (const [post, versions] of groupBy(survivors.filter(hasArrived), (version) => version.post)) {
      const [fresh, earlier] = [this.#chooser.best(versions), before.get(post)];
      const change = earlier
        ? changeFrom(this.#chooser.best(earlier), fresh, this.collection)
        : !this.known.wasDropped(fresh) && 'new';
      if (change) yield [fresh, change];
    }
  }
}

/** What is stored and what has arrived give what is kept, and what has changed. */
export function reconcile(collection: Collection, options: MergeOptions = {}): Outcome {
  const dating = new Dating(dateFromTime(options.now), collection.hasArchive);
  const known = new Known(collection);
  identify(collection, options.perSource);
  if (options.inferDeletions) inferDeletions(collection, Boolean(options.complete), dating.now);
  return new Outcome(collection, options, dating, settle(collection, options.keepRevisions), known);
}
