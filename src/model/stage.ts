import type { AtomRecord, Entry, Feed } from './records.js';

/** Is told of each entry that a stage leaves out, with the feed that it came in and the id that it has there. */
export type OnDrop = (entry: Entry, feed: Feed | undefined, id: string) => void;

/** What takes the records of one input after another. */
export interface RecordSink {
  write(record: AtomRecord): void;
  nextInput?(file?: string): void;
}

/** The synchronous core of a stream. */
export interface Stage<Out = AtomRecord> {
  write(record: AtomRecord, emit: (out: Out) => void): void;
  /** What was held back, which is made only as fast as it is taken. */
  end(): Iterable<Out>;
  /** What follows comes from another file, and so is no part of the feed before it. */
  nextInput?(file?: string): void;
  /** Its entries have been told apart already, and its feed's metadata comes first. */
  readonly isSettled?: boolean;
  /** Once end() has begun: the prefixes that its records use, less those that come from an archive. */
  readonly prefixes?: ReadonlySet<string>;
  /** While end() runs: the file that the last value came from, for messages. */
  readonly currentFile?: string;
  /** Frees the spool, whether or not the stage has ended. */
  close?(): void;
}

/** What a stage makes of these records. */
export function* passedThrough<Out>(stage: Stage<Out>, records: Iterable<AtomRecord>): Iterable<Out> {
  try {
    for (const record of records) {
      const passed: Out[] = [];
      stage.write(record, (out) => passed.push(out));
      yield* passed;
    }
    yield* stage.end();
  } finally {
    stage.close?.();
  }
}
