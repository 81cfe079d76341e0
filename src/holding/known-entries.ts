import { Spool } from '../io/spool.js';
import { EntryIndex, type Trust } from '../model/identity/entry-index.js';
import { scopeOf } from '../model/identity/names.js';
import { detachedMarks, lookOf, marksOf, type Sighting, standInsOf } from '../model/identity/sighting.js';
import { entryIdOf, feedIdOf, idSeedOf, originOf } from '../model/ids.js';
import { hasScheme } from '../model/iri.js';
import { markOf, wasDroppedFrom } from '../model/marks.js';
import type { AtomRecord, Entry, Feed } from '../model/records.js';
import type { StoredEntry } from '../model/stage.js';
import { detached } from '../xml/characters.js';

type Copy = Sighting & { load(): Entry };

export interface Recognition {
  /** The id that an archive has, or would give it. */
  id: string;
  isKnown: boolean;
}

/** The entries and tombstones of some feeds, to tell which entries of another are new. */
export class KnownEntries {
  readonly #spool = new Spool<Entry>();
  /** For each ref, the scopes of its tombstones. */
  readonly #buried = new Map<string, string[]>();
  readonly #index = new EntryIndex<Copy>({
    lookOf: (copy) => lookOf(copy.load()),
    isBuried: (id) => this.#buried.has(id),
  });
  readonly #stored: Copy[] = [];
  /** The feeds that have dropped their old entries. */
  readonly #bounded: Feed[] = [];
  #feedId: string | undefined;
  #idSeed: string | undefined;

  nextInput(): void {
    this.#feedId = this.#idSeed = undefined;
  }

  add(record: AtomRecord): void {
    if (record.kind === 'feed') {
      this.#feedId = feedIdOf(record);
      this.#idSeed = idSeedOf(record);
      if (markOf(record, 'dropped')) this.#bounded.push(record);
    } else if (record.kind === 'entry') {
      const index = this.#spool.put(record);
      this.addEntry(record, { load: () => this.#spool.get(index) });
    } else if (record.kind === 'deleted-entry' && record.ref) {
      this.#buried.set(record.ref, [...(this.#buried.get(record.ref) ?? []), scopeOf(originOf(record, this.#feedId))]);
    }
  }

  /** `outline` has at least what tells the entry from others. */
  addEntry(outline: Entry, stored: Pick<StoredEntry, 'load'>): void {
    const origin = originOf(outline, this.#feedId);
    const marks = marksOf(outline);
    this.#stored.push({
      id: detached(entryIdOf(outline, this.#idSeed)),
      origin: origin === this.#feedId ? origin : origin && detached(origin),
      guid: marks?.guid && detached(marks.guid),
      madeUp: detachedMarks(marks?.madeUp),
      load: () => stored.load(),
    });
  }

  /** For an entry whose id is the publisher's word, which needs no other entry of its document to be recognised. */
  has(entry: Entry & { id: string }, feedId: string | undefined): boolean {
    this.#fileStored();
    const copy = { id: entry.id, origin: originOf(entry, feedId), load: () => entry };
    return this.#index.find(copy)?.isStored || this.#isBuried(copy.id, copy.origin) || this.#wasDropped(copy);
  }

  /** Each of `entries` gives one entry of a document, whenever it is called. */
  recognise(entries: readonly (() => Entry)[], feed: Feed | undefined, trust: Trust): Recognition[] {
    this.#fileStored();
    const [feedId, idSeed] = [feedIdOf(feed), idSeedOf(feed)];
    const copies = entries.map((load) => {
      const entry = load();
      return {
        id: entryIdOf(entry, idSeed),
        origin: originOf(entry, feedId),
        ...marksOf(entry, feed ?? entry.source),
        load,
      };
    });
    const found = new Map<Copy, Recognition>();
    this.#index.identify(
      copies,
      trust,
      (copy, { id, isStored }) =>
        found.set(copy, { id, isKnown: isStored || this.#isBuried(id, copy.origin) || this.#wasDropped(copy) }),
      [...standInsOf(feed), idSeed ?? ''],
    );
    return copies.map((copy) => found.get(copy) as Recognition);
  }

  close(): void {
    this.#spool.clear();
  }

  #fileStored(): void {
    if (this.#stored.length > 0) this.#index.identify(this.#stored.splice(0), 'stored', () => {});
  }

  #wasDropped({ load, origin }: Copy): boolean {
    return this.#bounded.some((archive) => wasDroppedFrom(archive, load(), origin));
  }

  #isBuried(id: string, origin: string | undefined): boolean {
    return (
      this.#buried.get(id)?.some((scope) => hasScheme(id) || !scope || !origin || scope === scopeOf(origin)) ?? false
    );
  }
}
