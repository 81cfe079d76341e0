import { quote, type Warning } from '../diagnostics.js';
import { Deletions, newestOfEach } from '../model/deletions.js';
import type { Collection } from './collection.js';
import { fileOf, type HeldEntry, type HeldTombstone } from './held.js';
import { voidInferred } from './infer.js';

export interface Settlement {
  survivors: HeldEntry[];
  deleted: HeldEntry[];
  tombstones: HeldTombstone[];
}

/** A tombstone that takes an entry's source speaks for that origin in every later run, so it must in this one too. */
function adoptOrigins(collection: Collection): void {
  const sourceless = collection.tombstones.filter(({ hasSource }) => !hasSource);
  if (sourceless.length === 0) return;
  const deletions = new Deletions<HeldTombstone, HeldEntry>(sourceless);
  for (const entry of collection.entries) if (entry.hasSource) deletions.deletes(entry);
  for (const tombstone of sourceless) {
    tombstone.donor = deletions.verdictOn(tombstone)?.deleted;
    if (tombstone.donor) tombstone.origin = tombstone.donor.origin;
  }
}

function overreach({ ref, home }: HeldTombstone): Warning {
  const message = `the tombstone for ${quote(ref)} is not from the entry's feed; ignored (--any-source would apply it)`;
  return { code: 'foreign-tombstone', message, ...fileOf(home) };
}

/** Applies the tombstones. With `keepAll`, tombstones that a republished entry or a newer tombstone has overtaken stay too. */
export function settle(collection: Collection, keepAll = false): Settlement {
  const { options, expire } = collection;
  voidInferred(collection);
  adoptOrigins(collection);
  const deletions = new Deletions<HeldTombstone, HeldEntry>(collection.tombstones);
  const settlement: Settlement = { survivors: [], deleted: [], tombstones: [] };
  for (const entry of collection.entries)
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

function merit({ home, deleted }: HeldTombstone): number {
  return home.isArchive ? 2 : deleted ? 1 : 0;
}
