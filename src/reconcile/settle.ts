import { newestOfEach, Tombstones } from '../deletions/tombstones.js';
import { quote, type Warning } from '../diagnostics.js';
import { groupBy } from '../order.js';
import type { Collection } from './collection.js';
import { fileOf, type Held, type HeldTombstone, isStored, type Version } from './versions.js';

export interface Settlement {
  survivors: Version[];
  deleted: Version[];
  tombstones: HeldTombstone[];
}

/** Drops each inferred tombstone whose entry a later input holds, or for which the publisher has sent its own. */
function voidInferred(collection: Collection): void {
  const inferred = groupBy(
    collection.tombstones.filter(({ isInferred }) => isInferred),
    ({ ref }) => ref,
  );
  if (inferred.size === 0) return;
  const ranks = new Map(collection.documentsInOrder.map((document, rank) => [document, rank]));
  const rankOf = ({ document }: Held): number => ranks.get(document) ?? ranks.size;
  const voided = new Set<HeldTombstone>();
  for (const entry of collection.versions) {
    for (const tombstone of inferred.get(entry.id) ?? []) {
      const isOfOneFeed = tombstone.origin === entry.origin || tombstone.document.feedKey === entry.feedKey;
      // The page of a post that has been renamed is gone, and the post is not.
      const isRenamedBeside = entry.takesIdOf !== undefined && entry.document === tombstone.document;
      if (isOfOneFeed && !entry.document.isStale && (rankOf(entry) > rankOf(tombstone) || isRenamedBeside))
        voided.add(tombstone);
    }
  }
  for (const own of collection.tombstones.filter(({ isInferred }) => !isInferred)) {
    for (const tombstone of inferred.get(own.ref) ?? []) {
      if (own.origin === tombstone.origin && rankOf(own) > rankOf(tombstone)) voided.add(tombstone);
    }
  }
  collection.tombstones = collection.tombstones.filter((tombstone) => !voided.has(tombstone));
}

/** A tombstone that takes an entry's source speaks for that origin in every later run, so it must in this one too. */
function adoptOrigins(collection: Collection): void {
  const sourceless = collection.tombstones.filter(({ hasSource }) => !hasSource);
  if (sourceless.length === 0) return;
  const deletions = new Tombstones<HeldTombstone, Version>(sourceless);
  for (const entry of collection.versions) if (entry.hasSource) deletions.deletes(entry);
  for (const tombstone of sourceless) {
    tombstone.takesSourceOf = deletions.verdictOn(tombstone)?.deleted;
    if (tombstone.takesSourceOf) tombstone.origin = tombstone.takesSourceOf.origin;
  }
}

function overreach({ ref, document }: HeldTombstone): Warning {
  const message = `the tombstone for ${quote(ref)} is not from the entry's feed; ignored (--any-source would apply it)`;
  return { code: 'foreign-tombstone', message, ...fileOf(document) };
}

/** Applies the tombstones. With `keepAll`, tombstones that a republished entry or a newer tombstone has overtaken stay too. */
export function settle(collection: Collection, keepAll = false): Settlement {
  const { options, expire } = collection;
  voidInferred(collection);
  adoptOrigins(collection);
  const deletions = new Tombstones<HeldTombstone, Version>(collection.tombstones);
  const settlement: Settlement = { survivors: [], deleted: [], tombstones: [] };
  for (const entry of collection.versions)
    (deletions.deletes(entry) ? settlement.deleted : settlement.survivors).push(entry);
  for (const tombstone of collection.tombstones) {
    const verdict = deletions.verdictOn(tombstone);
    tombstone.deleted = verdict?.deleted;
    if (verdict?.overreached && !verdict.deleted && !verdict.outdated) options.onWarning?.(overreach(tombstone));
    const isSpent = verdict === undefined || verdict.outdated || (tombstone.isExtra && !verdict.deleted);
    const isWanted = !options.dropTombstones && tombstone.when >= (expire ?? '');
    if (isWanted && (keepAll || !isSpent)) settlement.tombstones.push(tombstone);
  }
  return settlement;
}

/** The newest for each origin and ref, and no `ref` and `when` pair twice (RFC 6721 section 3). */
export function distinctTombstones(tombstones: readonly HeldTombstone[], keepOlder = false): HeldTombstone[] {
  const originKey = ({ origin, ref }: HeldTombstone): string => JSON.stringify([origin, ref]);
  const newest = keepOlder ? tombstones : newestOfEach(tombstones, originKey);
  // Of two with one pair, a stranger's must not push out the one that does the deleting.
  const byMerit = newest.toSorted((a, b) => merit(b) - merit(a));
  const kept = new Set(newestOfEach(byMerit, ({ ref, when }) => `${when} ${ref}`));
  return newest.filter((tombstone) => kept.has(tombstone));
}

function merit(tombstone: HeldTombstone): number {
  return isStored(tombstone) ? 2 : tombstone.deleted ? 1 : 0;
}
