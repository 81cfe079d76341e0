import type { AtomRecord, Entry, Feed } from './records.js';
import { prefixesOf } from './root-prefixes.js';

/** An entry of a sealed file, which is parsed only if it is needed. */
export interface UnreadEntry {
  kind: 'unread';
  /** Where its bytes are. Only archive/ knows what that means, and writes them again as they stand if it can. */
  place: unknown;
  load(): Entry;
  /** As prefixesOf() gives them for the record. */
  prefixes(): string[];
  /** As the Atom writer would write it under this head, whose root has `declared`; undefined if that takes the record. */
  xmlUnder(feed: Feed, declared: readonly string[]): string | undefined;
  /** Whether their bytes show that the two differ at most in the date of their source. */
  isPlainly?(other: UnreadEntry): boolean;
}

/** Is told of each entry that a stage leaves out, with the feed that it came in. */
export type OnDrop = (entry: Entry, feed: Feed | undefined) => void;

/** What a stage gives: it may pass on an entry that it has not read. */
export type Passed = AtomRecord | UnreadEntry;

export function loaded(passed: Passed): AtomRecord {
  return passed.kind === 'unread' ? passed.load() : passed;
}

/** For a collection that is to keep only the key of an entry, as its caller has the record. */
export function keptElsewhere(load: () => Entry): UnreadEntry {
  return { kind: 'unread', place: undefined, load, prefixes: () => prefixesOf(load()), xmlUnder: () => undefined };
}

/** The same entry, for a stage that would change its record in ways that do not show in Atom. */
export function withLoad(unread: UnreadEntry, load: () => Entry): UnreadEntry {
  return {
    kind: 'unread',
    place: unread.place,
    load,
    prefixes: () => unread.prefixes(),
    xmlUnder: (feed, declared) => unread.xmlUnder(feed, declared),
  };
}

/** What takes the records of one input after another. */
export interface RecordSink {
  write(record: AtomRecord): void;
  /**
   * In place of write(), for an entry of a sealed file. `outline` has only what tells it from others and dates it. `bytes`
   * is its XML, with a character for each byte of UTF-8.
   */
  writeUnread?(outline: Entry, unread: UnreadEntry, bytes: string): void;
  nextInput?(file?: string): void;
}

/**
 * One step of a pipeline. The executables call stages directly, which costs nothing per record; the library wraps each
 * in a Node stream.
 */
export interface Stage<Out = AtomRecord> {
  write(record: AtomRecord, emit: (out: Out) => void): void;
  /** As for a RecordSink. */
  writeUnread?(outline: Entry, unread: UnreadEntry, emit: (out: Out | UnreadEntry) => void, bytes: string): void;
  /** For a writer: writes an entry without reading it, or gives false. */
  copy?(unread: UnreadEntry, emit: (out: Out) => void): boolean;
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

export function writePassed(writer: Stage<string>, passed: Passed, emit: (text: string) => void): void {
  if (passed.kind !== 'unread' || !writer.copy?.(passed, emit)) writer.write(loaded(passed), emit);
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
export function sinkOf<Out>(
  stage: Omit<Stage<Out>, 'end'>,
  emit: (out: Out | UnreadEntry) => void = () => {},
): RecordSink {
  return {
    write: (record) => stage.write(record, emit),
    writeUnread: stage.writeUnread && ((outline, unread, bytes) => stage.writeUnread?.(outline, unread, emit, bytes)),
    nextInput: (file) => stage.nextInput?.(file),
  };
}
