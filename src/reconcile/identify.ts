import { hasLooseId, standInsOf } from '../identity/key.js';
import { type Assign, PostIndex, trustOf } from '../identity/post-index.js';
import { Renames } from '../identity/renames.js';
import type { Entry } from '../model/records.js';
import { groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { Memory } from './memory.js';
import { followMoves } from './sources.js';
import { hasArrived, publishedAt, type Version } from './versions.js';

export interface IdentifyOptions {
  perSource?: boolean;
  /** What is known of the stored sources. */
  memory?: Memory;
  /** A post may come under a new id, and a feed from a new address. */
  recognises?: boolean;
  /** The inputs' entries have been told apart already. */
  areIdsFinal?: boolean;
}

function indexFor(collection: Collection, { perSource, recognises }: IdentifyOptions): PostIndex<Version> {
  const refs = new Set(collection.tombstones.map(({ ref }) => ref));
  const retired = new Set(collection.tombstones.filter(({ isInferred }) => !isInferred).map(({ ref }) => ref));
  const entryOf = (version: Version): Entry => collection.entry(version);
  const isRetired = (id: string): boolean => retired.has(id);
  return new PostIndex<Version>({
    entryOf,
    perSource,
    hasTombstone: refs.size > 0 ? (id) => refs.has(id) : undefined,
    isRetired,
    renames: recognises ? new Renames({ entryOf, dateOf: publishedAt, isRetired }) : undefined,
  });
}

/** A publisher's tombstone names a post by the id that it has now. Those who read the archive know it by its first. */
function followRenames(collection: Collection, index: PostIndex<Version>): void {
  for (const held of collection.tombstones.filter(hasArrived)) {
    const post = index.meantBy(held.ref, held.origin);
    // If the feed lists it under another id, it is only the one id that has been given up.
    const isListed = post && hasArrived(post.latest) && (post.latest.alias ?? post.id) !== held.ref;
    if (post && !isListed) collection.addTombstoneLike(held, post.id);
  }
}

/** Works out which versions are one post, and gives each the id under which that was first met. */
export function identify(collection: Collection, options: IdentifyOptions = {}): PostIndex<Version> {
  const byDocument = groupBy(collection.versions, ({ document }) => document);
  followMoves(collection, byDocument, options.memory, options.recognises);
  const index = indexFor(collection, options);
  const assign: Assign<Version> = (version, post, isRenamed) => {
    version.post = post;
    if (!isRenamed) return;
    version.takesIdOf = post.first;
    if (version.id !== post.id) version.alias = version.id;
  };
  for (const document of collection.documentsInOrder) {
    const { role, feed, hasMoved } = document;
    const trust = role === 'archive' ? 'stored' : options.areIdsFinal ? 'final' : trustOf(feed);
    const versions = byDocument.get(document) ?? [];
    const formerOrigins = role !== 'archive' && versions.some(hasLooseId) ? standInsOf(feed) : [];
    index.identify(versions, { trust, formerOrigins, hasMoved }, assign);
  }
  for (const version of collection.versions)
    if (version.post && version.post.id !== version.id) Object.assign(version, { id: version.post.id, hasNewId: true });
  followRenames(collection, index);
  return index;
}
