import { Collection } from '../holding/collection.js';
import type { HeldEntry, InputDocument } from '../holding/held.js';
import { identify } from '../holding/identify.js';
import { inferDeletions } from '../holding/infer.js';
import { distinctTombstones, settle } from '../holding/settle.js';
import { edited } from '../model/edit.js';
import { marked, markOf, unmarked, wasDroppedFrom } from '../model/marks.js';
import { withUsedNamespaces } from '../model/names.js';
import { dateFromTime, type Time, type WarningOptions } from '../model/options.js';
import { compareText, groupBy } from '../model/order.js';
import type { AtomRecord, Entry, Feed } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { asPublished } from '../model/supplied-date.js';
import { CopyChooser } from './merge/copies.js';
import { Dating } from './merge/dating.js';
import { bringsNothingNew } from './merge/news.js';

export interface DiffOptions extends WarningOptions {
  /** The records of the old feed. Without them, the first feed of the stream is the old one. */
  old?: Iterable<AtomRecord>;
  /** The new feed holds all its entries. */
  complete?: boolean;
  /** The date of inferred tombstones. */
  now?: Time;
}

/** Whoever reads a diff must not take it for the whole feed. */
function headOfDiff(feed: Feed): Feed {
  const extensions = feed.extensions.filter(({ name }) => name !== 'fh:complete');
  return marked(withUsedNamespaces({ ...unmarked(feed), extensions }), 'partial');
}

/** A feed of what has changed between an old feed and a new one. Merging it into the old one applies it. */
export class DiffStage implements Stage {
  readonly isSettled = true;
  currentFile: string | undefined;
  readonly #collection: Collection;
  readonly #now: string;
  /** How many of the documents are old; undefined until the second input begins. */
  #oldCount: number | undefined;

  constructor(private readonly options: DiffOptions = {}) {
    this.#collection = new Collection(options, true);
    this.#now = dateFromTime(options.now);
    if (!options.old) return;
    for (const record of options.old) this.#collection.add(record);
    this.#collection.nextInput();
    this.#oldCount = this.#collection.documents.length;
  }

  write(record: AtomRecord): void {
    this.#collection.add(record);
  }

  nextInput(file?: string): void {
    if (this.currentFile !== undefined) this.#oldCount ??= this.#collection.documents.length;
    this.currentFile = file;
    this.#collection.nextInput(file);
  }

  *end(): Iterable<AtomRecord> {
    const collection = this.#collection;
    const old = new Set(collection.documents.slice(0, this.#oldCount ?? 1));
    identify(collection);
    inferDeletions(collection, Boolean(this.options.complete), this.#now);
    const { survivors, tombstones } = settle(collection);
    const changes = groupBy([...this.#changes(survivors, old)], ([{ home }]) => home);
    const deleted = groupBy(distinctTombstones(tombstones), ({ home }) => home);
    for (const home of collection.documents.filter((document) => !old.has(document))) {
      if (home.feed) yield headOfDiff(home.feed);
      for (const held of deleted.get(home) ?? []) yield collection.tombstone(held);
      for (const [held, change] of changes.get(home) ?? [])
        yield edited(collection.entry(held), { id: held.id, change }, home.feed);
    }
  }

  close(): void {
    this.#collection.close();
  }

  *#changes(survivors: readonly HeldEntry[], old: ReadonlySet<InputDocument>): Iterable<[HeldEntry, Entry['change']]> {
    const collection = this.#collection;
    const chooser = new CopyChooser(collection, new Dating(this.#now), this.options.onWarning);
    const bounded = [...old].flatMap(({ feed }) => (feed && markOf(feed, 'dropped') ? feed : []));
    const before = groupBy(
      survivors.filter(({ home }) => old.has(home)),
      ({ identity }) => identity,
    );
    for (const [identity, copies] of groupBy(
      survivors.filter(({ home }) => !old.has(home)),
      (held) => held.identity,
    )) {
      const fresh = chooser.best(copies);
      const earlier = before.get(identity);
      const entry = collection.entry(fresh);
      if (!earlier) {
        if (!bounded.some((archive) => wasDroppedFrom(archive, entry, fresh.origin))) yield [fresh, 'new'];
        continue;
      }
      const stored = chooser.best(earlier);
      const isStale = fresh.date !== undefined && compareText(fresh.date, stored.date) < 0;
      if (!isStale && !bringsNothingNew(asPublished(entry), asPublished(collection.entry(stored))))
        yield [fresh, 'edited'];
    }
  }
}
