import { AtompipeError, isFaultOfInput, type Warn } from '../../base/diagnostics.js';
import type { OutputFormat } from '../../formats/lookup.js';
import { type Chunks, type Reading, recordsIn } from '../../formats/reading/records.js';
import { isKeptArchive, isTrash, marked } from '../../model/marks.js';
import type { AtomRecord } from '../../model/records.js';
import { FeedTracker, HeldRecords } from './held-records.js';

export interface FileReading extends Reading {
  /** With this, a file that fails is reported here and left out, as by --keep-going. */
  onSkip?(error: AtompipeError): void;
  /** The file is an archive, though an earlier release may not have marked its head. */
  isArchive?: boolean;
  /** With `onSkip`: whether records may go out before their file is known to be whole. */
  streams?(): boolean;
}

/** One input of an executable. parse() reads it, and passes it on ahead of its records. */
export class InputFile {
  /** The output format that follows from this input. */
  format: OutputFormat | undefined;
  /** The usual prefixes that the root declares. */
  prefixes: readonly string[] | undefined;
  /** It has records that stand by themselves, and not within one object. */
  hasLineRecords = false;
  hasFailed = false;
  /** The file failed, and no whole feed came from it. */
  isSkipped = false;
  /** The id of the feed that was being read when the file failed. */
  cutOffFeed: string | undefined;
  /** A failure that was skipped although some records had gone out. */
  gap: AtompipeError | undefined;

  constructor(
    readonly name: string,
    private readonly chunks: Chunks,
    /** False for a file that is an input only because it lies in a folder. */
    private readonly isNamed = true,
  ) {}

  records(reading: FileReading): AsyncGenerator<AtomRecord> {
    return reading.onSkip ? this.#recordsUnlessFailing(reading) : this.#records(reading);
  }

  async *#records(reading: FileReading): AsyncGenerator<AtomRecord> {
    const tracker = new FeedTracker();
    const named =
      (warn: Warn | undefined): Warn =>
      (warning) =>
        warn?.({ file: this.name, ...warning });
    const identified: Reading['identified'] = (format, prefixes) => {
      reading.identified?.(format, prefixes);
      this.prefixes = prefixes;
      this.format ??= format === 'records' ? 'json' : 'atom';
    };
    const onLineRecord = (): void => {
      this.hasLineRecords = true;
    };
    const hooks = {
      identified,
      onLineRecord,
      onWarning: named(reading.onWarning),
      onHarmless: named(reading.onHarmless),
    };
    try {
      for await (const record of recordsIn(this.chunks, { ...reading, ...hooks })) {
        // A trash that lies among the inputs is not being merged back.
        if (record.kind === 'feed' && isTrash(record) && !this.isNamed) return;
        tracker.see(record);
        yield reading.isArchive && record.kind === 'feed' && !isKeptArchive(record)
          ? marked(record, 'archive')
          : record;
      }
    } catch (error) {
      if (error instanceof AtompipeError) error.file ??= this.name;
      this.cutOffFeed = tracker.id;
      throw error;
    }
  }

  async *#recordsUnlessFailing(reading: FileReading): AsyncGenerator<AtomRecord> {
    const held = new HeldRecords();
    let isPartlyWritten = false;
    const skip = (error: AtompipeError, cutsOffFeed: boolean): void => {
      error.file ??= this.name;
      this.hasFailed = true;
      if (isPartlyWritten && cutsOffFeed) this.gap ??= error;
      reading.onSkip?.(error);
    };
    const onUpstreamError: Reading['onUpstreamError'] = (error) => {
      held.dropFeed(error.feed);
      skip(error, error.feed !== undefined);
    };
    try {
      for await (const record of this.#records({ ...reading, onUpstreamError })) {
        isPartlyWritten = reading.streams?.() ?? false;
        if (isPartlyWritten) yield record;
        else held.put(record);
      }
      this.isSkipped = this.hasFailed && held.isEmpty && !isPartlyWritten;
      if (this.isSkipped) this.format = undefined;
      yield* held;
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      skip(error, true);
      this.isSkipped = true;
      if (!isPartlyWritten) this.format = undefined;
    } finally {
      held.clear();
    }
  }
}

export function refuseIfAllSkipped(files: readonly InputFile[]): void {
  if (files.length > 0 && files.every(({ isSkipped }) => isSkipped))
    throw new AtompipeError('no-input', 'no input could be read');
}
