import { instantOf, readable } from '../base/dates/dates.js';
import { quote } from '../base/diagnostics.js';
import { detached } from '../base/xml/characters.js';
import { emptyFeed } from '../model/edit.js';
import { feedIdOf, idSeedOf, originOf } from '../model/ids.js';
import { isKeptArchive, markOf } from '../model/marks.js';
import { instantFromTime } from '../model/options.js';
import type { Concealer } from '../model/privacy/conceal.js';
import type { AtomRecord, DeletedEntry, Feed, Item } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import { withTrailer } from '../model/source.js';
import type { TombstoneOptions } from './options.js';
import type { EntryKey, Held, HeldTombstone, InputDocument, Posts, RecordStore, Role, Version } from './versions.js';
import { archivesIn, byPlace, entryKeyOf, isStored, versionOf } from './versions.js';

/** Where the records of a collection wait. */
export interface RecordSpool extends RecordStore {
  /** Gives the index to get the record back by. */
  put(item: Item): number;
  clear(): void;
}

/** No input has so many documents. */
const RANKS_OF_INPUT = 2 ** 26;

/** Everything that a run has been given: keys in memory, records in a store. */
export class Collection implements Posts {
  documents: InputDocument[] = [];
  versions: Version[] = [];
  tombstones: HeldTombstone[] = [];
  /** Tombstones with no `ref` or no readable `when`. */
  useless: Held[] = [];
  /** The run has an archive, though that may be empty yet. */
  hasArchive = false;
  #current: InputDocument | undefined;
  #role: Role = 'input';
  #file: string | undefined;
  #input = 0;

  constructor(
    private readonly spool: RecordSpool,
    readonly options: TombstoneOptions = {},
    /** Takes the secrets of private feeds out of the inputs. Without it, they stay as they are written. */
    private readonly concealer?: Concealer,
  ) {
    instantFromTime(options.expire);
  }

  /** The documents that follow have this role, until another is given. */
  begin(role: Role): void {
    this.#role = role;
    this.hasArchive ||= role === 'archive';
    this.nextInput();
  }

  /** `place` is for inputs that are read out of their order. */
  nextInput(file?: string, place = this.#input + 1): void {
    this.#current = undefined;
    this.concealer?.nextInput();
    this.#file = file;
    this.#input = place;
  }

  write(given: AtomRecord): void {
    const record: AtomRecord = (this.#role !== 'archive' && this.concealer?.concealed(given)) || given;
    if (record.kind === 'feed') {
      // Ids are made from the feed as it is written.
      const idSeed = idSeedOf(given as Feed);
      this.#current = Object.assign(this.#newDocument(record), { idSeed: idSeed && detached(idSeed) });
    } else if (record.kind === 'deleted-entry') this.addTombstone(record, this.#documentFor(record));
    else if (record.kind === 'entry') {
      const document = this.#documentFor(record);
      this.versions.push(versionOf(entryKeyOf(record, document), document, this.spool.put(record)));
    } else {
      this.#current ??= this.#newDocument(undefined);
      // The keys that have been made so far point at this object.
      Object.assign(this.#current, { feed: withTrailer(this.#current.feed ?? emptyFeed(), record) });
    }
  }

  /** Adds a document whose records are in a store of their own. `keys` has one for each entry there, and none for a tombstone. */
  addStore(feed: Feed, store: RecordStore, keys: readonly (EntryKey | undefined)[]): void {
    const document = this.#newDocument(feed, store);
    for (const [index, key] of keys.entries()) {
      if (key) this.versions.push(versionOf(key, document, index));
      else this.#addTombstoneAt(index, store.get(index) as DeletedEntry, document, false);
    }
  }

  /** A tombstone from outside the inputs. `feed` is the one it came in, if any. */
  addExtra(tombstone: DeletedEntry, feed: Feed | undefined): void {
    const feedId = feed?.id || undefined;
    const outside = {
      store: this.spool,
      input: -1,
      feedKey: -1,
      role: 'input',
      rank: Number.MAX_SAFE_INTEGER,
    } as const;
    this.#addTombstoneAt(this.spool.put(tombstone), tombstone, { ...outside, feed, feedId, idSeed: undefined }, true);
  }

  addTombstone(tombstone: DeletedEntry, document: InputDocument): void {
    this.#addTombstoneAt(this.spool.put(tombstone), tombstone, document, false);
  }

  /** What has a role, in the order in which it was given. */
  postsIn(...roles: Role[]): Posts {
    const hasRole = ({ document }: Held): boolean => roles.includes(document.role);
    return {
      documents: this.documents.filter(({ role }) => roles.includes(role)).sort((a, b) => a.rank - b.rank),
      versions: this.versions.filter(hasRole).sort(byPlace),
      tombstones: this.tombstones.filter(hasRole).sort(byPlace),
    };
  }

  /** Puts in place of each record of the archives what `change` makes of it. */
  changeArchives(change: <Kind extends AtomRecord>(record: Kind) => Kind): void {
    const [archives, held] = [
      archivesIn(this),
      [...this.tombstones, ...this.useless, ...this.versions].filter(isStored),
    ];
    const role = this.#role;
    this.documents = this.documents.filter((document) => !archives.includes(document));
    this.versions = this.versions.filter((version) => !isStored(version));
    this.tombstones = this.tombstones.filter((tombstone) => !isStored(tombstone));
    this.useless = this.useless.filter((tombstone) => !isStored(tombstone));
    this.begin('archive');
    for (const archive of archives) {
      this.nextInput(archive.file);
      if (archive.feed) this.write(change(archive.feed));
      for (const { index } of held.filter(({ document }) => document === archive).sort(byPlace))
        this.write(change(archive.store.get(index)));
    }
    this.begin(role);
  }

  /** Takes what another collection has stored, to be compared with other inputs. Its records stay in that one's store. */
  shareArchiveOf(other: Collection): void {
    this.documents = archivesIn(other);
    this.versions = other.versions.filter(isStored);
    this.tombstones = other.tombstones.filter(isStored);
    this.useless = other.useless.filter(isStored);
    this.hasArchive = true;
  }

  close(): void {
    this.spool.clear();
  }

  #addTombstoneAt(index: number, tombstone: DeletedEntry, document: InputDocument, isExtra: boolean): void {
    const held = {
      index,
      document,
      hasSource: tombstone.source !== undefined,
      prefixes: prefixesOf(tombstone).join(' '),
    };
    const when = instantOf(tombstone.when);
    if (!tombstone.ref || when === undefined) {
      const lack = readable(tombstone.when) ? 'has no ref' : `for ${quote(tombstone.ref ?? '')} has no readable date`;
      this.options.onWarning?.({ code: 'useless-tombstone', message: `a tombstone ${lack}, and deletes nothing` });
      if (!isExtra) this.useless.push(held);
      return;
    }
    const origin = originOf(tombstone, document.feedId);
    const isOwners =
      document.role === 'archive' || (!isExtra && document.feed !== undefined && isKeptArchive(document.feed));
    this.tombstones.push({
      ...held,
      ref: detached(tombstone.ref),
      when,
      origin: origin && detached(origin),
      feedKey: held.hasSource ? undefined : isExtra ? feedIdOf(document.feed) : document.feedKey,
      anyOrigin: Boolean(this.options.anySource) || (isExtra && origin === undefined),
      isExtra,
      hides: isOwners ? markOf(tombstone, 'hides')?.split(' ') : undefined,
      isInferred: markOf(tombstone, 'inferred') !== undefined,
    });
  }

  #documentFor({ standalone }: Item): InputDocument {
    if (standalone) return this.#newDocument(undefined);
    this.#current ??= this.#newDocument(undefined);
    return this.#current;
  }

  #newDocument(given: Feed | undefined, store: RecordStore = this.spool): InputDocument {
    const [feed, role, input] = [structuredClone(given), this.#role, this.#input];
    const feedId = feedIdOf(feed);
    const rank = (role === 'archive' ? -1 : input) * RANKS_OF_INPUT + this.documents.length;
    const document = {
      store,
      input,
      feed,
      feedId,
      idSeed: idSeedOf(feed),
      feedKey: feedId ?? rank,
      rank,
      role,
      file: this.#file,
    };
    this.documents.push(document);
    return document;
  }
}
