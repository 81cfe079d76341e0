import type { Instant } from '../model/dates.js';
import type { DocumentKey, EntryKey, TombstoneKey } from '../model/deletions.js';
import type { Identity } from '../model/identity/entry-index.js';
import type { Sighting } from '../model/identity/sighting.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import { groupBy } from '../model/order.js';
import type { Feed } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import type { StoredEntry } from '../model/stage.js';

export interface InputDocument {
  /** Undefined for records that came with no feed. */
  feed: Feed | undefined;
  feedId: string | undefined;
  idSeed: string | undefined;
  key: DocumentKey;
  isArchive: boolean;
  /** For messages. */
  file?: string;
}

export interface Held {
  /** Where the record is in the spool. */
  index: number;
  home: InputDocument;
  hasSource: boolean;
  /** Those of its record, with spaces between them. */
  prefixes: string;
}

export interface HeldEntry extends Held, EntryKey, Sighting {
  /** Set if it is in a sealed archive, and not in the spool. */
  stored: StoredEntry | undefined;
  /** Set by identify(), which also makes `id` that of the identity. */
  identity?: Identity<HeldEntry>;
  /** The date that an earlier command marked as supplied, or that an archive first gave it. */
  suppliedDate?: string;
  /** Its feed is now known by an earlier id, which `origin` has become. */
  hasMoved?: boolean;
  /** The entry whose id and guid it takes, as its later version. */
  namesake?: HeldEntry;
  /** Its `date` is only when it was first seen. */
  isFirstSeen?: boolean;
  /** This and the next are there only if asked for, to keep keys small. */
  published: Instant | undefined;
  /** The date of the snapshot that it came from, as its `source` gives it. */
  sourceDate?: Instant;
}

export interface HeldTombstone extends Held, TombstoneKey {
  /** It came from outside the input, and is kept only if it deletes something. */
  isExtra: boolean;
  isInferred: boolean;
  deleted?: HeldEntry;
  /** The deleted entry whose source it takes. */
  donor?: HeldEntry;
}

export function fileOf({ file }: InputDocument): { file?: string } {
  return file === undefined ? {} : { file };
}

/** The prefixes that these records and their feeds use. An archive's root has its own already, so only its signatures count. */
export function prefixesAmong(...lists: (readonly Held[])[]): Set<string> {
  const used = new Set<string>();
  for (const [home, group] of groupBy(
    lists.flatMap((list) => list.filter(({ home, prefixes }) => !home.isArchive || prefixes !== '')),
    (held) => held.home,
  )) {
    const ofItems = [...new Set(group.map(({ prefixes }) => prefixes))].join(' ').split(' ');
    const isUndated = group.some((held) => 'date' in held && held.date === undefined);
    const ofFeed = home.feed ? prefixesOf(home.feed).filter((prefix) => prefix !== 'ds') : [];
    for (const prefix of [...ofItems, ...ofFeed, ...(isUndated ? [OWN_PREFIX] : [])])
      if (!home.isArchive || prefix === 'ds') used.add(prefix);
  }
  return used;
}
