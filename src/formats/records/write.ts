import { Spool } from '../../base/io/spool.js';
import { emptyFeed } from '../../model/edit.js';
import { type AtomRecord, type ErrorRecord, type Feed, type Item, isItem } from '../../model/records.js';
import { withTrailer } from '../../model/source.js';
import type { Stage } from '../../model/stage.js';

export function jsonLine(record: AtomRecord | ErrorRecord, pretty = false): string {
  return `${pretty ? JSON.stringify(record, undefined, 2) : JSON.stringify(record)}\n`;
}

export class WriteJsonStage implements Stage<string> {
  constructor(private readonly pretty = false) {}

  write(record: AtomRecord, emit: (json: string) => void): void {
    emit(jsonLine(record, this.pretty));
  }

  end(): string[] {
    return [];
  }
}

/** One object for each document. It is held until whole, so that a failure never leaves half an object. */
export class WriteDocumentsStage implements Stage<string> {
  readonly #held = { entry: new Spool<Item>(), 'deleted-entry': new Spool<Item>() };
  #feed: Feed | undefined;
  #isOver = false;

  constructor(private readonly pretty = false) {}

  write(record: AtomRecord, emit: (json: string) => void): void {
    const isAlone = isItem(record) && record.standalone;
    if (record.kind === 'feed' || isAlone || this.#isOver) for (const json of this.end()) emit(json);
    if (record.kind === 'feed') this.#feed = record;
    else if (isAlone) emit(jsonLine(record, this.pretty));
    else {
      this.#feed ??= emptyFeed();
      if (isItem(record)) this.#held[record.kind].put(record);
      else this.#feed = withTrailer(this.#feed, record);
    }
  }

  nextInput(): void {
    this.#isOver = true;
  }

  *end(): Iterable<string> {
    if (this.#feed) {
      yield jsonLine(this.#feed, this.pretty).replace(/\n?\}\n$/, '');
      yield* this.#list('entries', this.#held.entry);
      yield* this.#list('deletedEntries', this.#held['deleted-entry']);
      yield this.pretty ? '\n}\n' : '}\n';
    }
    this.close();
  }

  close(): void {
    this.#feed = undefined;
    this.#isOver = false;
    for (const spool of Object.values(this.#held)) spool.clear();
  }

  *#list(key: string, items: Spool<Item>): Iterable<string> {
    yield this.pretty ? `,\n  "${key}": [` : `,"${key}":[`;
    let comma = '';
    for (const item of items) {
      yield comma +
        (this.pretty ? `\n${JSON.stringify(item, undefined, 2)}`.replaceAll('\n', '\n    ') : JSON.stringify(item));
      comma = ',';
    }
    yield this.pretty && comma ? '\n  ]' : ']';
  }
}
