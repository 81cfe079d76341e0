import type { Instant } from '../dates/dates.js';
import { edited } from '../model/edit.js';
import { marked } from '../model/marks.js';
import type { DeletedEntry } from '../model/records.js';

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
  /** It named an entry that was not its to delete. */
  overreached: boolean;
}

function speaksFor(tombstone: TombstoneKey, entry: Deletable): boolean {
  if (tombstone.anyOrigin || tombstone.feedKey === entry.feedKey) return true;
  return tombstone.origin !== undefined && tombstone.origin === entry.origin;
}

/** RFC 6721 section 3. Give it every tombstone, then ask about every entry, then read the verdicts. */
export class Tombstones<Tombstone extends TombstoneKey, Entry extends Deletable> {
  readonly #byRef = new Map<string, Tombstone[]>();
  readonly #verdicts = new Map<Tombstone, Verdict<Entry>>();

  constructor(tombstones: Iterable<Tombstone>) {
    for (const tombstone of tombstones) {
      const rivals = this.#byRef.get(tombstone.ref) ?? [];
      this.#byRef.set(tombstone.ref, rivals);
      // Of tombstones with the same reach, only the newest can decide anything.
      const index = rivals.findIndex(
        (rival) =>
          rival.origin === tombstone.origin &&
          rival.feedKey === tombstone.feedKey &&
          rival.anyOrigin === tombstone.anyOrigin,
      );
      const rival = rivals[index];
      if (rival === undefined) rivals.push(tombstone);
      else if (tombstone.when > rival.when) rivals[index] = tombstone;
    }
    for (const rivals of this.#byRef.values()) {
      for (const tombstone of rivals) this.#verdicts.set(tombstone, { outdated: false, overreached: false });
    }
  }

  /** Whether a tombstone deletes `entry`. */
  deletes(entry: Entry): boolean {
    if (this.#byRef.size === 0) return false;
    let isDeleted = false;
    for (const tombstone of this.#byRef.get(entry.id) ?? []) {
      const verdict = this.#verdicts.get(tombstone);
      if (verdict === undefined) continue;
      if (!speaksFor(tombstone, entry)) verdict.overreached = true;
      else if (entry.date !== undefined && !entry.isFirstSeen && entry.date > tombstone.when) verdict.outdated = true;
      else {
        isDeleted = true;
        verdict.deleted ??= entry;
      }
    }
    return isDeleted;
  }

  /** Undefined for a tombstone that a newer one with the same reach makes needless. */
  verdictOn(tombstone: Tombstone): Verdict<Entry> | undefined {
    return this.#verdicts.get(tombstone);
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
