import { AtompipeError, isFaultOfInput, type Messenger, type Warn } from '../diagnostics.js';
import { OUTPUTS, type OutputFormat } from '../formats/lookup.js';
import { Destination } from '../io/destination.js';
import type { Output } from '../io/output.js';
import { loaded, type Passed, type RecordSink, type Stage, sinkOf } from '../model/stage.js';
import { drain, pour } from '../reading/files.js';
import { createReader, type ParseOptions } from '../reading/reader.js';
import { createSerializeStage } from '../streams/serialize.js';
import { readsAsWritten, SealedFile } from './sealed-file.js';
import { Sealer } from './sealer.js';

/** --base and --encoding describe a download, and whatever an earlier run stored must open again. */
export const ARCHIVE_PARSING: ParseOptions = { maxRecordSize: Number.POSITIVE_INFINITY };

/** A reader gets past these, but whatever stood there would be gone for good once an archive was written again. */
const DAMAGE = ['open-comment', 'forbidden-character', 'unclosed-tag', 'unmatched-tag', 'encoding', 'junk'];
const RECOVERY = '. The archive is damaged, and is left as it is: mend that place in an editor, or restore a backup';

export interface Rewriting {
  parse: ParseOptions;
  /** The formats that the file may be in. It is written again in the same. */
  formats: readonly OutputFormat[];
  /** The format that the user asked for, if any. */
  to?: OutputFormat;
  /** Why a file in another format is refused. */
  refusal?: string;
  now?: string;
  marksBase?: boolean;
}

/** A file that a run reads and then replaces, under a lock. If it has a seal, so will its next version. */
export class StoredFile {
  /** That of the file, once it has been read; else the one to make it in. */
  format: OutputFormat | undefined;
  wantsSeal = false;
  isIdle = false;
  /** Gives the note for the seal of its next version. */
  nextNote: () => string | undefined = () => undefined;
  readonly #destination: Destination;
  /** What its root declares. */
  #prefixes: readonly string[] | undefined;
  #sealed: SealedFile | undefined;
  /** What has been read stays readable, however often the file is replaced. */
  readonly #opened: SealedFile[] = [];

  constructor(
    readonly file: string,
    private readonly options: Rewriting,
    readonly messages: Messenger,
  ) {
    this.#destination = new Destination(file, messages);
    this.format = options.to;
  }

  /** Once it has been read: the note in its seal. */
  get note(): string | undefined {
    return this.#sealed?.seal.note;
  }

  /** Whether it is known to be as it was last read. */
  get isAsRead(): boolean {
    return Boolean(this.#sealed?.isCurrent);
  }

  lock(): Promise<void> {
    return this.#destination.lock();
  }

  /** Reads the file into `sink`, unless the note in its seal shows that the run is idle. It is then not written either. */
  async read(sink: RecordSink, isIdle?: (note: string | undefined) => boolean): Promise<void> {
    const { isSealed, archive } = SealedFile.open(this.file);
    if (archive) this.#opened.push(archive);
    this.#sealed = archive;
    this.wantsSeal ||= isSealed;
    sink.nextInput?.(this.file);
    if (!archive || !readsAsWritten(this.options.parse) || (this.options.to ?? 'atom') !== 'atom')
      return this.#parse(sink);
    this.format = 'atom';
    this.#prefixes = archive.prefixes;
    this.isIdle = Boolean(isIdle?.(this.note));
    if (!this.isIdle) await archive.scan(sink, this.messages);
  }

  /** Replaces the file with what `stage` gives: while `fill` runs, which gets the stage as a sink, and at its end. */
  async rewrite(
    stage: Stage<Passed>,
    fill: (sink: RecordSink) => Promise<void>,
    beforeCommit?: () => Promise<void>,
  ): Promise<void> {
    const { messages } = this;
    const output = (): Output => this.#destination.open();
    let writer: Stage<string> | undefined;
    let sealer: Sealer | undefined;
    const print = (text: string): void => (sealer ?? output()).write(text);
    // The format and the seal are known only once the file has been opened.
    const opened = (): Stage<string> => {
      if (!writer && this.wantsSeal && (this.format ?? 'atom') === 'atom')
        sealer = new Sealer(output, this.#sealed, this.nextNote);
      writer ??= this.#newWriter(stage);
      return writer;
    };
    const write = (passed: Passed): void => {
      const to = opened();
      if (passed.kind !== 'unread' || !sealer?.copy(passed, to)) to.write(loaded(passed), print);
    };
    try {
      await fill(sinkOf<Passed>(stage, write));
      if (this.isIdle) return;
      await drain(stage.end(), messages, (passed) => {
        messages.file = stage.currentFile ?? this.file;
        write(passed);
      });
      await beforeCommit?.();
      await drain(opened().end(), messages, print);
      if (!sealer?.isUnchanged) output().commit();
    } catch (error) {
      if (isFaultOfInput(error)) error.file ??= stage.currentFile ?? this.file;
      throw error;
    } finally {
      stage.close?.();
      writer?.close?.();
      this.#destination.closeOutput();
    }
  }

  close(): void {
    for (const sealed of this.#opened.splice(0)) sealed.close();
    this.#sealed = undefined;
    this.#destination.close();
  }

  #newWriter(stage: Stage<Passed>): Stage<string> {
    const { format: to = 'atom', messages } = this;
    // The file keeps its declarations, so that a run with no news changes no byte.
    const prefixes = (): ReadonlySet<string> | undefined =>
      this.#prefixes ? new Set([...this.#prefixes, ...((stage.isSettled && stage.prefixes) || [])]) : stage.prefixes;
    return createSerializeStage(
      { to, now: this.options.now, onWarning: messages.warn },
      { isSettled: stage.isSettled, prefixes, inputPrefixes: this.#prefixes, markSuppliedDates: true },
    );
  }

  #parse(sink: RecordSink): Promise<void> {
    const { parse, formats, to, refusal, marksBase } = this.options;
    let own: OutputFormat | undefined;
    const identified = (format: string, prefixes?: readonly string[]): void => {
      const { isCompressed } = reader;
      const found = isCompressed ? undefined : OUTPUTS.find(({ rewrites }) => rewrites === format)?.name;
      own ??= formats.find((name) => name === found);
      if (own === undefined || found !== (to ?? own)) {
        const what = isCompressed ? 'gzipped' : format === 'atom-1.0' ? "not in Atom's namespace" : (found ?? format);
        const message = `rewriting it would change its format (it is ${what}); write another file with -o`;
        throw new AtompipeError('format-change', refusal ?? message);
      }
      this.format = own;
      this.#prefixes = prefixes;
    };
    const refuseDamage: Warn = (warning) => {
      if (!DAMAGE.includes(warning.code)) return this.messages.warn(warning);
      throw new AtompipeError('malformed', warning.message.replace(/;[^;]*$/, ''), {
        line: warning.line,
        column: warning.column,
      });
    };
    const reader = createReader(
      { ...parse, onWarning: this.wantsSeal ? refuseDamage : this.messages.warn },
      { emit: (record) => sink.write(record), identified, marksBase, onHarmless: this.messages.mention },
    );
    return pour(this.file, reader, this.messages).catch((error) => {
      if (this.wantsSeal && isFaultOfInput(error) && ['malformed', 'truncated'].includes(error.code))
        error.message += RECOVERY;
      throw error;
    });
  }
}
