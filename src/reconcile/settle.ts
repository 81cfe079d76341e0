import { type FeedKey, newestOfEach, Tombstones } from '../deletions/tombstones.js';
import { quote, type Warning } from '../diagnostics.js';
import type { Collection } from './collection.js';
import { fileOf, type Held, type HeldTombstone, isStored, type Version } from './versions.js';

export interface Settlement {
  survivors: Version[];
  deleted: Version[];
  tombstones: HeldTombstone[];
}

/** Drops each inferred tombstone whose entry a later input holds, or for which the publisher has sent its own. */
function voidInferred(collection: Collection): void {
  const inferred = collection.tombstones.filter(({ isInferred }) => isInferred);
  if (inferred.length === 0) return;
  const refs = new Set(inferred.map(({ ref }) => ref));
  const ranks = new Map(collection.documentsInOrder.map((document, rank) => [document, rank]));
  const rankOf = ({ document }: Held): number => ranks.get(document) ?? ranks.size;
  const ofOrigin = (id: string, { origin }: Version | HeldTombstone): string => JSON.stringify([id, 'origin', origin]);
  const ofFeed = (id: string, feedKey: FeedKey): string => JSON.stringify([id, 'feed', feedKey]);
  const ofDocument = (id: string, held: Held): string => JSON.stringify([id, 'document', rankOf(held)]);
  /** The rank of the last document that speaks against a tombstone, by what the two have in common. */
  const lastWord = new Map<string, number>();
  const note = (key: string, rank: number): unknown => lastWord.set(key, Math.max(rank, lastWord.get(key) ?? rank));
  for (const entry of collection.versions.filter(({ id, document }) => refs.has(id) && !document.isStale)) {
    for (const key of [ofOrigin(entry.id, entry), ofFeed(entry.id, entry.feedKey)]) note(key, rankOf(entry));
    // The page of a post that has been renamed is gone, and the post is not.
    if (entry.takesIdOf) note(ofDocument(entry.id, entry), Number.POSITIVE_INFINITY);
  }
  for (const own of collection.tombstones) if (!own.isInferred) note(ofOrigin(own.ref, own), rankOf(own));
  const isVoid = (held: HeldTombstone): boolean =>
    [ofOrigin(held.ref, held), ofFeed(held.ref, held.document.feedKey), ofDocument(held.ref, held)].some(
      (key) => (lastWord.get(key) ?? -1) > rankOf(held),
    );
  collection.tombstones = collection.tombstones.filter((held) => !(held.isInferred && isVoid(held)));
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
    if (verdict?.overreached) options.onWarning?.(overreach(tombstone));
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
