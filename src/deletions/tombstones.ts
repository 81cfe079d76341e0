import type { Instant } from '../dates/dates.js';
import { edited } from '../model/edit.js';
import { marked } from '../model/marks.js';
import type { DeletedEntry } from '../model/records.js';
import { compareText } from '../order.js';

/** Documents with the same feed id count as one; a document with none is known by its number. */
export type FeedKey = string | number;

export interface Deletable {
  id: string;
  origin: string | undefined;
  feedKey: FeedKey;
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
}

export interface Verdict<Entry> {
  /** One of the entries that the tombstone deleted. */
  deleted?: Entry;
  /** An entry was published again after it. */
  outdated: boolean;
  /** It named only entries that were not its to delete. */
  overreached: boolean;
}

interface Judged<Entry> extends Omit<Verdict<Entry>, 'overreached'> {
  when: Instant;
}

/** Tombstones that speak for the same entries. Each gets each verdict once, however many entries ask. */
class Bench<Entry extends Deletable> {
  /** Oldest first, once an entry has asked. */
  readonly #tombstones: Judged<Entry>[] = [];
  /** Those before this are outdated, and those from that on have deleted an entry. */
  #outdated = 0;
  #deleting: number | undefined;

  add(tombstone: Judged<Entry>): void {
    this.#tombstones.push(tombstone);
  }

  deletes(entry: Entry): boolean {
    const all = this.#tombstones;
    this.#deleting ??= all.sort((a, b) => compareText(a.when, b.when)).length;
    const covers = ({ when }: Judged<Entry>): boolean =>
      entry.date === undefined || entry.isFirstSeen || entry.date <= when;
    for (let next = all[this.#outdated]; next && !covers(next); next = all[++this.#outdated]) next.outdated = true;
    for (let next = all[this.#deleting - 1]; next && covers(next); next = all[--this.#deleting - 1])
      next.deleted ??= entry;
    return this.#deleting < all.length && covers(all.at(-1) as Judged<Entry>);
  }
}

/** A tombstone speaks for an entry if the two have one of these in common. */
function reachesOf(isAny: boolean, { feedKey, origin }: TombstoneKey | Deletable): string[] {
  const reaches = isAny ? ['any'] : [];
  if (feedKey !== undefined) reaches.push(`${typeof feedKey} ${feedKey}`);
  if (origin !== undefined) reaches.push(`origin ${origin}`);
  return reaches;
}

/** RFC 6721 section 3. Give it every tombstone, then ask about every entry, then read the verdicts. */
export class Tombstones<Tombstone extends TombstoneKey, Entry extends Deletable> {
  readonly #byRef = new Map<string, Map<string, Bench<Entry>>>();
  readonly #verdicts = new Map<Tombstone, Judged<Entry>>();
  readonly #refsAsked = new Set<string>();

  constructor(tombstones: readonly Tombstone[]) {
    // Of tombstones with the same reach, only the newest can decide anything.
    const reachOf = ({ ref, origin, feedKey, anyOrigin }: Tombstone): string =>
      JSON.stringify([ref, origin, feedKey, anyOrigin]);
    for (const tombstone of newestOfEach(tombstones, reachOf)) {
      const judged = { when: tombstone.when, outdated: false };
      this.#verdicts.set(tombstone, judged);
      const benches = this.#byRef.get(tombstone.ref) ?? new Map<string, Bench<Entry>>();
      this.#byRef.set(tombstone.ref, benches);
      for (const reach of reachesOf(tombstone.anyOrigin, tombstone)) {
        if (!benches.has(reach)) benches.set(reach, new Bench());
        benches.get(reach)?.add(judged);
      }
    }
  }

  /** Whether a tombstone deletes `entry`. */
  deletes(entry: Entry): boolean {
    const benches = this.#byRef.size === 0 ? undefined : this.#byRef.get(entry.id);
    if (!benches) return false;
    this.#refsAsked.add(entry.id);
    return reachesOf(true, entry).filter((reach) => benches.get(reach)?.deletes(entry)).length > 0;
  }

  /** Undefined for a tombstone that a newer one with the same reach makes needless. */
  verdictOn(tombstone: Tombstone): Verdict<Entry> | undefined {
    const judged = this.#verdicts.get(tombstone);
    return (
      judged && { ...judged, overreached: this.#refsAsked.has(tombstone.ref) && !judged.deleted && !judged.outdated }
    );
  }
}

/** Keeps the newest of each group, the first among equals, in the order given. */
export function newestOfEach<Key extends { when: Instant }>(
  keys: readonly Key[],
  groupOf: (key: Key) => string,
): Key[] {
  const newest = new Map<string, Key>();
  for (const key of keys) {
    const group = groupOf(key);
    if (key.when > (newest.get(group)?.when ?? '')) newest.set(group, key);
  }
  const kept = new Set(newest.values());
  return keys.filter((key) => kept.has(key));
}

export function inferredTombstone(ref: string, when: string | undefined): DeletedEntry {
  return edited(marked<DeletedEntry>({ kind: 'deleted-entry', ref, when, links: [], extensions: [] }, 'inferred'), {});
}
