import { later } from '../../base/dates/dates.js';
import { Spool } from '../../base/io/spool.js';
import { edited } from '../../model/edit.js';
import type { AtomRecord, DeletedEntry, Entry, Feed } from '../../model/records.js';
import type { Stage } from '../../model/stage.js';
import { ownDateOf } from '../../model/supplied-date.js';

/** Puts each feed's tombstones ahead of its entries, where the grammar of RFC 4287 wants them, and dates the feed by them. */
export class TombstonesFirst implements Stage {
  readonly #entries = new Spool<Entry>();
  #others: AtomRecord[] = [];

  constructor(private readonly stage: Stage) {}

  write(record: AtomRecord, emit: (record: AtomRecord) => void): void {
    this.stage.write(record, (passed) => {
      for (const due of this.#hold(passed)) emit(due);
    });
  }

  nextInput(file?: string): void {
    this.stage.nextInput?.(file);
  }

  *end(): Iterable<AtomRecord> {
    for (const record of this.stage.end()) yield* this.#hold(record);
    yield* this.#held();
  }

  close(): void {
    this.#entries.clear();
    this.stage.close?.();
  }

  *#hold(record: AtomRecord): Iterable<AtomRecord> {
    if (record.kind === 'feed') yield* this.#held();
    if (record.kind === 'entry') this.#entries.put(record);
    else this.#others.push(record);
  }

  *#held(): Iterable<AtomRecord> {
    const others = this.#others.splice(0);
    const tombstones = others.filter((record) => record.kind === 'deleted-entry');
    for (const record of others) yield record.kind === 'feed' ? datedBy(tombstones, record) : record;
    yield* this.#entries;
    this.#entries.clear();
  }
}

/** A retraction is a change to its feed. */
export function datedBy(tombstones: readonly DeletedEntry[], feed: Feed): Feed {
  const updated = tombstones.map(({ when }) => when).reduce(later, feed.updated);
  return ownDateOf(feed) && updated !== feed.updated ? edited(feed, { updated }) : feed;
}
