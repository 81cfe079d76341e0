import { dateOfInstant, later, secondsOf, secondsOfInstant } from '../base/dates/dates.js';
import { AtompipeError, type Warn } from '../base/diagnostics.js';
import { digestOf } from '../base/digest.js';
import { Spool } from '../base/io/spool.js';
import { once } from '../base/once.js';
import type { RecordSpool } from '../decide/collection.js';
import { Collection } from '../decide/collection.js';
import type { Outcome } from '../decide/decide.js';
import { decide } from '../decide/decide.js';
import { inferredTombstone, newestOfEach } from '../decide/deletions/tombstones.js';
import type { ReconcileOptions } from '../decide/options.js';
import { entryOf, tombstoneOf, traitsOfVersion } from '../decide/records.js';
import { type Dropped, droppedText } from '../decide/undated.js';
import type { Posts } from '../decide/versions.js';
import {
  archivesIn,
  hasArrived,
  type InputDocument,
  isStored,
  postDigestOf,
  prefixesAmong,
  type Version,
} from '../decide/versions.js';
import { ARCHIVE_PARSING, createReader } from '../formats/reading/reader.js';
import { dateOf } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { hasLooseId } from '../model/identity/key.js';
import { likenessKeysOf } from '../model/identity/same-post.js';
import { traitsOf } from '../model/identity/traits.js';
import { entryIdOf } from '../model/ids.js';
import { listMarkOf, marked, markOf, unmarked } from '../model/marks.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import { privateIdOf } from '../model/privacy/conceal.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../model/records.js';
import { isItem } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import { withSourceId } from '../model/source.js';
import { ownDateOf, withoutSuppliedDate, withSeenMark, withSuppliedMark } from '../model/supplied-date.js';
import { FilterStage } from '../streams/filter.js';
import { type MissingPost, TOMBSTONE_LIFE } from './confirm.js';
import type { CopyContents } from './copy-file.js';
import { pinned } from './copy-head.js';
import type { FetchedDocument } from './document.js';
import { itemKeyOf } from './pages.js';
import type { Privacy } from './privacy.js';
import type { Subscription } from './subscription.js';

/** One reply is in memory anyway. */
class RecordList implements RecordSpool {
  readonly #items: Item[] = [];
  readonly put = (item: Item): number => this.#items.push(item) - 1;
  readonly get = (index: number): Item => this.#items[index] as Item;
  readonly clear = (): void => void this.#items.splice(0);
}

/** The next copy of a feed. It shows what the feed shows, under the ids and first dates that decide() finds in the last copy. */
export class NextCopy {
  readonly #collection: Collection;
  readonly #pages: InputDocument[] = [];
  readonly #resumedPages = new Set<number | undefined>();
  /** The entries of the copy, once settle() has chosen them. */
  #entries: Version[] = [];
  /** Those that the feed has, whether or not a filter keeps them. */
  #present: Version[] = [];
  #stored: Version[] = [];
  #hidden: string[] = [];
  #tombstones: DeletedEntry[] = [];
  #storedKeys: Set<string> | undefined;
  readonly #privateId = once(() => privateIdOf(this.subscription.address));

  constructor(
    private readonly subscription: Subscription,
    private readonly now: string,
    isPaged: boolean,
    warn: Warn,
    /** Without a next run to remember it, the day on which a post is first seen means nothing. */
    private readonly isKept = true,
  ) {
    this.#collection = new Collection(isPaged ? new Spool() : new RecordList(), { onWarning: warn });
  }

  /** Call it first. A copy that someone has damaged is replaced; only the dates of its undated entries are lost. */
  async takeLast(bytes: Buffer): Promise<void> {
    this.#collection.begin('archive');
    const reader = createReader(ARCHIVE_PARSING, { emit: (record) => this.#collection.write(this.#revealed(record)) });
    await reader
      .write(bytes)
      .then(() => reader.end())
      .catch((error) => (error instanceof AtompipeError ? undefined : Promise.reject(error)));
  }

  /** The last copy of a private feed is compared with the pages under the feed's address. */
  #revealed(record: AtomRecord): AtomRecord {
    const { address } = this.subscription;
    const id = isItem(record) ? record.source?.id : record.id;
    if (!id?.startsWith('urn:uuid:') || id !== this.#privateId()) return record;
    return isItem(record) ? withSourceId(record, address) : { ...record, id: address };
  }

  takePage({ feed, items }: FetchedDocument, isResumed = false): void {
    const { formerAddresses = [] } = this.subscription;
    const collection = this.#collection;
    collection.begin('input');
    collection.write(marked(unmarked(feed), 'was', formerAddresses.join(' ')));
    this.#pages.push(collection.documents.at(-1) as InputDocument);
    if (isResumed) this.#resumedPages.add(collection.documents.at(-1)?.rank);
    for (const item of items) collection.write(pinned(item, this.subscription));
  }

  get last(): Feed | undefined {
    return archivesIn(this.#collection)[0]?.feed;
  }

  /** Whether the last copy had this entry, or had left it out by its filter. */
  had(entry: Entry): boolean {
    const collection = this.#collection;
    this.#storedKeys ??= new Set([
      ...collection.versions.filter(isStored).map((version) => itemKeyOf(entryOf(version))),
      ...listMarkOf(this.last, 'hidden'),
    ]);
    return (
      this.#storedKeys.has(itemKeyOf(entry)) ||
      this.#storedKeys.has(digestOf(entryIdOf(entry, this.subscription.address)))
    );
  }

  /**
   * Chooses the entries, once all pages have been taken. With `history`, those of the last copy stay too: all of them if
   * the pages are `incomplete`, else those that the pages do not show to be deleted.
   */
  settle(history?: 'complete' | 'incomplete'): void {
    const { versions } = this.#decide(this.#collection.postsIn('input'));
    const stored = versions.filter(isStored);
    this.#stored = stored;
    const firstIn = new Map<unknown, InputDocument>();
    // In one Atom document, equal ids are revisions. Any other repeat is the same item.
    const present = versions.filter(hasArrived).filter((version) => {
      const first = firstIn.get(version.post);
      if (!first) firstIn.set(version.post, version.document);
      return !first || (first === version.document && !hasLooseId(version));
    });
    this.#present = present.map((version) => this.#withFirstDate(version));
    const absent = stored.filter(({ post }) => !firstIn.has(post));
    const deleted = new Set(history === 'complete' && this.#resumedPages.size === 0 ? this.#deletedPosts() : []);
    const isResumed = ({ document }: Version): boolean => this.#resumedPages.has(document.rank);
    const all = [
      ...this.#present.filter((version) => !isResumed(version)),
      ...(history ? absent.filter((version) => !deleted.has(version.id)) : []),
      ...this.#present.filter(isResumed),
    ];
    this.#entries = this.#filtered(all);
    const kept = new Set(this.#entries);
    const hidden = all.filter((version) => !kept.has(version)).map(postDigestOf);
    this.#hidden = [
      ...new Set([...hidden, ...(history && this.subscription.filters ? listMarkOf(this.last, 'hidden') : [])]),
    ].sort();
    this.#tombstones = this.#keptTombstones(history !== undefined);
  }

  /** The posts that have left since the last copy, and of which nothing in the feed could be a new version. */
  missingPosts(waiting: readonly MissingPost[]): MissingPost[] {
    const known = new Set([...this.#present, ...this.#entries].map(({ id }) => id));
    for (const { ref = '' } of this.#tombstones) known.add(ref);
    const left = this.#stored.filter(({ id }) => !known.has(id));
    const arrived = left.length > 0 ? this.#present.filter(({ post }) => !post?.isStored) : [];
    const likenesses = new Set(
      arrived.flatMap((version) => likenessKeysOf('preventsDeletion', traitsOfVersion(version))),
    );
    const fresh = left.flatMap((version) => {
      const entry = entryOf(version);
      const mayBeRenamed = likenessKeysOf('preventsDeletion', traitsOf(entry)).some((key) => likenesses.has(key));
      return entry.url && !mayBeRenamed ? { id: version.id, url: entry.url, date: dateOf(entry) } : [];
    });
    return [...waiting.filter(({ id }) => !known.has(id)), ...fresh];
  }

  /** The pages that the last copy gave for the posts that the feed still has. */
  formerPages(): string[] {
    const listed = new Set(this.#present.map(({ post }) => post));
    const stayed = this.#stored.filter(({ post }) => listed.has(post));
    return stayed.flatMap((version) => entryOf(version).url ?? []);
  }

  listedPages(): string[] {
    return this.#present.flatMap((version) => entryOf(version).url ?? []);
  }

  addTombstones(gone: readonly MissingPost[]): void {
    for (const { id, date } of gone) this.#tombstones.push(inferredTombstone(id, later(this.now, date)));
  }

  /** When the first of our own tombstones is due to go, in seconds. */
  get expiry(): number | undefined {
    const times = this.#tombstones
      .filter((tombstone) => markOf(tombstone, 'inferred'))
      .map(({ when }) => secondsOf(when) ?? 0);
    return times.length > 0 ? times.reduce((a, b) => Math.min(a, b)) + TOMBSTONE_LIFE : undefined;
  }

  contentsUnder(feed: Feed, privacy: Privacy): CopyContents {
    const { formerAddresses = [], filters } = this.subscription;
    let head = formerAddresses.length > 0 ? marked(feed, 'was', formerAddresses.join(' ')) : feed;
    if (filters)
      head = marked(
        marked(head, 'filter', digestOf(filters.map(({ text }) => text).join('\n'))),
        'hidden',
        this.#hidden.join(' '),
      );
    const entries = this.#entries;
    const firstDates = this.#present.length === 0 && this.#firstDates();
    if (firstDates) head = marked(head, 'dates', firstDates);
    const newest = (): string | undefined =>
      entries.map(({ date, suppliedDate }) => (date ? dateOfInstant(date) : suppliedDate)).reduce(later, undefined);
    const document = this.#pages[0] as InputDocument;
    const prefixes = prefixesAmong(entries.map((each) => (each.document === document ? each : { ...each, document })));
    for (const prefix of [OWN_PREFIX, ...this.#tombstones.flatMap(prefixesOf)]) prefixes.add(prefix);
    if (!ownDateOf(head)) head = withSuppliedMark(edited(withoutSuppliedDate(head), { updated: newest() ?? this.now }));
    return {
      head,
      concealed: privacy.concealerFor(head),
      prefixes,
      count: entries.length,
      isFirst: !this.#collection.hasArchive,
      items: () => this.#items(),
    };
  }

  close(): void {
    this.#collection.close();
  }

  *#items(): Iterable<Item> {
    yield* this.#tombstones;
    for (const version of this.#entries) {
      const own = withoutSuppliedDate(entryOf(version));
      const entry = own.id === version.id ? own : edited(own, { id: version.id });
      const dated = version.date === undefined && edited(entry, { updated: version.suppliedDate });
      yield !dated ? entry : this.isKept ? withSeenMark(dated, version.isBacklog) : withSuppliedMark(dated);
    }
  }

  /** An empty reply is mostly a server's slip, and the posts will be back. */
  #firstDates(): string | undefined {
    const dates = this.#stored
      .filter(({ isFirstSeen }) => isFirstSeen)
      .map((version): [string, Dropped] => [
        postDigestOf(version),
        { date: entryOf(version).updated ?? this.now, isBacklog: Boolean(version.isBacklog) },
      ]);
    return droppedText(new Map(dates)) || (this.last && markOf(this.last, 'dates'));
  }

  /** A copy passes tombstones on, and applies none. Nor does it take a post under a new id for an old one: an archive does both. */
  #decide(snapshots: Omit<Posts, 'tombstones'>, options: ReconcileOptions = {}): Outcome {
    const stored = { ...this.#collection.postsIn('archive'), tombstones: [] };
    const [of = '', dropped] = [this.last?.id, this.last && markOf(this.last, 'dates')];
    const memory = new Map(dropped ? [[of, { of, dropped }]] : []);
    return decide(stored, { ...snapshots, tombstones: [] }, memory, { exactIds: true, now: this.now, ...options });
  }

  /** An undated post keeps the date on which it was first seen, and any other has the date that its feed gives it. */
  #withFirstDate(version: Version): Version {
    const { date, post, suppliedDate = this.now, isBacklog, document } = version;
    if (date !== undefined) return { ...version, takesDatesOf: undefined };
    if (post?.first.isFirstSeen)
      return { ...version, suppliedDate: entryOf(post.first).updated, isBacklog: post.first.isBacklog };
    return { ...version, suppliedDate, isBacklog: isBacklog || document.rank !== this.#pages[0]?.rank };
  }

  /** The ids of the posts that all the pages together show to be deleted. */
  #deletedPosts(): string[] {
    const document = this.#pages[0] as InputDocument;
    const snapshot = { documents: [document], versions: this.#present.map((version) => ({ ...version, document })) };
    const { tombstones } = this.#decide(snapshot, { areIdsFinal: true, inferDeletions: true, cannotWait: true });
    return tombstones.map(({ ref }) => ref);
  }

  #filtered(versions: Version[]): Version[] {
    return (this.subscription.filters ?? []).reduce((left, { options }) => {
      const filter = new FilterStage(options);
      filter.write(this.#pages[0]?.feed as Feed, () => {});
      return left.filter((version) => {
        let passes = false;
        filter.write({ ...entryOf(version), id: version.id }, () => {
          passes = true;
        });
        return passes;
      });
    }, versions);
  }

  /** The feed's own, and ours until their time is up or their post is back. */
  #keptTombstones(keepsHistory: boolean): DeletedEntry[] {
    const { tombstones } = this.#collection;
    const present = new Set(this.#present.map(({ id }) => id));
    const oldest = (secondsOf(this.now) ?? 0) - TOMBSTONE_LIFE;
    const carried = tombstones.filter(
      (held) =>
        isStored(held) &&
        !present.has(held.ref) &&
        (held.isInferred ? secondsOfInstant(held.when) > oldest : keepsHistory),
    );
    const all = newestOfEach([...tombstones.filter(hasArrived), ...carried], ({ ref, when }) => `${when} ${ref}`);
    return all.map((held) => tombstoneOf(held));
  }
}
