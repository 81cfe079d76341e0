import { instantOf } from '../base/dates/dates.js';
import { Spool } from '../base/io/spool.js';
import { detached } from '../base/xml/characters.js';
import { isMergedFeed } from '../model/derived.js';
import { emptyFeed, overridden, withoutOldAddresses } from '../model/edit.js';
import { headingOf } from '../model/identity/traits.js';
import { entryIdOf, guidOf, idSeedOf, splitId } from '../model/ids.js';
import { withoutMemory } from '../model/marks.js';
import {
  type AtomRecord,
  type DeletedEntry,
  type Entry,
  type Feed,
  type FeedTrailer,
  type Item,
  isItem,
} from '../model/records.js';
import { withTrailer } from '../model/source.js';
import type { Stage } from '../model/stage.js';
import { withoutSuppliedDate } from '../model/supplied-date.js';
import type { WriteOptions } from './format.js';
import { newTombstoneTest, secondFeed, withoutWrittenFields } from './writing.js';

/** What an item is called in RSS or JSON Feed. */
export interface ItemName {
  /** Its guid as written, else its id; but another if the feed has that already. */
  guid: string;
  /** The id that it has as an entry. */
  id: string;
}

export interface LooseSyntax {
  /** As in "an RSS". */
  readonly name: string;
  /** A feed may go on repeating a guid of its own. */
  readonly allowsRepeats: boolean;
  /** `first` is the first item, if any. */
  head(feed: Feed, first: Item | undefined): string;
  entry(entry: Entry, name: ItemName, feed: Feed): string;
  tombstone(tombstone: DeletedEntry, feed: Feed): string;
  trailer(trailer: FeedTrailer): string;
  /** `feed` has its trailers' metadata by now. */
  end(feed: Feed): string;
}

/** Records to one RSS or JSON Feed document. It streams, but for the entries of a merged feed. */
export class LooseWriter implements Stage<string> {
  #input: Feed | undefined;
  #sawFeed = false;
  #idSeed: string | undefined;
  #written: Feed | undefined;
  /** Each guid that is taken, with the origin of the item that has it. */
  readonly #taken = new Map<string, string | undefined>();
  /** Items that are wholly alike get a chain of guids, each made from the one before. */
  readonly #lastOfChain = new Map<string, string>();
  readonly #isNewTombstone = newTombstoneTest();
  readonly #held = new Spool<Entry>();
  /** For each guid of the held entries, the oldest: it keeps the guid, so that a newcomer renames no item. */
  readonly #keepers = new Map<string, { index: number; date: string }>();

  constructor(
    private readonly syntax: LooseSyntax,
    private readonly options: WriteOptions,
  ) {}

  write(record: AtomRecord, emit: (text: string) => void): void {
    if (isItem(record)) {
      if (!this.#written) emit(this.#head(record));
      const feed = this.#written as Feed;
      if (record.kind === 'deleted-entry')
        emit(this.#isNewTombstone(record) ? this.syntax.tombstone(record, feed) : '');
      else if (isMergedFeed(feed)) this.#hold(record);
      else emit(this.#entry(record, feed, true));
      return;
    }
    if (record.kind === 'feed') {
      if (this.#sawFeed) throw secondFeed(this.syntax.name);
      this.#sawFeed = true;
      this.#idSeed = idSeedOf(record);
    }
    const trailer: FeedTrailer = { ...record, kind: 'feed-trailer' };
    if (!this.#written) this.#input = this.#input ? withTrailer(this.#input, trailer) : { ...record, kind: 'feed' };
    else {
      const fresh = withoutWrittenFields(
        withoutOldAddresses(trailer, this.options),
        this.#written,
        this.options.onWarning ?? (() => {}),
      );
      this.#written = withTrailer(this.#written, fresh);
      emit(this.syntax.trailer(fresh));
    }
  }

  *end(): Iterable<string> {
    if (!this.#written) yield this.#head(undefined);
    const feed = this.#written as Feed;
    for (let index = 0; index < this.#held.length; index++) {
      const entry = this.#held.get(index);
      yield this.#entry(entry, feed, this.#keepers.get(this.#nameOf(entry).guid)?.index === index);
    }
    yield this.syntax.end(feed);
  }

  close(): void {
    this.#held.clear();
  }

  #head(first: Item | undefined): string {
    this.#written = overridden(withoutMemory(withoutSuppliedDate(this.#input ?? emptyFeed())), this.options);
    return this.syntax.head(this.#written, first);
  }

  #nameOf(entry: Entry): ItemName {
    const id = entryIdOf(entry, this.#idSeed);
    return { id, guid: guidOf(entry) ?? id };
  }

  #hold(entry: Entry): void {
    const index = this.#held.put(entry);
    const { guid } = this.#nameOf(entry);
    const date = instantOf(entry.published) ?? instantOf(entry.updated) ?? '';
    if (date <= (this.#keepers.get(guid)?.date ?? date)) this.#keepers.set(detached(guid), { index, date });
  }

  #entry(input: Entry, feed: Feed, mayKeepGuid: boolean): string {
    const entry = withoutSuppliedDate(input);
    const { id, guid } = this.#nameOf(entry);
    const origin = entry.source?.id;
    const isOwnRepeat = this.syntax.allowsRepeats && this.#taken.get(guid) === origin;
    let unique = guid;
    if (!mayKeepGuid || (this.#taken.has(guid) && !isOwnRepeat)) {
      const { link, title, date } = headingOf(entry);
      unique = id !== guid && origin !== undefined ? id : splitId(id, origin ?? '', link, title, date);
      const chain = this.#taken.has(unique) ? splitId(unique, link, title, date) : undefined;
      if (chain !== undefined) {
        unique = this.#lastOfChain.get(chain) ?? chain;
        while (this.#taken.has(unique)) unique = splitId(unique, link, title, date);
        this.#lastOfChain.set(chain, unique);
      }
    }
    this.#taken.set(detached(unique), origin && detached(origin));
    return this.syntax.entry(entry, { id, guid: unique }, feed);
  }
}
