import { instantOf, readable } from '../dates/dates.js';
import { quote } from '../diagnostics.js';
import { keyOf } from '../identity/key.js';
import { type Traits, traitsOf } from '../identity/traits.js';
import { emptyFeed } from '../model/edit.js';
import { feedIdOf, idSeedOf, originOf, withGuidOf } from '../model/ids.js';
import { marked, markOf } from '../model/marks.js';
import { instantFromTime } from '../model/options.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import { SourceInjector, withParts, withSourceId, withTrailer } from '../model/source.js';
import type { UnreadEntry } from '../model/stage.js';
import { withDatesOf } from '../model/supplied-date.js';
import { detached } from '../xml/characters.js';
import { decidedAmongContenders } from './contenders.js';
import { decide, type Outcome } from './decide.js';
import { explanationOf, isPlainNews } from './decisions.js';
import type { Evidence } from './evidence.js';
import { memoryOf } from './memory.js';
import type { ReconcileOptions, TombstoneOptions } from './options.js';
import {
  archivesIn,
  type Held,
  type HeldTombstone,
  hasArrived,
  type InputDocument,
  type Records,
  type Role,
  type Version,
  versionOf,
} from './versions.js';

/** Where records wait. The caller chooses it, so that deciding does no I/O of its own. */
export interface RecordStore {
  /** Gives the index to get the record back by. */
  put(item: Item): number;
  get(index: number): Item;
  clear(): void;
}

/** Puts an archive's rank below that of any input. */
const ARCHIVE_LEAD = 2 ** 30;

const byRank = (a: InputDocument, b: InputDocument): number => a.rank - b.rank;

/** Everything that a run has been given: keys in memory, records in the store. */
export class Collection implements Records {
  documents: InputDocument[] = [];
  versions: Version[] = [];
  tombstones: HeldTombstone[] = [];
  /** Stored versions that stay as they are. The decider is not told of them. */
  bystanders: ReadonlySet<Version> = new Set();
  /** Tombstones with no `ref` or no readable `when`. */
  useless: Held[] = [];
  /** The run has an archive, though that may be empty yet. */
  hasArchive = false;
  /** Strings that many keys have. */
  readonly #strings = new Map<string, string>();
  readonly #injectors = new Map<InputDocument, SourceInjector>();
  #current: InputDocument | undefined;
  #role: Role = 'input';
  #file: string | undefined;

  constructor(
    private readonly store: RecordStore,
    readonly options: TombstoneOptions = {},
  ) {
    instantFromTime(options.expire);
  }

  /** The documents that follow have this role, until another is given. */
  begin(role: Role): void {
    this.#role = role;
    this.hasArchive ||= role === 'archive';
    this.nextInput();
  }

  nextInput(file?: string): void {
    this.#current = undefined;
    this.#file = file;
  }

  write(record: AtomRecord): void {
    if (record.kind === 'feed') this.#current = this.#newDocument(record);
    else if (record.kind === 'entry') this.writeUnread(record);
    else if (record.kind === 'deleted-entry') this.addTombstone(record, this.#documentFor(record));
    else {
      this.#current ??= this.#newDocument(undefined);
      // The keys that have been made so far point at this object.
      Object.assign(this.#current, { feed: withTrailer(this.#current.feed ?? emptyFeed(), record) });
    }
  }

  /** With no `unread` to load it by, the entry goes into the store. */
  writeUnread(entry: Entry, unread?: UnreadEntry): void {
    const document = this.#documentFor(entry);
    const proof = document.role === 'archive' ? undefined : (document.feed ?? entry.source);
    const key = keyOf(entry, this.#originOf(entry, document), document.idSeed, proof);
    const [index, prefixes] = unread ? [-1, ''] : [this.store.put(entry), this.#shared(prefixesOf(entry).join(' '))];
    this.versions.push(versionOf(entry, key, { document, index, unread, prefixes }));
  }

  /** The items that follow are those of a document whose head came earlier. */
  resume(document: InputDocument): void {
    this.#current = document;
  }

  /** A tombstone from outside the inputs. `feed` is the one it came in, if any. */
  addExtra(tombstone: DeletedEntry, feed: Feed | undefined): void {
    const feedId = feed?.id || undefined;
    this.addTombstone(
      tombstone,
      { feed, feedId, idSeed: undefined, feedKey: -1, role: 'input', rank: Number.MAX_SAFE_INTEGER },
      true,
    );
  }

  addTombstone(tombstone: DeletedEntry, document: InputDocument, isExtra = false): void {
    const held = {
      index: this.store.put(tombstone),
      document,
      hasSource: tombstone.source !== undefined,
      prefixes: this.#shared(prefixesOf(tombstone).join(' ')),
    };
    const when = instantOf(tombstone.when);
    if (!tombstone.ref || when === undefined) {
      const lack = readable(tombstone.when) ? 'has no ref' : `for ${quote(tombstone.ref ?? '')} has no readable date`;
      this.options.onWarning?.({ code: 'useless-tombstone', message: `a tombstone ${lack}, and deletes nothing` });
      if (!isExtra) this.useless.push(held);
      return;
    }
    const origin = this.#originOf(tombstone, document);
    this.tombstones.push({
      ...held,
      ref: detached(tombstone.ref),
      when,
      origin,
      feedKey: held.hasSource ? undefined : isExtra ? feedIdOf(document.feed) : document.feedKey,
      anyOrigin: Boolean(this.options.anySource) || (isExtra && origin === undefined),
      isExtra,
      hides: markOf(tombstone, 'hides')?.split(' '),
      isInferred: markOf(tombstone, 'inferred') !== undefined,
    });
  }

  /** What has been gathered, as the decider takes it. */
  evidence(memory = memoryOf(archivesIn(this))): Evidence {
    const byDocument = (a: Held, b: Held): number => byRank(a.document, b.document);
    const versions = this.versions.filter((version) => !this.bystanders.has(version)).sort(byDocument);
    const tombstones = this.tombstones.toSorted(byDocument);
    const gathered = { documents: this.documents.toSorted(byRank), versions, tombstones, hasArchive: this.hasArchive };
    return { ...gathered, memory, records: this, stale: new Set(), decisions: [], warnings: [] };
  }

  /** Runs the decider, and passes on what that has to say. */
  decide(options: ReconcileOptions): Outcome {
    const evidence = this.evidence(options.memory);
    const outcome = decidedAmongContenders(evidence, options) ?? decide(evidence, options);
    for (const warning of outcome.warnings) options.onWarning?.(warning);
    for (const decision of options.explain ? outcome.decisions : [])
      if (!isPlainNews(decision)) options.explain?.(explanationOf(decision, this));
    return outcome;
  }

  entry(version: Version): Entry {
    const { takesIdOf, takesDatesOf, alias, origin, hasMoved } = version;
    const read = version.unread?.load() ?? (this.store.get(version.index) as Entry);
    const own = takesDatesOf ? withDatesOf(this.entry(takesDatesOf), read) : read;
    const renamed = takesIdOf ? withGuidOf(this.entry(takesIdOf), own) : own;
    const entry = takesIdOf && alias !== undefined ? marked(renamed, 'alias', alias) : renamed;
    return entry.source?.id && origin && hasMoved ? withSourceId(entry, origin) : entry;
  }

  /** The item with its document's feed, if that has one, as its source. */
  withSource<Kind extends Item>(item: Kind, document: InputDocument): Kind {
    if (!document.feed) return item;
    const injector = this.#injectors.get(document) ?? new SourceInjector(document.feed, document.feedId);
    this.#injectors.set(document, injector);
    return injector.inject(item);
  }

  traitsOf(version: Version): Traits {
    return traitsOf(this.entry(version));
  }

  /** A tombstone with no source takes that of the entry it deleted, so that it goes on counting elsewhere. */
  tombstone(held: Held & Partial<HeldTombstone>): DeletedEntry {
    const tombstone = held.made ?? (this.store.get(held.index) as DeletedEntry);
    if (held.hasMoved && held.origin) return withSourceId(tombstone, held.origin);
    if (!held.takesSourceOf) return tombstone;
    const { source, namespaces } = this.entry(held.takesSourceOf);
    return withParts(tombstone, { source }, namespaces);
  }

  /** Leaves what is stored, to be compared with other inputs. */
  forgetInputs(): void {
    this.documents = this.documents.filter(({ role }) => role !== 'input');
    this.versions = this.versions.filter((version) => !hasArrived(version));
    this.tombstones = this.tombstones.filter((tombstone) => !hasArrived(tombstone));
    this.useless = this.useless.filter((tombstone) => !hasArrived(tombstone));
  }

  close(): void {
    this.store.clear();
  }

  #documentFor({ standalone }: Item): InputDocument {
    if (standalone) return this.#newDocument(undefined);
    this.#current ??= this.#newDocument(undefined);
    return this.#current;
  }

  #newDocument(input: Feed | undefined): InputDocument {
    const feed = structuredClone(input);
    const feedId = feedIdOf(feed);
    const feedKey = feedId ?? this.documents.length;
    const rank = this.documents.length - (this.#role === 'archive' ? ARCHIVE_LEAD : 0);
    const document = { feed, feedId, idSeed: idSeedOf(feed), feedKey, rank, role: this.#role, file: this.#file };
    this.documents.push(document);
    return document;
  }

  #originOf(item: Item, { feedId }: InputDocument): string | undefined {
    const origin = originOf(item, feedId);
    if (origin === undefined || origin === feedId) return origin && feedId;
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
}
