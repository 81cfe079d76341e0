import type { Trash } from '../archive/trash.js';
import { describeFailure, isFaultOfInput } from '../base/diagnostics.js';
import type { WriteHooks } from '../formats/format.js';
import type { OutputFormat } from '../formats/lookup.js';
import { UpstreamError } from '../formats/records/upstream-error.js';
import { jsonLine } from '../formats/records/write.js';
import type { Destination } from '../base/io/destination.js';
import { ClosedPipe } from '../base/io/output.js';
import type { AtomRecord } from '../model/records.js';
import { type Stage, sinkOf } from '../model/stage.js';
import { drain } from '../formats/reading/files.js';
import type { ExitStatus } from './command.js';
import { Inputs, type Reading } from './inputs.js';
import type { Messages } from './messages.js';
import type { OutputFile } from './output-format.js';
import { formatOfFile, outputFileOf } from './output-format.js';

export interface Plan extends Reading {
  stage?: Stage;
  writer(format: OutputFormat, hooks: WriteHooks): Stage<string>;
  to: OutputFormat | undefined;
  /** Where neither `to` nor the output file says. Undefined: follow the first input. */
  usualFormat?: OutputFormat;
  /** Each record is written as it comes. */
  streams?: boolean;
  /** Is saved before the output is. */
  trash?: Trash;
}

export const PASS_THROUGH: Stage = { write: (record, emit) => emit(record), end: () => [] };

/** One run from inputs, through a stage and a writer, to a destination. */
export class Pipeline {
  readonly #inputs: Inputs;
  readonly #stage: Stage;
  #writer: Stage<string> | undefined;
  #file: OutputFile | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly destination: Destination,
    private readonly messages: Messages,
  ) {
    this.#stage = plan.stage ?? PASS_THROUGH;
    this.#inputs = new Inputs(plan, messages, {
      streams: () => Boolean(plan.streams && this.#format === 'json' && destination.direct),
      flush: () => destination.direct?.flush(),
    });
  }

  /** Runs `prepare`, reads the files and finishes the output. */
  async run(files: readonly string[], prepare: () => Promise<void>): Promise<ExitStatus> {
    const nextInput = (file?: string): void => {
      this.#stage.nextInput?.(file);
      this.#writer?.nextInput?.();
    };
    try {
      await prepare();
      if (!this.plan.to) this.#file = await outputFileOf(this.destination.file, files);
      await this.#inputs.read(files, { ...sinkOf(this.#stage, this.#write), nextInput });
      await this.#finish();
      return this.#inputs.status;
    } catch (error) {
      if (isFaultOfInput(error) && error.code !== 'no-input') error.file ??= this.#currentFile;
      if (!(error instanceof ClosedPipe)) this.#markIncomplete(error);
      throw error;
    } finally {
      this.#stage.close?.();
      this.#writer?.close?.();
      this.destination.close();
    }
  }

  get #format(): OutputFormat | undefined {
    return this.plan.to ?? this.plan.usualFormat ?? this.#inputs.format;
  }

  /** Records that were held back are written after their file is closed, and messages must name it all the same. */
  get #currentFile(): string | undefined {
    return this.#stage.currentFile ?? this.#inputs.lastFile;
  }

  readonly #write = (record: AtomRecord): void => this.#openWriter(record).write(record, this.#print);

  readonly #print = (text: string): void => this.destination.open().write(text);

  #openWriter(first?: AtomRecord): Stage<string> {
    if (this.#writer) return this.#writer;
    const format = (this.#file && formatOfFile(this.#file, first)) ?? this.#format ?? 'atom';
    this.#writer = this.plan.writer(format, {
      isSettled: this.#stage.isSettled,
      prefixes: () => this.#stage.prefixes,
      inputPrefixes: this.#inputs.prefixes,
    });
    return this.#writer;
  }

  async #finish(): Promise<void> {
    const { messages } = this;
    await drain(this.#stage.end(), messages, (passed) => {
      messages.file = this.#currentFile;
      this.#write(passed);
    });
    messages.file = this.#currentFile;
    await drain(this.#openWriter().end(), messages, this.#print);
    if (this.#inputs.gap) this.#markIncomplete(this.#inputs.gap);
    await this.plan.trash?.save();
    this.destination.open().commit();
  }

  /** JSON Lines has no closing tag whose absence would tell the next command. */
  #markIncomplete(error: unknown): void {
    try {
      const output = this.destination.direct;
      const feed = error instanceof UpstreamError ? error.feed : this.#inputs.cutOffFeed;
      if (this.#format === 'json') output?.write(jsonLine({ kind: 'error', message: describeFailure(error), feed }));
      output?.flush();
    } catch {
      // The first failure is the one to report.
    }
  }
}
