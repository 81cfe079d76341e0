import { hasLooseId, standInsOf } from '../identity/key.js';
import { Origins } from '../identity/origins.js';
import { type Post, PostIndex, trustOf } from '../identity/post-index.js';
import { isLooseFormat } from '../model/records.js';
import { groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { InputDocument, Version } from './versions.js';

/** Gives each feed the id under which it was first met, if it has since moved between http and https. */
function followMoves(collection: Collection, byDocument: Map<InputDocument, Version[]>): void {
  const origins = new Origins();
  for (const document of collection.documentsInOrder) {
    const entries = byDocument.get(document) ?? [];
    const { feedId, idSeed } = document;
    const canMove = document.role !== 'archive' && (isLooseFormat(document.feed?.format) || entries.some(hasLooseId));
    const firstId = feedId && origins.firstIdOf(feedId, idSeed);
    if (canMove && firstId && firstId !== feedId) {
      document.feedKey = document.feedId = firstId;
      for (const held of collection.tombstones.filter((tombstone) => tombstone.document === document)) {
        if (held.origin === feedId) held.origin = firstId;
        held.feedKey &&= firstId;
      }
    }
    for (const held of entries) {
      held.feedKey = document.feedKey;
      const origin = held.origin === feedId ? firstId : held.origin && origins.firstIdOf(held.origin);
      if (!canMove || origin === held.origin) continue;
      held.origin = origin;
      held.hasMoved = true;
    }
  }
}

/** Works out which versions are the same entry, and gives each the id under which that was first met. */
export function identify(collection: Collection, perSource = false): PostIndex<Version> {
  const byDocument = groupBy(collection.versions, ({ document }) => document);
  followMoves(collection, byDocument);
  const refs = new Set(collection.tombstones.map(({ ref }) => ref));
  const hasTombstone = refs.size > 0 ? (id: string): boolean => refs.has(id) : undefined;
  const index = new PostIndex<Version>({ traitsOf: (held) => collection.traitsOf(held), perSource, hasTombstone });
  for (const document of collection.documentsInOrder) {
    const assign = (held: Version, post: Post<Version>): void => {
      held.post = post;
    };
    const trust = document.role === 'archive' ? 'stored' : trustOf(document.feed);
    const versions = byDocument.get(document) ?? [];
    index.identify(
      versions,
      trust,
      assign,
      versions.some(hasLooseId) && document.role !== 'archive' ? standInsOf(document.feed) : [],
    );
  }
  for (const held of collection.versions) held.id = held.post?.id ?? held.id;
  return index;
}
