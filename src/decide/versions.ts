import { type Instant, instantOf } from '../base/dates/dates.js';
import { digestOf } from '../base/digest.js';
import { groupBy } from '../base/order.js';
import { detached } from '../base/xml/characters.js';
import { isUnpublished } from '../model/exports.js';
import type { PostKey } from '../model/identity/key.js';
import { keyOf } from '../model/identity/key.js';
import type { Post } from '../model/identity/post.js';
import { originOf } from '../model/ids.js';
import { isTrash } from '../model/marks.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import type { DeletedEntry, Entry, Feed, Item } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import { hasBacklogMark, hasSeenMark, hasSuppliedMark, ownDateOf } from '../model/supplied-date.js';
import type { FeedKey, TombstoneKey } from './deletions/tombstones.js';

/**
 * What a document is to a run:
 * - `archive`: the stored result of earlier runs;
 * - `old`: a snapshot that the inputs are compared with, as by a diff;
 * - `input`: what has arrived.
 */
export type Role = 'archive' | 'old' | 'input';

/** Gives records back by their numbers. The caller chooses where they wait, so that deciding opens no file. */
export interface RecordStore {
  get(index: number): Item;
}

export interface InputDocument {
  readonly store: RecordStore;
  /** The place, among the inputs, of the one that it came in. */
  readonly input: number;
  /** Undefined for records that came with no feed. */
  readonly feed: Feed | undefined;
  readonly feedId: string | undefined;
  readonly idSeed: string | undefined;
  readonly feedKey: FeedKey;
  readonly role: Role;
  /** Its place among the documents, whenever it was read. Archives come first. */
  readonly rank: number;
  /** This is the first run in which it comes from its new address. */
  readonly hasMoved?: boolean;
  /** For messages. */
  readonly file?: string;
}

/** The key of a record that waits in a collection. */
export interface Held {
  /** Where the record is in its document's store. */
  readonly index: number;
  readonly document: InputDocument;
  readonly hasSource: boolean;
  /** Those of its record, with spaces between them. */
  readonly prefixes: string;
  /** Its feed is now known by an earlier id, which `origin` has become. */
  readonly hasMoved?: boolean;
}

/** All that a run knows of an entry without reading it again. An archive's index holds these. */
export interface EntryKey extends PostKey {
  readonly date: Instant | undefined;
  readonly published: Instant | undefined;
  /** The date that an earlier command marked as supplied, or that an archive first gave it. */
  readonly suppliedDate?: string;
  readonly isFirstSeen?: boolean;
  /** It has no date of its own, and was there when its feed was first met. */
  readonly isBacklog?: boolean;
  readonly isUnpublished?: boolean;
  readonly hasSource: boolean;
  readonly prefixes: string;
}

/** A post as one document has it. */
export interface Version extends Held, EntryKey {
  readonly feedKey: FeedKey;
  /** Given by withPosts(), which also makes `id` that of the post. */
  readonly post?: Post<Version>;
  /** Its feed gives every post a new id at every build. */
  readonly hasFleetingId?: boolean;
  /** Its post has another id than its record. */
  readonly hasNewId?: boolean;
  /** The earlier version whose id and guid it takes. */
  readonly takesIdOf?: Version;
  /** The earlier version whose dates it takes. */
  readonly takesDatesOf?: Version;
}

export interface HeldTombstone extends Held, Readonly<TombstoneKey> {
  /** It came from outside the input, and is kept only if it deletes something. */
  readonly isExtra: boolean;
  readonly isInferred: boolean;
  /** Its record, if this run has made it, and why. */
  readonly made?: DeletedEntry;
  readonly reason?: string;
  readonly deleted?: Version;
  /** The deleted entry whose source it takes. */
  readonly takesSourceOf?: Version;
}

/** What some documents hold. */
export interface Posts {
  readonly documents: readonly InputDocument[];
  readonly versions: readonly Version[];
  readonly tombstones: readonly HeldTombstone[];
}

/** `document` is the one that the entry stands in. */
export function entryKeyOf(
  entry: Entry,
  { feed, feedId, idSeed }: Pick<InputDocument, 'feed' | 'feedId' | 'idSeed'>,
): EntryKey {
  const origin = originOf(entry, feedId);
  const key = keyOf(entry, origin === feedId ? feedId : origin && detached(origin), idSeed, feed ?? entry.source);
  return Object.assign(key, {
    date: instantOf(ownDateOf(entry)),
    published: instantOf(entry.published),
    suppliedDate: hasSuppliedMark(entry) ? entry.updated : undefined,
    isFirstSeen: hasSeenMark(entry) || undefined,
    isBacklog: hasBacklogMark(entry) || undefined,
    isUnpublished: isUnpublished(entry) || undefined,
    hasSource: entry.source !== undefined,
    prefixes: prefixesOf(entry).join(' '),
  });
}

export function versionOf(key: EntryKey, document: InputDocument, index: number): Version {
  return {
    index,
    document,
    feedKey: document.feedKey,
    prefixes: key.prefixes,
    hasSource: key.hasSource,
    id: key.id,
    origin: key.origin,
    guid: key.guid,
    // An archive's entries have been told apart, so their ids count as they stand.
    madeUp: key.madeUp && document.role === 'archive' ? { ...key.madeUp, isCertain: false } : key.madeUp,
    alias: key.alias,
    date: key.date,
    published: key.published,
    suppliedDate: key.suppliedDate,
    isFirstSeen: key.isFirstSeen,
    isBacklog: key.isBacklog,
    isUnpublished: key.isUnpublished,
    post: undefined,
  };
}

/** The order in which records were given. */
export const byPlace = (a: Held, b: Held): number => a.document.rank - b.document.rank || a.index - b.index;

/** The key of a tombstone that this run has inferred from `document`. */
export function madeTombstone(made: DeletedEntry, document: InputDocument, reason: string): HeldTombstone {
  const { feedId: origin, feedKey } = document;
  const key = { ref: made.ref ?? '', when: instantOf(made.when) as Instant, origin, feedKey, anyOrigin: false };
  return {
    ...key,
    index: -1,
    document,
    hasSource: false,
    prefixes: OWN_PREFIX,
    isExtra: false,
    isInferred: true,
    made,
    reason,
  };
}

/** When it was published, by the publisher's word. */
export function publishedAt({ published, date, isFirstSeen }: Version): Instant | undefined {
  return published ?? (isFirstSeen ? undefined : date);
}

/** The id that its own document gives it. */
export const givenIdOf = ({ alias, id }: Version): string => alias ?? id;
export const postDigestOf = ({ id }: Version): string => digestOf(id);
export const isNewlyRenamed = ({ takesIdOf, alias }: Version): boolean =>
  takesIdOf !== undefined && takesIdOf.alias !== alias;
export const archivesIn = ({ documents }: { documents: readonly InputDocument[] }): InputDocument[] =>
  documents.filter(({ role }) => role === 'archive');
export const byDocument = (versions: readonly Version[]): Map<InputDocument, Version[]> =>
  groupBy(versions, ({ document }) => document);
export const isStored = ({ document }: Held): boolean => document.role === 'archive';
export const hasArrived = ({ document }: Held): boolean => document.role === 'input';

export function fileOf({ file }: InputDocument): { file?: string } {
  return file === undefined ? {} : { file };
}

/** The prefixes that these records and their feeds use. An archive's root has its own already, so only its signatures count. */
export function prefixesAmong(...lists: (readonly Held[])[]): Set<string> {
  const used = new Set<string>();
  const counted = lists.flatMap((list) => list.filter((held) => !isStored(held) || held.prefixes !== ''));
  for (const [{ feed, role }, group] of groupBy(counted, ({ document }) => document)) {
    const ofItems = [...new Set(group.map(({ prefixes }) => prefixes))].join(' ').split(' ');
    const isUndated = group.some((held) => 'date' in held && held.date === undefined);
    const ofFeed = feed ? prefixesOf(feed).filter((prefix) => prefix !== 'ds') : [];
    for (const prefix of [...ofItems, ...ofFeed, ...(isUndated ? [OWN_PREFIX] : [])])
      if (role !== 'archive' || prefix === 'ds') used.add(prefix);
  }
  return used;
}

export const isFromTrash = ({ document }: Held): boolean => document.role === 'input' && isTrash(document.feed);
