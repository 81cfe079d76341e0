import { AtompipeError, isFaultOfInput, type Messenger } from '../diagnostics.js';
import type { OutputFormat } from '../formats/lookup.js';
import { displayName } from '../io/input.js';
import { Spool } from '../io/spool.js';
import type { AtomRecord } from '../model/records.js';
import type { RecordSink } from '../model/stage.js';
import { pour } from '../reading/files.js';
import { createReader, type ParseOptions } from '../reading/reader.js';
import { EXIT, type ExitStatus } from './command.js';

export interface Reading {
  parse: ParseOptions;
  keepGoing: boolean;
  guessKind?: boolean;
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
  #skipped = 0;

  constructor(
    private readonly reading: Reading,
    private readonly messages: Messenger,
    private readonly direct?: DirectOutput,
  ) {}

  get status(): ExitStatus {
    return this.#skipped > 0 ? EXIT.skipped : EXIT.done;
  }

  async read(files: readonly string[], sink: RecordSink): Promise<void> {
    for (const file of files) {
      this.lastFile = displayName(file);
      sink.nextInput?.(this.lastFile);
      if (this.reading.keepGoing) await this.#readOrSkip(file, sink);
      else await this.#parse(file, (record) => sink.write(record));
    }
    if (files.length > 0 && this.#skipped === files.length)
      throw new AtompipeError('no-input', 'no input could be read');
  }

  #parse(file: string, emit: (record: AtomRecord) => void): Promise<void> {
    const identified = (format: string, prefixes?: readonly string[]): void => {
      this.prefixes = prefixes;
      this.format ??= format === 'records' ? 'json' : 'atom';
    };
    const { reading, messages } = this;
    const reader = createReader(
      { ...reading.parse, onWarning: messages.warn },
      { emit, identified, guessKind: reading.guessKind, marksBase: reading.marksBase, onHarmless: messages.mention },
    );
    return pour(file, reader, messages, () => this.direct?.flush());
  }

  async #readOrSkip(file: string, sink: RecordSink): Promise<void> {
    const staged = new Spool<AtomRecord>();
    const formatBefore = this.format;
    let isPartlyWritten = false;
    try {
      await this.#parse(file, (record) => {
        isPartlyWritten = this.direct?.streams() ?? false;
        if (isPartlyWritten) sink.write(record);
        else staged.put(record);
      });
    } catch (error) {
      staged.clear();
      if (!isFaultOfInput(error)) throw error;
      this.messages.fail(error);
      this.#skipped++;
      if (isPartlyWritten) this.gap ??= error;
      else this.format = formatBefore;
    }
    this.messages.file = this.lastFile;
    for (const record of staged) sink.write(record);
    staged.clear();
  }
}
