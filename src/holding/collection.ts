import { quote, type Warn } from '../diagnostics.js';
import { Spool } from '../io/spool.js';
import { type Instant, instantOf, readable } from '../model/dates.js';
import { emptyFeed } from '../model/edit.js';
import { detachedMarks, type Look, lookOf, marksOf } from '../model/identity/sighting.js';
import { entryIdOf, feedIdOf, idSeedOf, originOf, withGuidOf } from '../model/ids.js';
import { markOf } from '../model/marks.js';
import { instantFromTime, type Time, type WarningOptions } from '../model/options.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import { withParts, withSourceId, withTrailer } from '../model/source.js';
import type { StoredEntry } from '../model/stage.js';
import { hasSeenMark, hasSuppliedMark, ownDateOf } from '../model/supplied-date.js';
import { detached } from '../xml/characters.js';
import type { Held, HeldEntry, HeldTombstone, InputDocument } from './held.js';

export interface TombstoneOptions extends WarningOptions {
  /** Let a tombstone delete by `ref` alone, whatever feed the entry is from. */
  anySource?: boolean;
  dropTombstones?: boolean;
  /** Drop tombstones older than this, after applying them. */
  expire?: Time;
}

/** Everything that merge or prune has been given: keys in memory, records in the spool. */
export class Collection {
  readonly documents: InputDocument[] = [];
  readonly entries: HeldEntry[] = [];
  tombstones: HeldTombstone[] = [];
  /** Tombstones with no `ref` or no readable `when`. */
  readonly useless: Held[] = [];
  readonly #spool = new Spool<Item>();
  /** Strings that many keys have. */
  readonly #strings = new Map<string, string>();
  readonly expire: Instant | undefined;
  readonly #warn: Warn;
  #current: InputDocument | undefined;
  #isArchive = false;
  #file: string | undefined;

  constructor(
    readonly options: TombstoneOptions,
    private readonly keepsAllDates = false,
  ) {
    this.expire = instantFromTime(options.expire);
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

  /** For an entry of the sealed archive whose feed was added last. */
  addStored(outline: Entry, stored: StoredEntry): void {
    this.#current ??= this.#newDocument(undefined);
    this.#addItem(outline, this.#current, stored);
  }

  /** `feed` is the one it came in, if any. */
  addExtra(tombstone: DeletedEntry, feed: Feed | undefined): void {
    const home = { feed, feedId: feed?.id || undefined, idSeed: undefined, key: -1, isArchive: false };
    this.addTombstone(tombstone, home, true);
  }

  entry(held: HeldEntry): Entry {
    const own = held.stored?.load() ?? (this.#spool.get(held.index) as Entry);
    const entry = held.namesake ? withGuidOf(this.entry(held.namesake), own) : own;
    return entry.source?.id && held.origin && held.hasMoved ? withSourceId(entry, held.origin) : entry;
  }

  lookOf(held: HeldEntry): Look {
    return lookOf(this.entry(held));
  }

  /** Archives first, then the inputs in their order. */
  get documentsInOrder(): InputDocument[] {
    return this.documents.toSorted((a, b) => Number(b.isArchive) - Number(a.isArchive));
  }

  /** A tombstone with no source takes that of the entry it deleted, so that it goes on counting elsewhere. */
  tombstone(held: Held & { donor?: HeldEntry }): DeletedEntry {
    const tombstone = this.#spool.get(held.index) as DeletedEntry;
    if (!held.donor) return tombstone;
    const { source, namespaces } = this.entry(held.donor);
    return withParts(tombstone, { source }, namespaces);
  }

  close(): void {
    this.#spool.clear();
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
    return this.#shared(origin);
  }

  #shared(text: string): string {
    let shared = this.#strings.get(text);
    if (shared === undefined) {
      shared = detached(text);
      this.#strings.set(shared, shared);
    }
    return shared;
  }

  #addItem(item: Item, home: InputDocument, stored?: StoredEntry): void {
    if (item.kind === 'deleted-entry') {
      this.addTombstone(item, home);
      return;
    }
    const held: HeldEntry = {
      index: stored ? -1 : this.#spool.put(item),
      stored,
      home,
      hasSource: item.source !== undefined,
      prefixes: stored ? '' : this.#shared(prefixesOf(item).join(' ')),
      id: detached(entryIdOf(item, home.idSeed)),
      origin: this.#originOf(item, home),
      document: home.key,
      date: instantOf(ownDateOf(item)),
      published: this.keepsAllDates ? instantOf(item.published) : undefined,
      identity: undefined,
    };
    const marks = marksOf(item, home.isArchive || stored ? undefined : (home.feed ?? item.source));
    if (marks?.guid !== undefined) held.guid = detached(marks.guid);
    else if (marks) held.madeUp = detachedMarks(marks.madeUp);
    if (hasSuppliedMark(item)) held.suppliedDate = item.updated;
    if (hasSeenMark(item)) held.isFirstSeen = true;
    if (this.keepsAllDates && item.source?.id) held.sourceDate = instantOf(item.source.updated);
    this.entries.push(held);
  }

  addTombstone(tombstone: DeletedEntry, home: InputDocument, isExtra = false): void {
    const held = {
      index: this.#spool.put(tombstone),
      home,
      hasSource: tombstone.source !== undefined,
      prefixes: this.#shared(prefixesOf(tombstone).join(' ')),
    };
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
      isInferred: markOf(tombstone, 'inferred') !== undefined,
    });
  }
}
