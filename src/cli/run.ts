// What stands around a command's pipeline: its files, the lock, the choice of a format, and the last step that replaces the output.

import type { Writable } from 'node:stream';
import { removeIndexIfStale } from '../archive/index-file.js';
import { Losses } from '../archive/losses.js';
import { isArchiveFile, storedReading, withRecoveryAdvice } from '../archive/stored-file.js';
import { describeFailure, isFaultOfInput, usageError } from '../base/diagnostics.js';
import { Destination } from '../base/io/destination.js';
import { isRegularFile, refuseEmptyFolder, statOf } from '../base/io/input.js';
import { ClosedPipe } from '../base/io/output.js';
import { FEED_OUTPUTS, OUTPUT_FORMATS, type OutputFormat } from '../formats/lookup.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { ARCHIVE_PARSING } from '../formats/reading/reader.js';
import { UpstreamError } from '../formats/records/upstream-error.js';
import { jsonLine } from '../formats/records/write.js';
import { isTrash } from '../model/marks.js';
import type { OnDrop } from '../model/stage.js';
import type { AddPostsHooks } from '../streams/add-posts.js';
import { type FileReading, InputFile } from '../streams/parts/input-file.js';
import type { OutputHooks, SerializeOptions } from '../streams/serialize.js';
import type { Arguments } from './arguments.js';
import { EXIT, type ExitStatus, statusAfter } from './command.js';
import { Inputs, type IsWanted, readingOf } from './inputs.js';
import type { Messages } from './messages.js';
import { formatByName, formatOfFile, outputFileOf } from './output-format.js';
import { outputStream } from './output-stream.js';
import { tabbedLine } from './terminal.js';
import { trashOf } from './trash.js';

/** What a command says of its run. */
export interface Job {
  inputs: string[];
  /** Other files that the run reads, and how to read them. That happens under the lock if one is the output. */
  sideInputs?: { files: string[]; read(): Promise<void> };
  /** The format to write, in place of what --to says. */
  to?: OutputFormat;
  /** Where neither --to nor the output file says. Without it, the output follows the first input. */
  usualFormat?: OutputFormat;
  /** The pipeline writes each record as it comes. */
  streams?: boolean;
  /** No other entry is needed, so those of an archive with an index need not be parsed. */
  isWanted?: IsWanted;
  /** The one file to rewrite in place. If it is missing, it is made, from no records. */
  into?: string;
  /** Records that come through jq may lack lines that it failed on, so a file that they replace has a trash. */
  distrustsRecords?: boolean;
}

/** The two ends of a pipeline, and what parse() and serialize() need. */
export interface Ends {
  input: InputFile[];
  reading: FileReading;
  writing: SerializeOptions;
  hooks: OutputHooks;
  output: Writable;
  /** For `into`. */
  file: AddPostsHooks;
  /** With --deleted-to: keeps an entry that the pipeline leaves out, also where no file is replaced. */
  keep: OnDrop | undefined;
  /** With --dry-run: writes one line of the listing, which is then the only output. */
  list: ((...fields: (string | undefined)[]) => void) | undefined;
}

type Pipeline = (ends: Ends) => Promise<void>;

/** Runs the pipeline once, or with --in-place once for each file. */
export async function runJob(job: Job, args: Arguments, messages: Messages, pipeline: Pipeline): Promise<ExitStatus> {
  const to = job.to ?? args.choice('to', OUTPUT_FORMATS);
  if (args.has('dry-run')) return new Run({ ...job, to: 'json' }, undefined, args, messages).toOutput(pipeline);
  if (job.into !== undefined) {
    await job.sideInputs?.read();
    await new Run({ ...job, to, inputs: [job.into] }, job.into, args, messages).inPlace(pipeline);
    return EXIT.done;
  }
  if (!args.has('in-place')) return new Run({ ...job, to }, args.text('output'), args, messages).toOutput(pipeline);
  args.refuseTogether('in-place', 'output');
  if (job.inputs.includes('-')) throw usageError('--in-place needs a FILE: it cannot rewrite standard input');
  let failures = 0;
  await job.sideInputs?.read();
  for (const file of job.inputs) {
    try {
      await new Run({ ...job, to, inputs: [file] }, file, args, messages).inPlace(pipeline);
    } catch (error) {
      if (!args.has('keep-going') || !isFaultOfInput(error)) throw error;
      messages.fail(error);
      failures++;
    }
  }
  return statusAfter(failures, job.inputs.length);
}

class Run {
  readonly #inputs: Inputs;
  readonly #destination: Destination;
  #isNewFile = false;

  constructor(
    private readonly job: Job,
    file: string | undefined,
    private readonly args: Arguments,
    private readonly messages: Messages,
  ) {
    this.#inputs = new Inputs(job.inputs, args, messages, job.isWanted);
    this.#destination = new Destination(file, messages);
  }

  get #format(): OutputFormat | undefined {
    return this.job.to ?? this.job.usualFormat ?? this.#inputs.format;
  }

  async toOutput(pipeline: Pipeline): Promise<ExitStatus> {
    const { inputs, sideInputs, to, streams, distrustsRecords } = this.job;
    const destination = this.#destination;
    try {
      await destination.lockIfAmong([...inputs, ...(sideInputs?.files ?? [])]);
      destination.open();
      await sideInputs?.read();
      const file = await outputFileOf(destination.file, inputs);
      const isOnlyCopy = file?.isInput || (file?.head !== undefined && (await isArchiveFile(file.name)));
      // A whole document is safe from jq, unless it has come through a pipe from this very file.
      const isFromJq = (): boolean =>
        this.#inputs.files.some(
          ({ format, hasLineRecords, name }) => hasLineRecords || (format === 'json' && !isRegularFile(name)),
        );
      const needsTrash = (): boolean => isOnlyCopy || Boolean(file?.head && distrustsRecords && isFromJq());
      const isStreaming = (): boolean => Boolean(streams && this.#format === 'json' && destination.direct);
      await this.#run(
        pipeline,
        { ...readingOf(this.args, this.messages), streams: isStreaming },
        { formatFor: (first) => to ?? (file && formatOfFile(file, first)) ?? this.#format ?? 'atom' },
        needsTrash,
      );
      return this.#inputs.status;
    } catch (error) {
      if (!(error instanceof ClosedPipe)) this.#markIncomplete(error);
      throw error;
    } finally {
      destination.close();
    }
  }

  async inPlace(pipeline: Pipeline): Promise<void> {
    const [file = ''] = this.job.inputs;
    const { into, to } = this.job;
    let [isArchive, format] = [false, to ?? formatByName(file) ?? (/\.json$/i.test(file) ? 'jsonfeed' : 'atom')];
    try {
      refuseEmptyFolder(file);
      await this.#destination.lock();
      this.#isNewFile = into !== undefined && !statOf(file)?.size;
      isArchive = await isArchiveFile(file);
      const plain = readingOf(this.args, this.messages);
      // The flags for reading describe the records that are added.
      const own =
        into === undefined
          ? { ...plain, isArchive }
          : { ...plain, ...ARCHIVE_PARSING, base: undefined, encoding: undefined };
      const reading = this.#isNewFile
        ? own
        : storedReading(own, { formats: FEED_OUTPUTS, to, isArchive }, (found) => {
            format = found;
          });
      await this.#run(
        pipeline,
        { ...reading, onSkip: undefined },
        { formatFor: () => format, isInPlace: true },
        () => !this.#isNewFile,
      );
      removeIndexIfStale(file);
    } catch (error) {
      if (isFaultOfInput(error)) error.file ??= file;
      throw isArchive ? withRecoveryAdvice(error) : error;
    } finally {
      this.#destination.close();
    }
  }

  /** `needsTrash` is asked once the inputs have begun. */
  async #run(pipeline: Pipeline, reading: FileReading, hooks: OutputHooks, needsTrash: () => boolean): Promise<void> {
    const { args, messages } = this;
    const [output, { files }] = [this.#destination.open(), this.#inputs];
    const isDryRun = args.has('dry-run');
    const { file } = this.#destination;
    const [first = '-'] = this.job.inputs;
    const mayKeep = !isDryRun && (file !== undefined || args.has('deleted-to'));
    const trash = mayKeep ? trashOf(file ?? first, this.job.inputs, args, messages) : undefined;
    const losses = new Losses();
    let isUnchanged = false;
    const onRecord: OutputHooks['onRecord'] = (record, format) =>
      trash && FEED_OUTPUTS.includes(format) && needsTrash() && losses.note(record);
    await pipeline({
      input: this.#isNewFile ? [new InputFile(first, ['{"kind": "feed"}'])] : files,
      file: {
        format: () => hooks.formatFor(undefined),
        isNewFile: this.#isNewFile,
        onUnchanged: () => {
          isUnchanged = true;
        },
      },
      reading,
      writing: { now: args.now, onWarning: messages.warn },
      hooks: { ...hooks, onRecord, markSuppliedDates: true },
      keep: args.has('deleted-to') ? trash?.add : undefined,
      output: outputStream(isDryRun ? undefined : output, messages),
      list: isDryRun ? (...fields) => output.write(tabbedLine(fields)) : undefined,
    });
    const gap = files.find((file) => file.gap)?.gap;
    if (gap) this.#markIncomplete(gap);
    // What leaves a trash is gone.
    const hasTrash =
      file !== undefined && needsTrash() && (args.has('deleted-to') || !isTrash((await fileHeadOf(file))?.feed));
    if (trash && hasTrash && !isUnchanged && !output.changesNothing) await losses.addTo(trash, file, messages);
    if (hasTrash || args.has('deleted-to')) await trash?.save();
    if (!isUnchanged) output.commit();
  }

  /** JSON Lines has no closing tag whose absence would tell the next command. */
  #markIncomplete(error: unknown): void {
    try {
      const output = this.#destination.direct;
      const feed =
        error instanceof UpstreamError ? error.feed : this.#inputs.files.find((file) => file.cutOffFeed)?.cutOffFeed;
      if (this.#format === 'json' && !this.args.has('dry-run'))
        output?.write(jsonLine({ kind: 'error', message: describeFailure(error), feed }));
      output?.flush();
    } catch {
      // The first failure is the one to report.
    }
  }
}
