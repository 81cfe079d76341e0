import { quote, type Warn } from '../diagnostics.js';
import { withParts, withSourceId, withTrailer } from '../formats/source.js';
import { Spool } from '../io/spool.js';
import { type Instant, instantOf, readable } from '../model/dates.js';
import { Deletions, type DocumentKey, type EntryKey, newestOfEach, type TombstoneKey } from '../model/deletions.js';
import { emptyFeed } from '../model/edit.js';
import { EntryIndex, hasLooseId, type Identity, trustOf } from '../model/identity/entry-index.js';
import { Origins } from '../model/identity/origins.js';
import { type Look, lookOf, marksOf, type Sighting, standInsOf } from '../model/identity/sighting.js';
import { entryIdOf, feedIdOf, idSeedOf, originOf } from '../model/ids.js';
import { groupBy } from '../model/order.js';
import {
  type AtomRecord,
  type DeletedEntry,
  type Entry,
  type Feed,
  type Item,
  isLooseFormat,
} from '../model/records.js';
import { hasSuppliedMark, ownDateOf } from '../model/supplied-date.js';
import { detached } from '../xml/characters.js';
import { instantFromTime, type Time, type WarningOptions } from './stage.js';

export interface TombstoneOptions extends WarningOptions {
  /** Let a tombstone delete by `ref` alone, whatever feed the entry is from. */
  anySource?: boolean;
  dropTombstones?: boolean;
  /** Drop tombstones older than this, after applying them. */
  expire?: Time;
}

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

interface Held {
  /** Where the record is in the spool, which is also its place in the input. */
  index: number;
  home: InputDocument;
  hasSource: boolean;
}

export interface HeldEntry extends Held, EntryKey, Sighting {
  /** Set by identify(), which also makes `id` that of the identity. */
  identity?: Identity<HeldEntry>;
  /** The date that an earlier command marked as supplied, or that an archive first gave it. */
  suppliedDate?: string;
  /** Only if asked for, to keep keys small. */
  published: Instant | undefined;
}

export interface HeldTombstone extends Held, TombstoneKey {
  /** It came from outside the input, and is kept only if it deletes something. */
  isExtra: boolean;
  deleted?: HeldEntry;
  /** The deleted entry whose source it takes. */
  donor?: HeldEntry;
}

export interface Settlement {
  survivors: HeldEntry[];
  deleted: HeldEntry[];
  tombstones: HeldTombstone[];
}

export function fileOf({ file }: InputDocument): { file?: string } {
  return file === undefined ? {} : { file };
}

/** Everything that merge or prune has been given: keys in memory, records in the spool. */
export class Collection {
  readonly documents: InputDocument[] = [];
  readonly entries: HeldEntry[] = [];
  readonly tombstones: HeldTombstone[] = [];
  /** Tombstones with no `ref` or no readable `when`. */
  readonly useless: Held[] = [];
  readonly #spool = new Spool<Item>();
  readonly #origins = new Map<string, string>();
  readonly #expire: Instant | undefined;
  readonly #warn: Warn;
  #current: InputDocument | undefined;
  #isArchive = false;
  #file: string | undefined;
  /** Origins that are now known by an earlier id. */
  readonly #moved = new Set<HeldEntry>();

  constructor(
    private readonly options: TombstoneOptions,
    private readonly keepsPublished = false,
  ) {
    this.#expire = instantFromTime(options.expire);
    this.#warn = options.onWarning ?? (() => {});
  }

  nextInput(file?: string, isArchive = this.#isArchive): void {
    this.#current = undefined;
    this.#file = file;
    this.#isArchive = isArchive;
  }

  add(record: AtomRecord): void {
    if (record.kind === 'feed') this.#current = this.#newDocument(record);
    else if (record.kind !== 'feed-trailer' && record.standalone) this.#addItem(record, this.#newDocument(undefined));
    else {
      this.#current ??= this.#newDocument(undefined);
      if (record.kind !== 'feed-trailer') this.#addItem(record, this.#current);
      else this.#current.feed = withTrailer(this.#current.feed ?? emptyFeed(), record);
    }
  }

  /** `feed` is the one it came in, if any. */
  addExtra(tombstone: DeletedEntry, feed: Feed | undefined): void {
    const home = { feed, feedId: feed?.id || undefined, idSeed: undefined, key: -1, isArchive: false };
    this.#addTombstone(tombstone, home, true);
  }

  entry(held: HeldEntry): Entry {
    const entry = this.#spool.get(held.index) as Entry;
    return entry.source?.id && held.origin && this.#moved.has(held) ? withSourceId(entry, held.origin) : entry;
  }

  lookOf(held: HeldEntry): Look {
    return lookOf(this.entry(held));
  }

  /** Archives first, then the inputs in their order. */
  get documentsInOrder(): InputDocument[] {
    return this.documents.toSorted((a, b) => Number(b.isArchive) - Number(a.isArchive));
  }

  /** Works out which copies are the same entry, and gives each the id under which that was first met. */
  identify(perSource = false): void {
    const byHome = groupBy(this.entries, ({ home }) => home);
    this.#followMoves(byHome);
    const refs = new Set(this.tombstones.map(({ ref }) => ref));
    const isBuried = refs.size > 0 ? (id: string): boolean => refs.has(id) : undefined;
    const index = new EntryIndex<HeldEntry>({ lookOf: (held) => this.lookOf(held), perSource, isBuried });
    for (const home of this.documentsInOrder) {
      const assign = (held: HeldEntry, identity: Identity<HeldEntry>): void => {
        held.identity = identity;
      };
      const trust = home.isArchive ? 'stored' : trustOf(home.feed);
      const copies = byHome.get(home) ?? [];
      index.identify(copies, trust, assign, copies.some(hasLooseId) && !home.isArchive ? standInsOf(home.feed) : []);
    }
    for (const held of this.entries) held.id = held.identity?.id ?? held.id;
  }

  #followMoves(byHome: Map<InputDocument, HeldEntry[]>): void {
    const origins = new Origins();
    for (const home of this.documentsInOrder) {
      const entries = byHome.get(home) ?? [];
      const { feedId, idSeed } = home;
      const canMove = !home.isArchive && (isLooseFormat(home.feed?.format) || entries.some(hasLooseId));
      const firstId = feedId && origins.firstIdOf(feedId, idSeed);
      if (canMove && firstId && firstId !== feedId) {
        home.key = home.feedId = firstId;
        for (const held of this.tombstones.filter((tombstone) => tombstone.home === home)) {
          if (held.origin === feedId) held.origin = firstId;
          held.document &&= firstId;
        }
      }
      for (const held of entries) {
        held.document = home.key;
        const origin = held.origin === feedId ? firstId : held.origin && origins.firstIdOf(held.origin);
        if (!canMove || origin === held.origin) continue;
        held.origin = origin;
        this.#moved.add(held);
      }
    }
  }

  /** A tombstone with no source takes that of the entry it deleted, so that it goes on counting elsewhere. */
  tombstone(held: Held & { donor?: HeldEntry }): DeletedEntry {
    const tombstone = this.#spool.get(held.index) as DeletedEntry;
    if (!held.donor) return tombstone;
    const { source, namespaces } = this.entry(held.donor);
    return withParts(tombstone, { source }, namespaces);
  }

  /** With `keepAll`, tombstones that a republished entry or a newer tombstone has overtaken stay too. */
  settle(keepAll = false): Settlement {
    this.#adoptOrigins();
    const deletions = new Deletions<HeldTombstone, HeldEntry>(this.tombstones);
    const settlement: Settlement = { survivors: [], deleted: [], tombstones: [] };
    for (const entry of this.entries)
      (deletions.deletes(entry) ? settlement.deleted : settlement.survivors).push(entry);
    for (const tombstone of this.tombstones) {
      const verdict = deletions.verdictOn(tombstone);
      tombstone.deleted = verdict?.deleted;
      if (verdict?.overreached && !verdict.deleted && !verdict.outdated) this.#warnOfOverreach(tombstone);
      const isSpent = verdict === undefined || verdict.outdated || (tombstone.isExtra && !verdict.deleted);
      const isWanted = !this.options.dropTombstones && tombstone.when >= (this.#expire ?? '');
      if (isWanted && (keepAll || !isSpent)) settlement.tombstones.push(tombstone);
    }
    return settlement;
  }

  close(): void {
    this.#spool.clear();
  }

  /** A tombstone that takes an entry's source speaks for that origin in every later run, so it must in this one too. */
  #adoptOrigins(): void {
    const sourceless = this.tombstones.filter(({ hasSource }) => !hasSource);
    const deletions = new Deletions<HeldTombstone, HeldEntry>(sourceless);
    for (const entry of this.entries) if (entry.hasSource) deletions.deletes(entry);
    for (const tombstone of sourceless) {
      tombstone.donor = deletions.verdictOn(tombstone)?.deleted;
      if (tombstone.donor) tombstone.origin = tombstone.donor.origin;
    }
  }

  #warnOfOverreach({ ref, home }: HeldTombstone): void {
    const message = `the tombstone for ${quote(ref)} is not from the entry's feed; ignored (--any-source would apply it)`;
    this.#warn({ code: 'foreign-tombstone', message, ...fileOf(home) });
  }

  #newDocument(input: Feed | undefined): InputDocument {
    const feed = structuredClone(input);
    const feedId = feedIdOf(feed);
    const key = feedId ?? this.documents.length;
    const document = { feed, feedId, idSeed: idSeedOf(feed), key, isArchive: this.#isArchive, file: this.#file };
    this.documents.push(document);
    return document;
  }

  #originOf(item: Item, home: InputDocument): string | undefined {
    const origin = originOf(item, home.feedId);
    if (origin === undefined || origin === home.feedId) return origin && home.feedId;
    let shared = this.#origins.get(origin);
    if (shared === undefined) {
      shared = detached(origin);
      this.#origins.set(shared, shared);
    }
    return shared;
  }

  #addItem(item: Item, home: InputDocument): void {
    if (item.kind === 'deleted-entry') {
      this.#addTombstone(item, home, false);
      return;
    }
    const held: HeldEntry = {
      index: this.#spool.put(item),
      home,
      hasSource: item.source !== undefined,
      id: detached(entryIdOf(item, home.idSeed)),
      origin: this.#originOf(item, home),
      document: home.key,
      date: instantOf(ownDateOf(item)),
      published: this.keepsPublished ? instantOf(item.published) : undefined,
      identity: undefined,
    };
    const marks = marksOf(item, home.isArchive ? undefined : (home.feed ?? item.source));
    if (marks?.guid !== undefined) held.guid = detached(marks.guid);
    else if (marks) held.madeUp = structuredClone(marks.madeUp);
    if (hasSuppliedMark(item)) held.suppliedDate = item.updated;
    this.entries.push(held);
  }

  #addTombstone(tombstone: DeletedEntry, home: InputDocument, isExtra: boolean): void {
    const held = { index: this.#spool.put(tombstone), home, hasSource: tombstone.source !== undefined };
    const when = instantOf(tombstone.when);
    if (!tombstone.ref || when === undefined) {
      const lack = readable(tombstone.when) ? 'has no ref' : `for ${quote(tombstone.ref ?? '')} has no readable date`;
      this.#warn({ code: 'useless-tombstone', message: `a tombstone ${lack}, and deletes nothing` });
      if (!isExtra) this.useless.push(held);
      return;
    }
    const origin = this.#originOf(tombstone, home);
    this.tombstones.push({
      ...held,
      ref: detached(tombstone.ref),
      when,
      origin,
      document: held.hasSource ? undefined : isExtra ? feedIdOf(home.feed) : home.key,
      anyOrigin: Boolean(this.options.anySource) || (isExtra && origin === undefined),
      isExtra,
    });
  }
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
