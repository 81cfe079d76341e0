import { type Instant, instantOf } from '../dates/dates.js';
import type { Deletable, FeedKey, TombstoneKey } from '../deletions/tombstones.js';
import type { PostKey } from '../identity/key.js';
import type { Post } from '../identity/post.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import type { Entry, Feed } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import type { UnreadEntry } from '../model/stage.js';
import { hasBacklogMark, hasSeenMark, hasSuppliedMark, ownDateOf } from '../model/supplied-date.js';
import { groupBy } from '../order.js';

/**
 * What a document is to a run:
 * - `archive`: the stored result of earlier runs;
 * - `old`: a snapshot that the inputs are compared with, as by a diff;
 * - `input`: what has arrived.
 */
export type Role = 'archive' | 'old' | 'input';

export interface InputDocument {
  /** Undefined for records that came with no feed. */
  feed: Feed | undefined;
  feedId: string | undefined;
  idSeed: string | undefined;
  feedKey: FeedKey;
  role: Role;
  /** This is the first run in which it comes from its new address. */
  hasMoved?: boolean;
  /** A later snapshot of its feed has been taken in before, so a post in it has not come back. */
  isStale?: boolean;
  /** For messages. */
  file?: string;
}

/** The key of a record that waits in a collection. */
export interface Held {
  /** Where the record is in the collection's store. */
  index: number;
  document: InputDocument;
  hasSource: boolean;
  /** Those of its record, with spaces between them. */
  prefixes: string;
  /** Its feed is now known by an earlier id, which `origin` has become. */
  hasMoved?: boolean;
}

/** A post as one document has it. */
export interface Version extends Held, Deletable, PostKey {
  /** Set if it is in a sealed file, and not in the store. */
  unread: UnreadEntry | undefined;
  /** Set by identify(), which also makes `id` that of the post. */
  post?: Post<Version>;
  /** The date that an earlier command marked as supplied, or that an archive first gave it. */
  suppliedDate?: string;
  /** identify() has given it another id than its record has. */
  hasNewId?: boolean;
  /** The earlier version whose id and guid it takes. */
  takesIdOf?: Version;
  /** It has no date of its own, and was there when its feed was first met. */
  isBacklog?: boolean;
  /** This and the next are there only if asked for, to keep keys small. */
  published: Instant | undefined;
  /** The date of the snapshot that it came from, as its `source` gives it. */
  sourceDate?: Instant;
}

export interface HeldTombstone extends Held, TombstoneKey {
  /** It came from outside the input, and is kept only if it deletes something. */
  isExtra: boolean;
  isInferred: boolean;
  /** Why this run has inferred it. */
  reason?: string;
  deleted?: Version;
  /** The deleted entry whose source it takes. */
  takesSourceOf?: Version;
}

/** All that a run knows of an entry without reading it again. */
export function versionOf(entry: Entry, key: PostKey, document: InputDocument, keepsAllDates: boolean): Version {
  const version: Version = {
    index: -1,
    unread: undefined,
    document,
    hasSource: entry.source !== undefined,
    prefixes: '',
    id: key.id,
    origin: key.origin,
    feedKey: document.feedKey,
    date: instantOf(ownDateOf(entry)),
    published: keepsAllDates ? instantOf(entry.published) : undefined,
    post: undefined,
  };
  if (key.guid !== undefined) version.guid = key.guid;
  if (key.madeUp) version.madeUp = key.madeUp;
  if (key.alias !== undefined) version.alias = key.alias;
  if (hasBacklogMark(entry)) version.isBacklog = true;
  if (hasSuppliedMark(entry)) version.suppliedDate = entry.updated;
  if (hasSeenMark(entry)) version.isFirstSeen = true;
  if (keepsAllDates && entry.source?.id) version.sourceDate = instantOf(entry.source.updated);
  return version;
}

/** When it was published, by the publisher's word. */
export function publishedAt({ published, date, isFirstSeen }: Version): Instant | undefined {
  return published ?? (isFirstSeen ? undefined : date);
}

/** The id that its own document gives it. */
export const givenIdOf = ({ alias, id }: Version): string => alias ?? id;
export const isStored = ({ document }: Held): boolean => document.role === 'archive';
export const hasArrived = ({ document }: Held): boolean => document.role === 'input';

/** The archive counts as the first input, though it is read last, so that its lock is held briefly. */
export function storedFirst<Kind extends Held>(held: readonly Kind[]): Kind[] {
  return [...held.filter(isStored), ...held.filter((each) => !isStored(each))];
}

export function fileOf({ file }: InputDocument): { file?: string } {
  return file === undefined ? {} : { file };
}

/** The prefixes that these records and their feeds use. An archive's root has its own already, so only its signatures count. */
export function prefixesAmong(...lists: (readonly Held[])[]): Set<string> {
  const used = new Set<string>();
  const counted = lists.flatMap((list) => list.filter((held) => !isStored(held) || held.prefixes !== ''));
  for (const [{ feed, role }, group] of groupBy(counted, ({ document }) => document)) {
    const ofItems = [
      ...new Set(group.map((held) => (held as Partial<Version>).unread?.prefixes().join(' ') ?? held.prefixes)),
    ]
      .join(' ')
      .split(' ');
    const isUndated = group.some((held) => 'date' in held && held.date === undefined);
    const ofFeed = feed ? prefixesOf(feed).filter((prefix) => prefix !== 'ds') : [];
    for (const prefix of [...ofItems, ...ofFeed, ...(isUndated ? [OWN_PREFIX] : [])])
      if (role !== 'archive' || prefix === 'ds') used.add(prefix);
  }
  return used;
}
