import { scopeOf } from '../identity/labels.js';
import { hasScheme } from '../model/iri.js';
import { markOf } from '../model/marks.js';
import type { Entry, Feed } from '../model/records.js';
import { asPublished } from '../model/supplied-date.js';
import { compareText, groupBy } from '../order.js';
import { wasDroppedFrom } from './bounds.js';
import type { Collection } from './collection.js';
import { bringsNothingNew } from './news.js';
import { type HeldTombstone, isStored, type Version } from './versions.js';

export type Change = NonNullable<Entry['change']>;

/** Tells whether an entry that has arrived was known before: as a post, by its tombstone, or as too old to keep. */
export class Known {
  /** For each ref, the scopes of its tombstones. */
  readonly #tombstones: Map<string, HeldTombstone[]>;
  /** The feeds that have dropped their old entries. */
  readonly #bounded: Feed[];

  /** Make it before any tombstone is voided. */
  constructor({ documents, tombstones }: Collection) {
    this.#tombstones = groupBy(tombstones.filter(isStored), ({ ref }) => ref);
    this.#bounded = documents.flatMap(({ feed, role }) =>
      feed && role !== 'input' && markOf(feed, 'dropped') ? feed : [],
    );
  }

  has(version: Version): boolean {
    return version.post?.isStored || this.#hasTombstone(version) || this.wasDropped(version);
  }

  wasDropped(version: Version): boolean {
    return this.#bounded.some((archive) => wasDroppedFrom(archive, version));
  }

  #hasTombstone({ id, origin }: Version): boolean {
    return (this.#tombstones.get(id) ?? []).some(
      (tombstone) => hasScheme(id) || !tombstone.origin || !origin || scopeOf(tombstone.origin) === scopeOf(origin),
    );
  }
}

/** How the best version that has arrived differs from the best one from before, if it does. */
export function changeFrom(before: Version, fresh: Version, collection: Collection): Change | undefined {
  const isStale = fresh.date !== undefined && compareText(fresh.date, before.date) < 0;
  const published = (version: Version): Entry => asPublished(collection.entry(version));
  return isStale || bringsNothingNew(published(fresh), published(before)) ? undefined : 'edited';
}
