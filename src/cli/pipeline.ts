import { SealedArchive } from '../archive/sealed-archive.js';
import { Sealer } from '../archive/sealer.js';
import { AtompipeError } from '../diagnostics.js';
import type { WriteHooks } from '../formats/format.js';
import { ARCHIVE_OUTPUTS, FEED_OUTPUTS, OUTPUTS, type OutputFormat } from '../formats/lookup.js';
import { jsonLine } from '../formats/records/write.js';
import { displayName } from '../io/input.js';
import { ClosedPipe } from '../io/output.js';
import { Spool } from '../io/spool.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { createReader, type ParseOptions } from '../reading/reader.js';
import { EXIT, type ExitStatus } from './command.js';
import type { Destination } from './destination.js';
import { ARCHIVE_PARSING, pour, takeTurn } from './inputs.js';
import { describeFailure, type Messages } from './messages.js';

export interface Plan {
  stage?: Stage;
  writer(format: OutputFormat, hooks: WriteHooks): Stage<string>;
  /** Undefined: follow the first input. */
  to: OutputFormat | undefined;
  parse: ParseOptions;
  keepGoing: boolean;
  /** Each record is written as it comes, so with --keep-going there is no need to hold an input until it is whole. */
  streams?: boolean;
  guessKind?: boolean;
  marksBase?: boolean;
}

export function isFaultOfInput(error: unknown): boolean {
  return error instanceof AtompipeError && error.code !== 'write' && error.code !== 'usage';
}

/** One run from inputs, through a stage and a writer, to a destination. */
export class Pipeline {
  #format: OutputFormat | undefined;
  #writer: Stage<string> | undefined;
  /** What the root of the file that is being rewritten declares. */
  #ownPrefixes: readonly string[] | undefined;
  #inputPrefixes: readonly string[] | undefined;
  #archive: SealedArchive | undefined;
  #sealer: Sealer | undefined;
  #skipped = 0;
  #lastFile: string | undefined;
  /** Why a JSON output is incomplete although the run went on. */
  #gap: unknown;

  constructor(
    private readonly plan: Plan,
    private readonly destination: Destination,
    private readonly messages: Messages,
  ) {
    this.#format = plan.to;
  }

  /** Runs `readAll`, which calls the methods below, and then finishes the output. */
  async run(readAll: () => Promise<void>): Promise<ExitStatus> {
    try {
      await readAll();
      await this.#finish();
      return this.#skipped > 0 ? EXIT.skipped : EXIT.done;
    } catch (error) {
      if (error instanceof AtompipeError && isFaultOfInput(error) && error.code !== 'no-input')
        error.file ??= this.#currentFile;
      if (!(error instanceof ClosedPipe)) this.#markIncomplete(error);
      throw error;
    } finally {
      this.plan.stage?.close?.();
      this.#writer?.close?.();
      this.#archive?.close();
      this.destination.close();
    }
  }

  /** Records that were held back are written after their file is closed, and messages must name it all the same. */
  get #currentFile(): string | undefined {
    return this.plan.stage?.currentFile ?? this.#lastFile;
  }

  async read(files: readonly string[]): Promise<void> {
    for (const file of files) {
      if (this.plan.keepGoing) await this.#readOrSkip(file);
      else await this.#read(file, this.plan.parse, this.#push);
    }
    if (files.length > 0 && this.#skipped === files.length)
      throw new AtompipeError('no-input', 'no input could be read');
  }

  /** Reads an archive that the output will replace, if it exists. The output gets a seal. */
  async readArchive(file: string, strict: boolean, exists: boolean): Promise<void> {
    if (exists) await this.readOwnFile(file, { ...ARCHIVE_PARSING, strict }, ARCHIVE_OUTPUTS);
    if ((this.#format ?? 'atom') === 'atom') this.#sealer ??= new Sealer(() => this.destination.open(), undefined);
  }

  /** Reads the file that the output will replace, in whose format the output must be. If it has a seal, so will the output. */
  async readOwnFile(file: string, options = this.plan.parse, formats = FEED_OUTPUTS): Promise<void> {
    const { base, encoding, maxRecordSize = Number.POSITIVE_INFINITY } = options;
    const readsAsWritten = !base && !encoding && !Number.isFinite(maxRecordSize) && (this.plan.to ?? 'atom') === 'atom';
    const { isSealed, archive } = SealedArchive.open(file);
    this.#archive = archive;
    if (isSealed) this.#sealer = new Sealer(() => this.destination.open(), archive);
    if (archive && readsAsWritten) this.#readSealed(file, archive);
    else await this.#readInFull(file, options, formats);
  }

  #readSealed(file: string, archive: SealedArchive): void {
    const { stage } = this.plan;
    this.#format = 'atom';
    this.#ownPrefixes = archive.reader.prefixes;
    this.#lastFile = file;
    stage?.nextInput?.(file);
    archive.scan({
      record: this.#push,
      stored: (outline, stored) =>
        stage?.writeStored ? stage.writeStored(outline, stored) : this.#push(stored.load()),
    });
  }

  #readInFull(file: string, options: ParseOptions, formats: readonly OutputFormat[]): Promise<void> {
    let own: OutputFormat | undefined;
    return this.#read(file, options, this.#push, (format, isCompressed, prefixes) => {
      const found = isCompressed ? undefined : OUTPUTS.find(({ rewrites }) => rewrites === format)?.name;
      own ??= formats.find((name) => name === found);
      if (own === undefined || found !== (this.plan.to ?? own)) {
        const what = isCompressed ? 'gzipped' : format === 'atom-1.0' ? "not in Atom's namespace" : (found ?? format);
        const message = `rewriting it would change its format (it is ${what}); write another file with -o`;
        throw new AtompipeError('format-change', message);
      }
      this.#format = own;
      this.#ownPrefixes = prefixes;
    });
  }

  #read(
    file: string,
    options: ParseOptions,
    emit: (record: AtomRecord) => void,
    check?: (format: string, isCompressed: boolean, prefixes?: readonly string[]) => void,
  ): Promise<void> {
    const identified = (format: string, prefixes?: readonly string[]): void => {
      check?.(format, reader.isCompressed, prefixes);
      this.#inputPrefixes = prefixes;
      this.#format ??= format === 'records' ? 'json' : 'atom';
    };
    const { plan, messages } = this;
    const reader = createReader(
      { ...options, onWarning: messages.warn },
      { emit, identified, guessKind: plan.guessKind, marksBase: plan.marksBase, onHarmless: messages.mention },
    );
    this.#lastFile = displayName(file);
    plan.stage?.nextInput?.(this.#lastFile);
    this.#writer?.nextInput?.();
    return pour(file, reader, messages, () => this.destination.direct?.flush());
  }

  async #readOrSkip(file: string): Promise<void> {
    const staged = new Spool<AtomRecord>();
    const formatBefore = this.#format;
    let isPartlyWritten = false;
    try {
      await this.#read(file, this.plan.parse, (record) => {
        isPartlyWritten = Boolean(this.plan.streams && this.#format === 'json' && this.destination.direct);
        if (isPartlyWritten) this.#push(record);
        else staged.put(record);
      });
    } catch (error) {
      staged.clear();
      if (!isFaultOfInput(error)) throw error;
      this.messages.fail(error);
      this.#skipped++;
      if (isPartlyWritten) this.#gap ??= error;
      else this.#format = formatBefore;
    }
    this.messages.file = this.#lastFile;
    for (const record of staged) this.#push(record);
    staged.clear();
  }

  readonly #push = (record: AtomRecord): void => {
    if (this.plan.stage) this.plan.stage.write(record, this.#write);
    else this.#write(record);
  };

  readonly #write = (record: AtomRecord): void => this.#openWriter().write(record, this.#print);

  readonly #print = (text: string): void => (this.#sealer ?? this.destination.open()).write(text);

  #openWriter(): Stage<string> {
    if (this.#writer) return this.#writer;
    const format = this.#format ?? 'atom';
    this.destination.warnIfMisnamed(format);
    this.#writer = this.plan.writer(format, {
      isSettled: this.plan.stage?.isSettled,
      prefixes: () => this.#prefixes(),
      inputPrefixes: this.#inputPrefixes,
    });
    return this.#writer;
  }

  /** A file that is rewritten keeps its declarations, so that a run with no news changes no byte. */
  #prefixes(): ReadonlySet<string> | undefined {
    const { stage } = this.plan;
    if (!this.#ownPrefixes) return stage?.prefixes;
    return new Set([...this.#ownPrefixes, ...((stage?.isSettled && stage.prefixes) || [])]);
  }

  async #drain<Value>(values: Iterable<Value>, use: (value: Value) => void): Promise<void> {
    let count = 0;
    for (const value of values) {
      this.messages.file = this.#currentFile;
      use(value);
      if (++count % 64 === 0) await takeTurn(this.messages, () => `${count} records written`);
    }
  }

  async #finish(): Promise<void> {
    await this.#drain(this.plan.stage?.end() ?? [], this.#write);
    this.messages.file = this.#currentFile;
    await this.#drain(this.#openWriter().end(), this.#print);
    if (this.#gap) this.#markIncomplete(this.#gap);
    if (!this.#sealer?.isUnchanged) this.destination.open().commit();
  }

  /** JSON Lines has no closing tag whose absence would tell the next command. */
  #markIncomplete(error: unknown): void {
    try {
      const output = this.destination.direct;
      if (this.#format === 'json') output?.write(jsonLine({ kind: 'error', message: describeFailure(error) }));
      output?.flush();
    } catch {
      // The first failure is the one to report.
    }
  }
}
