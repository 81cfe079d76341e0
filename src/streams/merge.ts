import { AtompipeError, quote } from '../diagnostics.js';
import { SourceInjector, withSourceId } from '../formats/source.js';
import { type Instant, instantOf, readable } from '../model/dates.js';
import { dateOf } from '../model/derived.js';
import { edited, type FeedOverrides } from '../model/edit.js';
import { NO_ORIGIN } from '../model/ids.js';
import { compareText } from '../model/order.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../model/records.js';
import { withoutSuppliedDate } from '../model/supplied-date.js';
import {
  Collection,
  distinctTombstones,
  type HeldEntry,
  type HeldTombstone,
  type InputDocument,
  type TombstoneOptions,
} from './collection.js';
import { bringsNothingNew } from './merge-copies.js';
import { MergeHead } from './merge-head.js';
import { checkLimit, dateFromTime, type Stage, type Time } from './stage.js';

export const SORT_ORDERS = ['updated', 'published', 'none'] as const;

export interface MergeOptions extends TombstoneOptions, FeedOverrides {
  /** Keep equal ids of different origins apart. */
  perSource?: boolean;
  /** Keep every distinct `updated` of an entry, and the tombstones between them. */
  keepRevisions?: boolean;
  sort?: (typeof SORT_ORDERS)[number];
  limit?: number;
  /** The date for undated entries of undated feeds. */
  now?: Time;
}

/** The archive counts as the first input, though it is read last, so that its lock is held briefly. */
function inInputOrder<Held extends { home: InputDocument }>(held: readonly Held[]): Held[] {
  return [...held.filter(({ home }) => home.isArchive), ...held.filter(({ home }) => !home.isArchive)];
}

export class MergeStage implements Stage {
  readonly #collection: Collection;
  readonly #now: string;
  readonly #limit: number;
  readonly #injectors = new Map<InputDocument, SourceInjector>();

  constructor(private readonly options: MergeOptions = {}) {
    if (!SORT_ORDERS.includes(options.sort ?? 'none'))
      throw new AtompipeError('usage', `cannot sort by ${options.sort}`);
    this.#collection = new Collection(options, options.sort === 'published');
    this.#now = dateFromTime(options.now);
    this.#limit = checkLimit(options.limit);
  }

  write(record: AtomRecord): void {
    this.#collection.add(record);
  }

  nextInput(): void {
    this.#collection.nextInput();
  }

  /** What follows is the stored result of earlier merges. */
  beginArchive(): void {
    this.#collection.nextInput(true);
  }

  *end(): Iterable<AtomRecord> {
    const { keepRevisions, dropTombstones } = this.options;
    const collection = this.#collection;
    const settlement = collection.settle(keepRevisions);
    const entries = this.#sorted(this.#bestCopies(settlement.survivors)).slice(0, this.#limit);
    const tombstones = distinctTombstones(inInputOrder(settlement.tombstones), keepRevisions);
    tombstones.sort((a, b) => compareText(b.when, a.when) || compareText(a.ref, b.ref));

    const head = new MergeHead(collection.documents, this.options);
    const hasNews = [entries, tombstones].some((list) => list.some(({ home }) => !home.isArchive));
    const feed = head.build(this.#newestDate(entries, tombstones[0]), hasNews, this.#now);
    yield feed;
    for (const held of tombstones) {
      const tombstone = this.#placed(collection.tombstone(held), held.home, head, feed);
      yield tombstone.source?.id || held.home.feedId !== undefined ? tombstone : withSourceId(tombstone, NO_ORIGIN);
    }
    if (!dropTombstones) yield* this.#uselessTombstones(head, feed);
    for (const held of entries) yield this.#placed(this.#completed(held), held.home, head, feed);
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

  #suppliedDate({ feed }: InputDocument): string {
    return readable(feed?.updated) ?? this.#now;
  }

  #dateOf(held: HeldEntry): Instant | undefined {
    return held.date ?? instantOf(this.#suppliedDate(held.home));
  }

  #stored(held: HeldEntry): Entry {
    return withoutSuppliedDate(this.#collection.entry(held));
  }

  /** The id and date go into the record now: in the merged feed they could not be worked out again. */
  #completed(held: HeldEntry): Entry {
    const entry = this.#stored(held);
    if (entry.id && held.date !== undefined) return entry;
    if (held.date === undefined && entry.updated !== undefined) {
      this.options.onWarning?.({
        code: 'date-not-written',
        message: `the unreadable date ${quote(entry.updated)} is replaced`,
      });
    }
    return edited(entry, {
      id: held.id,
      updated: held.date === undefined ? this.#suppliedDate(held.home) : entry.updated,
    });
  }

  #placed<Kind extends Item>(input: Kind, home: InputDocument, head: MergeHead, feed: Feed): Kind {
    const item = input.standalone ? edited(input, { standalone: undefined } as Partial<Kind>) : input;
    if (home.feed === undefined || (home.feedId !== undefined && home.feedId === head.ownId)) {
      return edited(item, { lang: item.lang ?? home.feed?.lang } as Partial<Kind>, feed);
    }
    const injector = this.#injectors.get(home) ?? new SourceInjector(home.feed, home.feedId);
    this.#injectors.set(home, injector);
    const injected = injector.inject(item);
    return injected.kind === 'entry' && injected.author === undefined ? edited(injected, {}, feed) : injected;
  }

  #bestCopies(entries: readonly HeldEntry[]): HeldEntry[] {
    const { perSource, keepRevisions } = this.options;
    const best = new Map<string, HeldEntry>();
    const latest = new Map<string, HeldEntry>();
    for (const copy of inInputOrder(entries)) {
      let key = perSource ? JSON.stringify([copy.origin, copy.id]) : copy.id;
      if (keepRevisions) {
        // An undated copy is a revision only if it differs from the last one.
        const last = latest.get(key);
        if (last && copy.date === undefined && !this.#replaces(copy, last)) continue;
        if (!last || compareText(this.#dateOf(copy), this.#dateOf(last)) >= 0) latest.set(key, copy);
        key = `${this.#dateOf(copy)} ${key}`;
      }
      const holder = best.get(key);
      if (holder === undefined || this.#replaces(copy, holder)) best.set(key, copy);
    }
    return [...best.values()];
  }

  #replaces(copy: HeldEntry, holder: HeldEntry): boolean {
    const order = compareText(this.#dateOf(copy), this.#dateOf(holder));
    // A copy that got its source from atom-source may still update what an archive of that one feed holds.
    const isSecondHand =
      copy.hasSource && !holder.hasSource && !(holder.home.isArchive && copy.origin === holder.origin);
    if (order < 0 || (order === 0 && isSecondHand)) return false;
    const mayBeTheSame = copy.date === undefined || (order === 0 && holder.home.isArchive);
    return !mayBeTheSame || !bringsNothingNew(this.#stored(copy), this.#stored(holder));
  }

  #sorted(entries: HeldEntry[]): HeldEntry[] {
    const { sort = 'updated' } = this.options;
    if (sort === 'none') return entries;
    const keyOf = (held: HeldEntry): Instant | undefined => held.published ?? this.#dateOf(held);
    return entries.sort(
      (a, b) =>
        compareText(keyOf(b), keyOf(a)) ||
        compareText(a.id, b.id) ||
        compareText(this.#dateOf(b), this.#dateOf(a)) ||
        compareText(a.origin, b.origin),
    );
  }

  #newestDate(entries: readonly HeldEntry[], tombstone: HeldTombstone | undefined): string | undefined {
    const entry = entries.reduce(
      (a, b) => (a && compareText(this.#dateOf(a), this.#dateOf(b)) >= 0 ? a : b),
      entries[0],
    );
    if (tombstone && compareText(tombstone.when, entry && this.#dateOf(entry)) > 0)
      return this.#collection.tombstone(tombstone).when;
    return entry && (dateOf(this.#stored(entry)) ?? this.#suppliedDate(entry.home));
  }
}
