import { quote } from '../../diagnostics.js';
import { Collection } from '../../holding/collection.js';
import { fileOf, type HeldEntry, type HeldTombstone, type InputDocument, prefixesAmong } from '../../holding/held.js';
import { identify } from '../../holding/identify.js';
import { inferDeletions } from '../../holding/infer.js';
import { distinctTombstones, settle } from '../../holding/settle.js';
import { later } from '../../model/dates.js';
import { dateOf } from '../../model/derived.js';
import { edited, withoutChange } from '../../model/edit.js';
import { NO_ORIGIN } from '../../model/ids.js';
import { marked, markOf } from '../../model/marks.js';
import { dateFromTime } from '../../model/options.js';
import { compareText, groupBy } from '../../model/order.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../../model/records.js';
import { SourceInjector, withSourceId } from '../../model/source.js';
import type { Stage, StoredEntry } from '../../model/stage.js';
import { withoutSuppliedDate, withSeenMark, withSuppliedMark } from '../../model/supplied-date.js';
import { Bounds } from './bounds.js';
import { CopyChooser } from './copies.js';
import { Dating } from './dating.js';
import { Deduper } from './dedupe.js';
import { MergeHead } from './head.js';
import { checkMergeOptions, type MergeOptions } from './options.js';
import { sorted } from './sort.js';

/** The archive counts as the first input, though it is read last, so that its lock is held briefly. */
function inInputOrder<Held extends { home: InputDocument }>(held: readonly Held[]): Held[] {
  return [...held.filter(({ home }) => home.isArchive), ...held.filter(({ home }) => !home.isArchive)];
}

export class MergeStage implements Stage {
  readonly isSettled = true;
  currentFile: string | undefined;
  prefixes: Set<string> | undefined;
  readonly #collection: Collection;
  readonly #dating: Dating;
  /** In an archive, the present time is when an entry was first seen, and counts as its date from then on. */
  #isArchive = false;
  readonly #bounds: Bounds;
  readonly #injectors = new Map<InputDocument, SourceInjector>();

  constructor(private readonly options: MergeOptions = {}) {
    checkMergeOptions(options);
    const needsAllDates = options.sort === 'published' || Boolean(options.inferDeletions || options.dedupe?.length);
    this.#collection = new Collection(options, needsAllDates);
    this.#dating = new Dating(dateFromTime(options.now));
    this.#bounds = new Bounds(options);
  }

  write(record: AtomRecord): void {
    this.#collection.add(record);
  }

  writeStored(outline: Entry, stored: StoredEntry): void {
    if (this.#isArchive) this.#collection.addStored(outline, stored);
    else this.write(stored.load());
  }

  nextInput(file?: string): void {
    this.#collection.nextInput(file);
  }

  /** What follows is the stored result of earlier merges. */
  beginArchive(): void {
    this.#isArchive = true;
    this.#collection.nextInput(undefined, true);
  }

  *end(): Iterable<AtomRecord> {
    const { keepRevisions, dropTombstones } = this.options;
    const collection = this.#collection;
    identify(collection, this.options.perSource);
    if (this.options.inferDeletions) inferDeletions(collection, Boolean(this.options.complete), this.#dating.now);
    const settlement = settle(collection, keepRevisions);
    const head = new MergeHead(collection.documents, this.options);
    const entries = this.#bounds.withinLimits(this.#chosen(inInputOrder(settlement.survivors), head));
    const tombstones = distinctTombstones(inInputOrder(settlement.tombstones), keepRevisions);
    tombstones.sort((a, b) => compareText(b.when, a.when) || compareText(a.ref, b.ref));

    this.prefixes = prefixesAmong(entries, tombstones);
    const hasNews = [entries, tombstones].some((list) => list.some(({ home }) => !home.isArchive));
    const built = this.#withDropped(head.build(this.#newestDate(entries, tombstones[0]), hasNews, this.#dating.now));
    // Only in Atom are equal ids revisions.
    const feed: Feed = keepRevisions ? { ...built, format: 'atom-1.0' } : built;
    yield entries.length > 0 && entries.every((held) => this.#isLast(held)) ? withSuppliedMark(feed) : feed;
    for (const held of tombstones) {
      const tombstone = this.#placed(collection.tombstone(held), held.home, head, feed);
      yield tombstone.source?.id || held.home.feedId !== undefined ? tombstone : withSourceId(tombstone, NO_ORIGIN);
    }
    if (!dropTombstones) yield* this.#uselessTombstones(head, feed);
    for (const held of entries) {
      const staysAsItIs = held.date !== undefined && !held.namesake && held.home.feedId === head.ownId;
      if (!(staysAsItIs && held.stored?.copy())) yield this.#placed(this.#completed(held), held.home, head, feed);
    }
  }

  close(): void {
    this.#collection.close();
  }

  *#uselessTombstones(head: MergeHead, feed: Feed): Iterable<DeletedEntry> {
    const seen = new Set<string>();
    for (const held of inInputOrder(this.#collection.useless)) {
      const tombstone = this.#collection.tombstone(held);
      if (seen.size < seen.add(JSON.stringify([tombstone.ref, tombstone.when])).size)
        yield this.#placed(tombstone, held.home, head, feed);
    }
  }

  /** An archive notes how far it has dropped entries, so that no other command takes them for new. */
  #withDropped(feed: Feed): Feed {
    const archive = this.#collection.documents.find(({ isArchive }) => isArchive)?.feed;
    const before = archive && markOf(archive, 'dropped');
    const { newestDropped } = this.#bounds;
    const dropped = later(
      this.#bounds.stillDrops(before) ? before : undefined,
      newestDropped && dateOf(this.#collection.entry(newestDropped)),
    );
    return this.#isArchive && dropped ? marked(feed, 'dropped', dropped) : feed;
  }

  #isLast(held: HeldEntry): boolean {
    return !this.#isArchive && this.#dating.isByClock(held);
  }

  /** The id and date go into the record now: in the merged feed they could not be worked out again. */
  #completed(held: HeldEntry): Entry {
    const entry = withoutChange(withoutSuppliedDate(this.#collection.entry(held)));
    if (held.date !== undefined) return entry.id === held.id ? entry : edited(entry, { id: held.id });
    if (entry.updated !== undefined) {
      const message = `the unreadable date ${quote(entry.updated)} is replaced`;
      this.options.onWarning?.({ code: 'date-not-written', message, ...fileOf(held.home) });
    }
    const dated = edited(entry, { id: held.id, updated: this.#dating.supplied(held) });
    return this.#isArchive ? withSeenMark(dated) : this.#isLast(held) ? withSuppliedMark(dated) : dated;
  }

  #placed<Kind extends Item>(input: Kind, home: InputDocument, head: MergeHead, feed: Feed): Kind {
    this.currentFile = home.file;
    const item = input.standalone ? edited(input, { standalone: undefined } as Partial<Kind>) : input;
    if (home.feed === undefined || (home.feedId !== undefined && home.feedId === head.ownId)) {
      return edited(item, { lang: item.lang ?? home.feed?.lang } as Partial<Kind>, feed);
    }
    const injector = this.#injectors.get(home) ?? new SourceInjector(home.feed, home.feedId);
    this.#injectors.set(home, injector);
    const injected = injector.inject(item);
    return injected.kind === 'entry' && injected.author === undefined ? edited(injected, {}, feed) : injected;
  }

  /** The copies to write, in their order. */
  #chosen(copies: readonly HeldEntry[], head: MergeHead): HeldEntry[] {
    const { keepRevisions, sort = 'updated', dedupe = [], onWarning } = this.options;
    const chooser = new CopyChooser(this.#collection, this.#dating, onWarning);
    let chosen: HeldEntry[] = [];
    for (const all of groupBy(copies, ({ identity }) => identity).values()) {
      const group = this.#bounds.withinDates(all);
      if (group.length === 0) continue;
      if (keepRevisions) for (const revision of chooser.revisions(group)) chosen.push(revision);
      else chosen.push(chooser.best(group));
    }
    for (const by of new Set(dedupe)) chosen = new Deduper(this.#collection).deduped(chosen, by);
    if (sort === 'none') return chosen;
    return sorted(chosen, copies, {
      dating: this.#dating,
      byPublished: sort === 'published',
      isMerged: head.isMerged,
      isLast: (held) => this.#isLast(held),
    });
  }

  #newestDate(entries: readonly HeldEntry[], tombstone: HeldTombstone | undefined): string | undefined {
    const dating = this.#dating;
    const dated = entries.filter((held) => !this.#isLast(held));
    const candidates = dated.length > 0 ? dated : entries;
    const entry = candidates.reduce(
      (a, b) => (a && compareText(dating.of(a), dating.of(b)) >= 0 ? a : b),
      candidates[0],
    );
    if (tombstone && compareText(tombstone.when, entry && dating.of(entry)) > 0)
      return this.#collection.tombstone(tombstone).when;
    return entry && (entry.date === undefined ? dating.supplied(entry) : dateOf(this.#collection.entry(entry)));
  }
}
