import type { AtomRecord, Entry, Feed } from './records.js';

/** Is told of each entry that a stage leaves out, with the feed that it came in. */
export type OnDrop = (entry: Entry, feed: Feed | undefined) => void;

/** What takes the records of one input after another. */
export interface RecordSink {
  write(record: AtomRecord): void;
  nextInput?(file?: string): void;
}

/**
 * One step of a pipeline. The executables call stages directly, which costs nothing per record; the library wraps each
 * in a Node stream.
 */
export interface Stage<Out = AtomRecord> {
  write(record: AtomRecord, emit: (out: Out) => void): void;
  /** What was held back. The caller draws on it as fast as its own reader allows. */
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

/** A stage whose output goes to `emit`. */
export function sinkOf<Out>(stage: Omit<Stage<Out>, 'end'>, emit: (out: Out) => void = () => {}): RecordSink {
  return {
    write: (record) => stage.write(record, emit),
    nextInput: (file) => stage.nextInput?.(file),
  };
}
