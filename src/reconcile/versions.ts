import { type Instant, instantOf } from '../dates/dates.js';
import type { Deletable, FeedKey, TombstoneKey } from '../deletions/tombstones.js';
import { digestOf } from '../digest.js';
import type { PostKey } from '../identity/key.js';
import type { Post } from '../identity/post.js';
import type { Traits } from '../identity/traits.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import type { DeletedEntry, Entry, Feed } from '../model/records.js';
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
  readonly feed: Feed | undefined;
  readonly feedId: string | undefined;
  readonly idSeed: string | undefined;
  readonly feedKey: FeedKey;
  readonly role: Role;
  /** Its place among the documents. Archives come first, though they are read last so that their lock is held briefly. */
  readonly rank: number;
  /** This is the first run in which it comes from its new address. */
  readonly hasMoved?: boolean;
  /** For messages. */
  readonly file?: string;
}

/** The key of a record that waits in a collection. */
export interface Held {
  /** Where the record is in the collection's store. */
  readonly index: number;
  readonly document: InputDocument;
  readonly hasSource: boolean;
  /** Those of its record, with spaces between them. */
  readonly prefixes: string;
  /** Its feed is now known by an earlier id, which `origin` has become. */
  readonly hasMoved?: boolean;
}

/** A post as one document has it. */
export interface Version extends Held, Readonly<Deletable & PostKey> {
  /** Set if it is in a sealed file, and not in the store. */
  readonly unread: UnreadEntry | undefined;
  /** Given by withPosts(), which also makes `id` that of the post. */
  readonly post?: Post<Version>;
  /** The date that an earlier command marked as supplied, or that an archive first gave it. */
  readonly suppliedDate?: string;
  /** Its post has another id than its record. */
  readonly hasNewId?: boolean;
  /** The earlier version whose id and guid it takes. */
  readonly takesIdOf?: Version;
  /** The earlier version whose dates it takes. */
  readonly takesDatesOf?: Version;
  /** It has no date of its own, and was there when its feed was first met. */
  readonly isBacklog?: boolean;
  readonly published: Instant | undefined;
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

/** The way from a key to its record. */
export interface Records {
  entry(version: Version): Entry;
  tombstone(held: HeldTombstone): DeletedEntry;
  traitsOf(version: Version): Traits;
}

/** All that a run knows of an entry without reading it again. */
export function versionOf(
  entry: Entry,
  key: PostKey,
  place: Pick<Version, 'document' | 'index' | 'unread' | 'prefixes'>,
): Version {
  return {
    index: place.index,
    unread: place.unread,
    document: place.document,
    prefixes: place.prefixes,
    feedKey: place.document.feedKey,
    hasSource: entry.source !== undefined,
    id: key.id,
    origin: key.origin,
    guid: key.guid,
    madeUp: key.madeUp,
    alias: key.alias,
    date: instantOf(ownDateOf(entry)),
    published: instantOf(entry.published),
    suppliedDate: hasSuppliedMark(entry) ? entry.updated : undefined,
    isFirstSeen: hasSeenMark(entry) || undefined,
    isBacklog: hasBacklogMark(entry) || undefined,
    post: undefined,
  };
}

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

/** The date of the snapshot that it came from. */
export function snapshotDateOf(version: Version, records: Records): Instant | undefined {
  const { feed } = version.document;
  return instantOf(version.hasSource ? records.entry(version).source?.updated : feed && ownDateOf(feed));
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
