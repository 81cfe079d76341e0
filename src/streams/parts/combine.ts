import { later } from '../../base/dates/dates.js';
import type { Warn } from '../../base/diagnostics.js';
import { Spool } from '../../base/io/spool.js';
import { Collection } from '../../decide/collection.js';
import { MergeHead } from '../../decide/head.js';
import { HeldEntries } from '../../formats/atom/held-entries.js';
import { authorsOf, dateOf } from '../../model/derived.js';
import { edited } from '../../model/edit.js';
import { trustOf } from '../../model/identity/matcher.js';
import { idSeedOf } from '../../model/ids.js';
import { dateFromTime, type Time } from '../../model/options.js';
import { type AtomRecord, type Feed, type Item, isItem } from '../../model/records.js';
import { SourceInjector, withTrailer } from '../../model/source.js';
import { passedThrough, type Stage } from '../../model/stage.js';

/** The records that one feed, or an input with no feed, has in the spool. */
interface Part {
  feed: Feed | undefined;
  start: number;
}

export interface CombineOptions {
  /** There are several inputs, so the head must wait until all are known. */
  waits: boolean;
  now?: Time;
  onWarning?: Warn;
}

/**
 * Lets a writer of one document take several feeds, whose items then have their source. Unlike a merge, it keeps every
 * entry, in the order of the input. One feed is written as it is.
 */
export class CombiningWriter implements Stage<string> {
  readonly #held = new Spool<AtomRecord>();
  readonly #parts: Part[] = [{ feed: undefined, start: 0 }];
  #feeds = 0;
  #newest: string | undefined;

  constructor(
    private readonly writer: Stage<string>,
    private readonly options: CombineOptions,
  ) {}

  get #isHolding(): boolean {
    return this.options.waits || this.#feeds > 1;
  }

  write(record: AtomRecord, emit: (text: string) => void): void {
    if (record.kind === 'feed' && ++this.#feeds === 2 && !this.options.waits) {
      const message = "a second feed in one input: its entries go under the first feed's title; name each as a FILE";
      this.options.onWarning?.({ code: 'second-feed', message });
    }
    if (!this.#isHolding) {
      this.writer.write(record, emit);
      return;
    }
    const part = this.#parts.at(-1) as Part;
    if (isItem(record)) this.#newest = later(this.#newest, dateOf(record));
    else if (record.kind === 'feed') this.#parts.push({ feed: record, start: this.#held.length });
    else part.feed &&= withTrailer(part.feed, record);
    this.#held.put(record);
  }

  nextInput(): void {
    this.#parts.push({ feed: undefined, start: this.#held.length });
  }

  end(): Iterable<string> {
    return passedThrough(this.writer, this.#feeds > 1 ? this.#combined() : this.#held);
  }

  close(): void {
    this.#held.clear();
    this.writer.close?.();
  }

  *#combined(): Iterable<AtomRecord> {
    if (this.options.waits) yield this.#head();
    // The grammar of RFC 4287 wants tombstones ahead of the entries.
    for (const kind of ['deleted-entry', 'entry'] as const) {
      for (const [index, { feed, start }] of this.#parts.entries()) {
        const injector = feed && new SourceInjector(feed);
        for (const item of this.#itemsOf(kind, feed, start, this.#parts[index + 1]?.start ?? this.#held.length)) {
          const placed = edited(item.standalone || !injector ? item : injector.inject(item), { standalone: undefined });
          // It must not inherit the author of another feed.
          const needsAuthor =
            placed.kind === 'entry' && !this.options.waits && authorsOf(placed, undefined).length === 0;
          yield needsAuthor ? edited(placed, { authors: [{ name: feed?.title || 'Unknown' }] }) : placed;
        }
      }
    }
  }

  /** Entries get the ids that they would have in their own feed. */
  *#itemsOf(kind: Item['kind'], feed: Feed | undefined, start: number, end: number): Iterable<Item> {
    const entries = new HeldEntries();
    try {
      for (let index = start; index < end; index++) {
        const record = this.#held.get(index);
        if (record.kind === 'entry' && kind === 'entry') entries.put(record, feed, idSeedOf(feed));
        else if (record.kind === kind) yield record;
      }
      yield* entries.distinct(trustOf(feed));
    } finally {
      entries.clear();
    }
  }

  #head(): Feed {
    const heads = new Collection(new Spool());
    for (const { feed } of this.#parts) if (feed) heads.write(feed);
    return new MergeHead(heads, {}).build(this.#newest, heads.documents, dateFromTime(this.options.now));
  }
}
