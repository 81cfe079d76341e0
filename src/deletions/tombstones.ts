import type { Instant } from '../dates/dates.js';
import { edited } from '../model/edit.js';
import { marked } from '../model/marks.js';
import type { DeletedEntry } from '../model/records.js';
import { addTo } from '../order.js';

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
  /** Set if the owner has hidden the post. The tombstone then covers any date, and never expires. */
  hides?: readonly string[];
}

export interface Verdict<Entry> {
  /** One of the entries that the tombstone deleted. */
  deleted?: Entry;
  /** An entry was published again after it. */
  outdated: boolean;
  /** It named only entries that were not its to delete. */
  overreached: boolean;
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
  readonly #byRef = new Map<string, Map<string, Tombstone[]>>();
  readonly #verdicts = new Map<Tombstone, Omit<Verdict<Entry>, 'overreached'>>();
  readonly #refsAsked = new Set<string>();

  constructor(tombstones: readonly Tombstone[]) {
    // Of tombstones with the same reach, only the newest can decide anything.
    const reachOf = ({ ref, origin, feedKey, anyOrigin }: Tombstone): string =>
      JSON.stringify([ref, origin, feedKey, anyOrigin]);
    for (const tombstone of newestOfEach(tombstones, reachOf)) {
      this.#verdicts.set(tombstone, { outdated: false });
      const byReach = this.#byRef.get(tombstone.ref) ?? new Map<string, Tombstone[]>();
      this.#byRef.set(tombstone.ref, byReach);
      for (const reach of reachesOf(tombstone.anyOrigin, tombstone)) addTo(byReach, reach, tombstone);
    }
  }

  /** Whether a tombstone deletes `entry`. */
  deletes(entry: Entry): boolean {
    const byReach = this.#byRef.size === 0 ? undefined : this.#byRef.get(entry.id);
    if (!byReach) return false;
    this.#refsAsked.add(entry.id);
    let isDeleted = false;
    for (const tombstone of reachesOf(true, entry).flatMap((reach) => byReach.get(reach) ?? [])) {
      const verdict = this.#verdicts.get(tombstone) ?? { outdated: false };
      const covers =
        tombstone.hides !== undefined || entry.date === undefined || entry.isFirstSeen || entry.date <= tombstone.when;
      if (covers) verdict.deleted ??= entry;
      else verdict.outdated = true;
      isDeleted ||= covers;
    }
    return isDeleted;
  }

  /** Undefined for a tombstone that a newer one with the same reach makes needless. */
  verdictOn(tombstone: Tombstone): Verdict<Entry> | undefined {
    const verdict = this.#verdicts.get(tombstone);
    const isIdle = !verdict?.deleted && !verdict?.outdated;
    return verdict && { ...verdict, overreached: isIdle && this.#refsAsked.has(tombstone.ref) };
  }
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
