import { instantOf, isUnset, later } from '../../dates/dates.js';
import { quote } from '../../diagnostics.js';
import { readsTheSame } from '../../identity/traits.js';
import { Spool } from '../../io/spool.js';
import { dateOf } from '../../model/derived.js';
import { edited, withoutChange } from '../../model/edit.js';
import { NO_ORIGIN } from '../../model/ids.js';
import { isBin, isKeptArchive, marked, markOf, withOwnElements, withUnreadableDatesMarked } from '../../model/marks.js';
import { OWN_PREFIX } from '../../model/namespaces.js';
import { instantFromTime } from '../../model/options.js';
import { withoutNewAddress } from '../../model/podcast.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../../model/records.js';
import { withSourceId } from '../../model/source.js';
import { type Passed, type Stage, type UnreadEntry, withLoad } from '../../model/stage.js';
import { withoutSuppliedDate, withSeenMark, withSuppliedMark } from '../../model/supplied-date.js';
import { compareText } from '../../order.js';
import { Collection } from '../../reconcile/collection.js';
import type { Dating } from '../../reconcile/dating.js';
import type { Outcome } from '../../reconcile/decide.js';
import { decisionsOfKind, keptIn } from '../../reconcile/decisions.js';
import { elementsOf } from '../../reconcile/memory.js';
import { checkMergeOptions, type ReconcileOptions } from '../../reconcile/options.js';
import { optionsMarkOf } from '../../reconcile/remembered-options.js';
import { distinctTombstones } from '../../reconcile/settle.js';
import { newestFirst } from '../../reconcile/sort.js';
import {
  archivesIn,
  fileOf,
  type HeldTombstone,
  hasArrived,
  type InputDocument,
  isStored,
  prefixesAmong,
  type Version,
} from '../../reconcile/versions.js';
import { Descriptions } from './descriptions.js';
import { MergeHead } from './head.js';

/** A change to an archive. `reason` says why an entry leaves it. */
export interface EntryChange {
  change: 'new' | 'edited' | 'deleted';
  entry: Entry;
  reason?: string;
}

interface Decided {
  outcome: Outcome;
  head: MergeHead;
  entries: Version[];
  descriptions: Descriptions;
}

/** Whether a merge has nothing to write into it. */
function staysAsItIs(version: Version, { ownId }: MergeHead): boolean {
  const { date, takesIdOf, hasMoved, hasNewId, hasSource, document } = version;
  const isPlaced = document.feedId === ownId || (hasSource && hasArrived(version));
  return date !== undefined && isPlaced && !takesIdOf && !version.takesDatesOf && !hasMoved && !hasNewId;
}

export class MergeStage implements Stage<Passed> {
  readonly isSettled = true;
  currentFile: string | undefined;
  prefixes: Set<string> | undefined;

  #decision: Decided | undefined;

  constructor(
    private readonly options: ReconcileOptions = {},
    readonly collection = new Collection(new Spool(), options),
  ) {
    checkMergeOptions(options);
  }

  write(record: AtomRecord): void {
    this.collection.write(record);
  }

  writeUnread(outline: Entry, unread: UnreadEntry): void {
    this.collection.writeUnread(outline, unread);
  }

  nextInput(file?: string): void {
    this.collection.nextInput(file);
  }

  /** What follows is the stored result of earlier merges. */
  beginArchive(): void {
    this.collection.begin('archive');
  }

  /** Once all has been read: how the archive changes, with each entry as it is or was stored. */
  *changes(): Iterable<EntryChange> {
    for (const { kind, version, reason } of decisionsOfKind(
      this.decided().outcome.decisions,
      'new',
      'edited',
      'deleted',
    )) {
      const entry = { ...this.collection.entry(version), id: version.id };
      if (kind === 'new' || kind === 'edited') yield { change: kind, entry };
      else if (isStored(version)) yield { change: 'deleted', reason, entry };
    }
  }

  /** The stored entries that leave the archive, or whose title or text an edit replaces. */
  *lostEntries(): Iterable<Entry> {
    const { collection } = this;
    for (const { kind, version, before } of decisionsOfKind(this.decided().outcome.decisions, 'edited', 'deleted')) {
      if (kind === 'deleted' && isStored(version)) yield collection.entry(version);
      else if (before && !readsTheSame(collection.traitsOf(before), collection.traitsOf(version)))
        yield collection.entry(before);
    }
  }

  /** Whether the output is another feed than its inputs, by holding less. */
  protected get isSelection(): boolean {
    const { limit, limitPerSource, since, until } = this.options;
    return (limit ?? limitPerSource ?? since ?? until) !== undefined;
  }

  /** The head that the archive has had. */
  get storedFeed(): Feed | undefined {
    return archivesIn(this.collection)[0]?.feed;
  }

  /** Once all has been read. */
  decided(): Decided {
    if (this.#decision) return this.#decision;
    const outcome = this.collection.decide(this.options);
    const head = new MergeHead(outcome.evidence, this.options);
    const { bystanders } = this.collection;
    const entries = [...keptIn(outcome.decisions), ...bystanders];
    if (bystanders.size > 0) entries.sort(newestFirst(outcome.dating, this.options.sort === 'published'));
    this.#decision = { outcome, head, entries, descriptions: new Descriptions(outcome, head.ownId) };
    return this.#decision;
  }

  *end(): Iterable<Passed> {
    const collection = this.collection;
    const { outcome, head, entries, descriptions } = this.decided();
    const { dating } = outcome;
    const { keepRevisions, dropTombstones } = outcome.options;
    const tombstones = distinctTombstones(outcome.settlement.tombstones, keepRevisions).sort(
      (a, b) => compareText(b.when, a.when) || compareText(a.ref, b.ref),
    );

    this.prefixes = prefixesAmong(entries, tombstones);
    const hasNews = entries.some(hasArrived) || tombstones.some(hasArrived);
    const newest = this.#newestDate(entries, tombstones[0], dating);
    const own = head.build(newest, hasNews, dating.now);
    const built = collection.hasArchive
      ? this.#withMemory(descriptions.head(own), { ...outcome, memory: descriptions.memory })
      : this.isSelection
        ? withoutNewAddress(own)
        : own;
    if (built.namespaces?.[OWN_PREFIX] && collection.hasArchive) this.prefixes.add(OWN_PREFIX);
    // Only in Atom are equal ids revisions.
    const feed: Feed = keepRevisions ? { ...built, format: 'atom-1.0' } : built;
    yield entries.length > 0 && entries.every((version) => dating.isByClock(version)) ? withSuppliedMark(feed) : feed;
    for (const held of tombstones) yield this.tombstoneIn(feed, held);
    if (!dropTombstones) yield* this.#uselessTombstones(head, feed);
    for (const version of entries) {
      const load = (): Entry => this.entryIn(feed, version);
      this.currentFile = version.document.file;
      yield version.unread && staysAsItIs(version, head) && !descriptions.mayBeOutdated(version)
        ? withLoad(version.unread, load)
        : load();
    }
  }

  /** A kept entry as it stands in the result, whose head is `feed`. */
  entryIn(feed: Feed, version: Version): Entry {
    const { outcome, head, descriptions } = this.decided();
    return descriptions.current(
      this.#placed(this.#completed(version, outcome.dating), version.document, head, feed),
      version,
      feed,
    );
  }

  tombstoneIn(feed: Feed, held: HeldTombstone): DeletedEntry {
    const { head, descriptions } = this.decided();
    const tombstone = descriptions.current(
      this.#placed(this.collection.tombstone(held), held.document, head, feed),
      held,
      feed,
    );
    return tombstone.source?.id || held.document.feedId !== undefined ? tombstone : withSourceId(tombstone, NO_ORIGIN);
  }

  close(): void {
    this.collection.close();
  }

  *#uselessTombstones(head: MergeHead, feed: Feed): Iterable<DeletedEntry> {
    const seen = new Set<string>();
    for (const held of this.collection.useless.toSorted((a, b) => a.document.rank - b.document.rank)) {
      const tombstone = this.collection.tombstone(held);
      if (seen.size < seen.add(JSON.stringify([tombstone.ref, tombstone.when])).size)
        yield this.#placed(tombstone, held.document, head, feed);
    }
  }

  /** An archive notes its options, its sources, and how far it has dropped entries, so that none is taken for new. */
  #withMemory(head: Feed, { newestDropped, memory, options, turnedAway }: Outcome): Feed {
    const before = this.storedFeed && markOf(this.storedFeed, 'dropped');
    const dropped = later(
      compareText(instantOf(before), instantFromTime(options.since)) < 0 ? before : undefined,
      newestDropped && dateOf(this.collection.entry(newestDropped)),
    );
    const [remembered, elements] = [optionsMarkOf(options), elementsOf(memory)];
    let feed = dropped ? marked(head, 'dropped', dropped) : head;
    if (turnedAway) feed = marked(feed, 'turnedAway', turnedAway);
    if (remembered) feed = marked(feed, 'options', remembered);
    if (options.isBin || isBin(this.storedFeed)) feed = marked(feed, 'bin');
    const removed = this.storedFeed && markOf(this.storedFeed, 'removed');
    return withOwnElements(removed ? marked(feed, 'removed', removed) : feed, elements);
  }

  /** The id and date go into the record now: in the merged feed they could not be worked out again. */
  #completed(held: Version, dating: Dating): Entry {
    const entry = withoutChange(withoutSuppliedDate(this.collection.entry(held)));
    if (held.date !== undefined) return entry.id === held.id ? entry : edited(entry, { id: held.id });
    if (entry.updated !== undefined && !isUnset(entry.updated)) {
      const message = `the unreadable date ${quote(entry.updated)} is replaced`;
      this.options.onWarning?.({ code: 'date-not-written', message, ...fileOf(held.document) });
    }
    const dated = edited(withUnreadableDatesMarked(entry), { id: held.id, updated: dating.supplied(held) });
    return dating.isForArchive
      ? withSeenMark(dated, held.isBacklog)
      : dating.isByClock(held)
        ? withSuppliedMark(dated)
        : dated;
  }

  #placed<Kind extends Item>(input: Kind, document: InputDocument, head: MergeHead, feed: Feed): Kind {
    this.currentFile = document.file;
    const item = input.standalone ? edited(input, { standalone: undefined } as Partial<Kind>) : input;
    if (document.feed === undefined || (document.feedId !== undefined && document.feedId === head.ownId)) {
      return edited(item, { lang: item.lang ?? document.feed?.lang } as Partial<Kind>, feed);
    }
    const injected = this.collection.withSource(item, document);
    return injected.kind === 'entry' && injected.author === undefined ? edited(injected, {}, feed) : injected;
  }

  #newestDate(entries: readonly Version[], tombstone: HeldTombstone | undefined, dating: Dating): string | undefined {
    const dated = entries.filter((held) => !dating.isByClock(held));
    const candidates = dated.length > 0 ? dated : entries;
    const entry = candidates.reduce(
      (a, b) => (a && compareText(dating.of(a), dating.of(b)) >= 0 ? a : b),
      candidates[0],
    );
    if (tombstone && compareText(tombstone.when, entry && dating.of(entry)) > 0)
      return this.collection.tombstone(tombstone).when;
    return entry && (entry.date === undefined ? dating.supplied(entry) : dateOf(this.collection.entry(entry)));
  }
}

/** For a file that is merged with itself. If it is an archive, it must not forget what it knows. */
export class InPlaceMergeStage extends MergeStage {
  protected override get isSelection(): boolean {
    return false;
  }

  override write(record: AtomRecord): void {
    if (record.kind === 'feed' && isKeptArchive(record)) this.beginArchive();
    super.write(record);
  }
}
