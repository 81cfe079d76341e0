import { markOf } from '../model/marks.js';
import { wasDroppedFrom } from './bounds.js';
import { deletedBy } from './deletions/tombstones.js';
import type { Evidence } from './evidence.js';
import { droppedReader } from './undated.js';
import { isStored, type Version } from './versions.js';

type Test = (version: Version) => boolean;

/** Gives the test of whether a post has been met before, and was not kept. */
export function wasDroppedIn({ documents, memory }: Evidence): Test {
  const bounded = documents.flatMap(({ feed, role }) =>
    feed && role !== 'input' && markOf(feed, 'dropped') ? feed : [],
  );
  const droppedOf = droppedReader(memory);
  return (version) => droppedOf(version) !== undefined || bounded.some((archive) => wasDroppedFrom(archive, version));
}

/** Gives the test of whether a post is no news: it is stored, has a stored tombstone, or was not kept. */
export function knownIn(evidence: Evidence): Test {
  const isDeleted = deletedBy(evidence.tombstones.filter(isStored));
  const wasDropped = wasDroppedIn(evidence);
  return (version) => version.post?.isStored || isDeleted(version) || wasDropped(version);
}
