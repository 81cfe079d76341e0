import { Tombstones } from '../deletions/tombstones.js';
import { markOf } from '../model/marks.js';
import type { Entry, Feed } from '../model/records.js';
import { asPublished } from '../model/supplied-date.js';
import { compareText } from '../order.js';
import { wasDroppedFrom } from './bounds.js';
import type { Collection } from './collection.js';
import type { Memory } from './memory.js';
import { bringsNothingNew } from './news.js';
import { postDigestOf } from './source-history.js';
import { type HeldTombstone, isStored, type Version } from './versions.js';

export type Change = NonNullable<Entry['change']>;

/** Tells whether an entry that has arrived was known before: as a post, by its tombstone, or as one that was not kept. */
export class Known {
  readonly #tombstones: Tombstones<HeldTombstone, Version>;
  /** The feeds that have dropped their old entries. */
  readonly #bounded: Feed[];

  /** Make it before any tombstone is voided: a post that comes back is no news. */
  constructor(
    { documents, tombstones }: Collection,
    private readonly memory: Memory,
  ) {
    this.#tombstones = new Tombstones(tombstones.filter(isStored));
    this.#bounded = documents.flatMap(({ feed, role }) =>
      feed && role !== 'input' && markOf(feed, 'dropped') ? feed : [],
    );
  }

  has(version: Version): boolean {
    return version.post?.isStored || this.#tombstones.deletes(version) || this.wasDropped(version);
  }

  wasDropped(version: Version): boolean {
    const { origin } = version;
    const hadNoRoom =
      origin !== undefined && this.memory.has(origin) && this.memory.of(origin).dropped?.has(postDigestOf(version));
    return hadNoRoom || this.#bounded.some((archive) => wasDroppedFrom(archive, version));
  }
}

/** How the best version that has arrived differs from the best one from before, if it does. */
export function changeFrom(before: Version, fresh: Version, collection: Collection): Change | undefined {
  const isStale = fresh.date !== undefined && compareText(fresh.date, before.date) < 0;
  const published = (version: Version): Entry => asPublished(collection.entry(version));
  return isStale || bringsNothingNew(published(fresh), published(before)) ? undefined : 'edited';
}
