import { IndexedFile } from '../archive/indexed-file.js';
import type { UpdateInputs } from '../archive/update.js';
import { AtompipeError, isFaultOfInput, type Messenger } from '../base/diagnostics.js';
import type { OutputFormat } from '../formats/lookup.js';
import { displayName } from '../base/io/input.js';
import { isTrash } from '../model/marks.js';
import type { AtomRecord } from '../model/records.js';
import type { RecordSink } from '../model/stage.js';
import { pour } from '../formats/reading/files.js';
import { FeedTracker, HeldRecords } from '../streams/parts/held-records.js';
import type { ReaderHooks } from '../formats/reading/reader.js';
import { createReader, type ParseOptions } from '../formats/reading/reader.js';
import type { EntryKey } from '../decide/versions.js';
import { EXIT, type ExitStatus } from './command.js';

export interface Reading {
  parse: ParseOptions;
  keepGoing: boolean;
  /** False for a file that is an input only because it lies in a folder. */
  isNamed(file: string): boolean;
  guessKind?: boolean;
  feedSeed?: string;
  marksBase?: boolean;
  /** No other entry is needed, so those of an archive with an index need not be parsed. */
  isWanted?(key: EntryKey): boolean;
}

/** What an output that is written during the reading needs of it. */
export interface DirectOutput {
  /** Whether records go out as they come, so that with --keep-going there is no need to hold an input until it is whole. */
  streams(): boolean;
  flush(): void;
}

/** Reads the inputs of a run, one after another. With --keep-going, one that fails is left out. */
export class Inputs {
  /** The output format that follows from the first input. */
  format: OutputFormat | undefined;
  /** Those that the current input's root declares. */
  prefixes: readonly string[] | undefined;
  lastFile: string | undefined;
  /** The failure of an input of which some records have gone out. */
  gap: unknown;
  /** The id of the feed that was being read when an input failed. */
  cutOffFeed: string | undefined;
  #skipped = 0;
  #hasFailures = false;

  constructor(
    private readonly reading: Reading,
    private readonly messages: Messenger,
    private readonly direct?: DirectOutput,
  ) {}

  get status(): ExitStatus {
    return this.#hasFailures ? EXIT.skipped : EXIT.done;
  }

  async read(files: readonly string[], sink: RecordSink): Promise<void> {
    for (const file of files) await this.#readOne(file, sink);
    this.#requireAny(files);
  }

  /** `settings` are any more that a note on these inputs is to depend on. */
  forUpdate(files: readonly string[], settings?: unknown): UpdateInputs {
    const format = (): OutputFormat | undefined => this.format;
    return {
      files,
      reading: [this.reading.parse, settings],
      get format() {
        return format();
      },
      read: (file, sink) => this.#readOne(file, sink),
      requireAny: () => this.#requireAny(files),
    };
  }

  #requireAny({ length }: readonly string[]): void {
    if (length > 0 && this.#skipped === length) throw new AtompipeError('no-input', 'no input could be read');
  }

  async #readOne(file: string, given: RecordSink): Promise<void> {
    this.lastFile = displayName(file);
    given.nextInput?.(this.lastFile);
    // A trash that lies among the inputs is not being merged back.
    let isPassedOver = false;
    const write = (record: AtomRecord): void => {
      isPassedOver ||= record.kind === 'feed' && isTrash(record) && !this.reading.isNamed(file);
      if (!isPassedOver) given.write(record);
    };
    await (this.reading.keepGoing ? this.#readOrSkip(file, { write }) : this.#parse(file, write));
  }

  #parse(file: string, emit: ReaderHooks['emit'], onUpstreamError?: ReaderHooks['onUpstreamError']): Promise<void> {
    const tracker = new FeedTracker();
    const identified = (format: string, prefixes?: readonly string[]): void => {
      this.prefixes = prefixes;
      this.format ??= format === 'records' ? 'json' : 'atom';
    };
    const { reading, messages } = this;
    const reader = createReader(
      { ...reading.parse, onWarning: messages.warn },
      {
        emit(record) {
          tracker.see(record);
          emit(record);
        },
        onUpstreamError,
        identified,
        guessKind: reading.guessKind,
        feedSeed: reading.feedSeed,
        marksBase: reading.marksBase,
        onHarmless: messages.mention,
      },
    );
    const { isWanted } = reading;
    const indexed = isWanted && IndexedFile.open(file);
    return pour(file, reader, messages, () => this.direct?.flush(), isWanted && indexed?.slice(isWanted))
      .catch((error) => {
        this.cutOffFeed ??= tracker.id;
        throw error;
      })
      .finally(() => indexed?.close());
  }

  async #readOrSkip(file: string, sink: RecordSink): Promise<void> {
    const staged = new HeldRecords();
    const formatBefore = this.format;
    let [isPartlyWritten, hasFailed] = [false, false];
    const fail = (error: AtompipeError, isCutOff = true): void => {
      error.file ??= this.lastFile;
      this.messages.fail(error);
      this.#hasFailures = hasFailed = true;
      if (isPartlyWritten && isCutOff) this.gap ??= error;
    };
    const emit = (record: AtomRecord): void => {
      isPartlyWritten = this.direct?.streams() ?? false;
      if (isPartlyWritten) sink.write(record);
      else staged.put(record);
    };
    try {
      await this.#parse(file, emit, (error) => {
        staged.dropFeed(error.feed);
        fail(error, error.feed !== undefined);
      });
    } catch (error) {
      staged.clear();
      if (!isFaultOfInput(error)) throw error;
      fail(error);
      if (isPartlyWritten) this.#skipped++;
    }
    if (hasFailed && staged.isEmpty && !isPartlyWritten) {
      this.#skipped++;
      this.format = formatBefore;
    }
    this.messages.file = this.lastFile;
    for (const record of staged) sink.write(record);
    staged.clear();
  }
}
