import { Spool } from '../../base/io/spool.js';
import { feedIdOf } from '../../model/ids.js';
import type { AtomRecord } from '../../model/records.js';
import { isItem } from '../../model/records.js';

/** Follows a stream of records, and says which feed the last one was of. */
export class FeedTracker {
  id: string | undefined;
  #head: string | undefined;

  see(record: AtomRecord): void {
    if (record.kind === 'feed') this.#head = feedIdOf(record);
    // `atom2json --entries` writes no feed records.
    this.id = this.#head ?? (isItem(record) ? record.source?.id : undefined);
  }
}

/** The records of one input, which wait until it is known to be whole. */
export class HeldRecords {
  readonly #spool = new Spool<AtomRecord>();
  readonly #tracker = new FeedTracker();
  #feeds: { id: string | undefined; start: number; end: number }[] = [];

  get isEmpty(): boolean {
    return this.#feeds.length === 0;
  }

  put(record: AtomRecord): void {
    const [index, last] = [this.#spool.put(record), this.#feeds.at(-1)];
    this.#tracker.see(record);
    const { id } = this.#tracker;
    if (last && last.id === id && last.end === index && record.kind !== 'feed') last.end++;
    else this.#feeds.push({ id, start: index, end: index + 1 });
  }

  /** Leaves out the last feed of this id, which was cut off. */
  dropFeed(id: string | undefined): void {
    const cutOff = id === undefined ? undefined : this.#feeds.findLast((feed) => feed.id === id);
    this.#feeds = this.#feeds.filter((feed) => feed !== cutOff);
  }

  *[Symbol.iterator](): Iterator<AtomRecord> {
    for (const { start, end } of this.#feeds)
      for (let index = start; index < end; index++) yield this.#spool.get(index);
  }

  clear(): void {
    this.#spool.clear();
    this.#feeds = [];
  }
}
