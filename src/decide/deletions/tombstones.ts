import type { Instant } from '../../base/dates/dates.js';
import { addTo, compareText } from '../../base/order.js';
import { edited } from '../../model/edit.js';
import { marked } from '../../model/marks.js';
import type { DeletedEntry } from '../../model/records.js';

/** Documents with the same feed id count as one; a document with none is known by its number. */
export type FeedKey = string | number;

export interface Deletable {
  id: string;
  origin: string | undefined;
  feedKey: FeedKey | undefined;
  date: Instant | undefined;
  /** The date is only when we first saw it, and does not show that it was published again. */
  isFirstSeen?: boolean;
}

export interface TombstoneKey {
  ref: string;
  when: Instant;
  origin: string | undefined;
  /** Set if the tombstone has no source: it then speaks for its whole document. */
  feedKey: FeedKey | undefined;
  /** It deletes by `ref` alone. */
  anyOrigin: boolean;
  /** Set if the owner has hidden the post. The tombstone then covers any date, and never expires. */
  hides?: readonly string[];
}

export interface Verdict<Entry> {
  /** One of the entries that the tombstone deletes. */
  deleted?: Entry;
  /** An entry was published again after it. */
  isOutdated?: boolean;
}

/** A tombstone speaks for an entry if the two have one of these in common. */
function reachesOf(id: string, isAny: boolean, { feedKey, origin }: TombstoneKey | Deletable): string[] {
  const reaches = [
    isAny && ['any'],
    feedKey !== undefined && ['feed', feedKey],
    origin !== undefined && ['origin', origin],
  ];
  return reaches.flatMap((reach) => (reach ? JSON.stringify([id, reach]) : []));
}

/** Gives the search for the tombstones that speak for an entry. */
export function tombstoneFinder<Tombstone extends TombstoneKey>(
  tombstones: readonly Tombstone[],
): (entry: Deletable) => Tombstone[] {
  const refs = new Set(tombstones.map(({ ref }) => ref));
  const byReach = new Map<string, Tombstone[]>();
  for (const each of tombstones)
    for (const reach of reachesOf(each.ref, each.anyOrigin, each)) addTo(byReach, reach, each);
  return (entry) =>
    refs.has(entry.id) ? reachesOf(entry.id, true, entry).flatMap((reach) => byReach.get(reach) ?? []) : [];
}

/** RFC 6721 section 3. */
function covers({ hides, when }: TombstoneKey, { date, isFirstSeen }: Deletable): boolean {
  return hides !== undefined || date === undefined || Boolean(isFirstSeen) || date <= when;
}

/** Of tombstones with the same reach, only the newest can decide anything. */
const deciding = <Tombstone extends TombstoneKey>(tombstones: readonly Tombstone[]): Tombstone[] =>
  newestOfEach(tombstones, (each) => reachesOf(each.ref, each.anyOrigin, each).join() || each.ref);

/** Gives the test of whether one of these tombstones deletes an entry. */
export function deletedBy(tombstones: readonly TombstoneKey[]): (entry: Deletable) => boolean {
  const reaches = tombstones.flatMap((each) =>
    reachesOf(each.ref, each.anyOrigin, each).map((reach) => ({ ...each, reach })),
  );
  const strongest = new Map(newestOfEach(reaches, ({ reach }) => reach).map((each) => [each.reach, each]));
  const refs = new Set(tombstones.map(({ ref }) => ref));
  return (entry) =>
    refs.has(entry.id) &&
    reachesOf(entry.id, true, entry).some((reach) =>
      [strongest.get(reach)].some((each) => each && covers(each, entry)),
    );
}

/** An entry that any tombstone covers counts as the oldest. */
const ageOf = ({ date = '' as Instant, isFirstSeen }: Deletable): string => (isFirstSeen ? '' : date);

/** What each tombstone does to these entries. One that a newer tombstone makes needless has no verdict. */
export function verdictsOn<Tombstone extends TombstoneKey, Entry extends Deletable>(
  tombstones: readonly Tombstone[],
  entries: readonly Entry[],
): Map<Tombstone, Verdict<Entry>> {
  const byReach = new Map<string, Entry[]>();
  for (const entry of entries.toSorted((a, b) => compareText(ageOf(a), ageOf(b))))
    for (const reach of reachesOf(entry.id, true, entry)) addTo(byReach, reach, entry);
  const verdictOn = (tombstone: Tombstone): Verdict<Entry> => {
    // The oldest and the newest entry within a reach answer for all between them.
    const ends = reachesOf(tombstone.ref, tombstone.anyOrigin, tombstone)
      .flatMap((reach) => [byReach.get(reach)?.[0], byReach.get(reach)?.at(-1)])
      .filter((entry) => entry !== undefined);
    return {
      deleted: ends.find((entry) => covers(tombstone, entry)),
      isOutdated: ends.some((entry) => !covers(tombstone, entry)),
    };
  };
  return new Map(deciding(tombstones).map((tombstone) => [tombstone, verdictOn(tombstone)]));
}

/** Keeps the owner's or else the newest of each group, the first among equals, in the order given. */
export function newestOfEach<Key extends Pick<TombstoneKey, 'when' | 'hides'>>(
  keys: readonly Key[],
  groupOf: (key: Key) => string,
): Key[] {
  const newest = new Map<string, Key>();
  for (const key of keys) {
    const group = groupOf(key);
    const best = newest.get(group);
    if (!best || (Boolean(key.hides) === Boolean(best.hides) ? key.when > best.when : key.hides))
      newest.set(group, key);
  }
  const kept = new Set(newest.values());
  return keys.filter((key) => kept.has(key));
}

export function inferredTombstone(ref: string, when: string | undefined): DeletedEntry {
  return edited(marked<DeletedEntry>({ kind: 'deleted-entry', ref, when, links: [], extensions: [] }, 'inferred'), {});
}
