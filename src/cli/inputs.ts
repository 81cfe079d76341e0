import { readsAsWritten, type SealedFile } from '../archive/sealed-file.js';
import { type InputSink, SealedInputs } from '../archive/sealed-inputs.js';
import { AtompipeError, isFaultOfInput, type Messenger } from '../diagnostics.js';
import type { OutputFormat } from '../formats/lookup.js';
import { displayName } from '../io/input.js';
import { isBin } from '../model/marks.js';
import type { AtomRecord } from '../model/records.js';
import type { RecordSink } from '../model/stage.js';
import { pour } from '../reading/files.js';
import { FeedTracker, HeldRecords } from '../reading/held-records.js';
import type { ReaderHooks } from '../reading/reader.js';
import { createReader, type ParseOptions } from '../reading/reader.js';
import { EXIT, type ExitStatus } from './command.js';

export interface Reading {
  parse: ParseOptions;
  keepGoing: boolean;
  /** False for a file that is an input only because it lies in a folder. */
  isNamed(file: string): boolean;
  guessKind?: boolean;
  feedSeed?: string;
  marksBase?: boolean;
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
  readonly #sealed = new SealedInputs();

  constructor(
    private readonly reading: Reading,
    private readonly messages: Messenger,
    private readonly direct?: DirectOutput,
  ) {}

  get status(): ExitStatus {
    return this.#hasFailures ? EXIT.skipped : EXIT.done;
  }

  async read(files: readonly string[], sink: InputSink): Promise<void> {
    for (const file of files) {
      this.lastFile = displayName(file);
      sink.nextInput?.(this.lastFile);
      const sealed = sink.writeUnread && this.#openSealed(file);
      if (sealed && isBin(sealed.feed) && !this.reading.isNamed(file)) continue;
      if (sealed) await this.#scan(sealed, sink);
      else if (this.reading.keepGoing) await this.#readOrSkip(file, sink);
      else await this.#parse(file, (record) => sink.write(record));
    }
    if (files.length > 0 && this.#skipped === files.length)
      throw new AtompipeError('no-input', 'no input could be read');
  }

  /** Call it once no entry of theirs is needed any more. */
  close(): void {
    this.#sealed.close();
  }

  #openSealed(file: string): SealedFile | undefined {
    const { parse, marksBase = true } = this.reading;
    if (!marksBase || parse.strict || !readsAsWritten(parse)) return undefined;
    try {
      return this.#sealed.open(file);
    } catch (error) {
      // Reading it in the usual way will say what is wrong.
      if (isFaultOfInput(error)) return undefined;
      throw error;
    }
  }

  async #scan(file: SealedFile, sink: InputSink): Promise<void> {
    this.format ??= 'atom';
    this.prefixes = file.prefixes;
    this.messages.file = this.lastFile;
    if (sink.takeSealed) sink.takeSealed(file);
    else await file.scan(sink, this.messages);
    this.direct?.flush();
    this.messages.file = undefined;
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
    return pour(file, reader, messages, () => this.direct?.flush()).catch((error) => {
      this.cutOffFeed ??= tracker.id;
      throw error;
    });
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
