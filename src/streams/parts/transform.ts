// Runs a synchronous stage as a through2 stream.
//
// In an executable, three more kinds of value travel among the records: an InputFile ahead of each file's records, a
// HeldBack ahead of those that a stage gives at its end, and an Error. The error follows the records that were read
// before it, because destroying the stream would lose them. A program's streams get records alone, and fail as usual.
import type { Transform } from 'node:stream';
import { objectTransform } from 'through2';
import { createReporter, isFaultOfInput, type Warn } from '../../base/diagnostics.js';
import type { WriteHooks } from '../../formats/format.js';
import { RecordChecker } from '../../formats/records/read.js';
import type { WarningOptions } from '../../model/options.js';
import type { AtomRecord } from '../../model/records.js';
import type { Stage } from '../../model/stage.js';
import { InputFile } from './input-file.js';

/** A Transform that is iterated with the type of what it gives. An interface would not pass for a stream in `pipeline`. */
export type StreamOf<Out> = { [Symbol.asyncIterator](): NodeJS.AsyncIterator<Out> } & Transform;
export type RecordStream = StreamOf<AtomRecord>;

/** What a stage knows of the records that it held back, and the file that the next ones came from. */
export class HeldBack {
  constructor(
    readonly file: string | undefined,
    readonly hooks: Pick<WriteHooks, 'isSettled' | 'prefixes'>,
  ) {}
}

export type Marker = InputFile | HeldBack;

/** A stage that is told of the markers in its stream. */
export type MarkedStage<Out> = Stage<Out> & { see?(marker: Marker): void };

type Step = (values: AsyncIterable<unknown> | Iterable<unknown>) => AsyncGenerator<unknown>;

export function streamOfStep<Out>(
  step: (values: AsyncGenerator<unknown>) => AsyncGenerator<unknown>,
  output: 'objects' | 'bytes' = 'objects',
): StreamOf<Out> {
  const modes = { objectMode: false, writableObjectMode: true, readableObjectMode: output === 'objects' };
  const stream = objectTransform(modes, async function* (source: AsyncIterable<unknown>) {
    // through2 also ends the source of a stream that was destroyed, which must not pass for the end of the input.
    async function* values(): AsyncGenerator<unknown> {
      yield* source;
      if (stream.destroyed) throw new Error('the stream was destroyed');
    }
    yield* step(values());
  }) as unknown as StreamOf<Out>;
  return stream;
}

/** Records from a program are checked on the way in, as the executables check JSON. */
export function checking(
  onWarning: Warn | undefined,
  feedSeed?: string,
): (value: unknown, emit: (record: AtomRecord) => void) => void {
  // The parser has warned of an unreadable date already, with its place.
  const warn: Warn = (warning) => warning.code !== 'unreadable-date' && onWarning?.(warning);
  const checker = new RecordChecker({ report: createReporter(warn), guessKind: true, feedSeed });
  return (value, emit) => checker.check(value, () => ({}), emit);
}

/** The stage is made at once, so that a bad option throws at once. Its warnings and errors get the name of their file. */
export function stepOf<Options extends WarningOptions, Out>(
  options: Options,
  create: (options: Options) => MarkedStage<Out>,
  feedSeed?: string,
): Step {
  let input: InputFile | undefined;
  let isEnding = false;
  const onWarning: Warn = (warning) => {
    const file = input && (warning.file ?? stage.currentFile ?? (isEnding ? undefined : input.name));
    options.onWarning?.(file ? { ...warning, file } : warning);
  };
  const stage = create({ ...options, onWarning });
  const check = checking(options.onWarning, feedSeed);
  const given: Out[] = [];
  const emit = (out: Out): number => given.push(out);
  const write = (record: AtomRecord): void => stage.write(record, emit);

  return async function* (values) {
    try {
      for await (const value of values) {
        if (input && value instanceof Error) throw value;
        if (value instanceof InputFile || value instanceof HeldBack) {
          if (value instanceof InputFile) {
            input = value;
            stage.nextInput?.(value.name);
          }
          stage.see?.(value);
          yield value;
        } else if (input) write(value as AtomRecord);
        else check(value, write);
        for (const out of given.splice(0)) yield out;
      }
      isEnding = true;
      const hooks = { isSettled: stage.isSettled, prefixes: () => stage.prefixes };
      let marker: HeldBack | undefined;
      for (const out of stage.end()) {
        if (input && (!marker || marker.file !== stage.currentFile)) {
          marker = new HeldBack(stage.currentFile, hooks);
          yield marker;
        }
        yield out;
      }
    } catch (error) {
      if (!input) throw error;
      if (isFaultOfInput(error) && error.code !== 'no-input') error.file ??= stage.currentFile ?? input.name;
      yield* given;
      yield error;
    } finally {
      stage.close?.();
    }
  };
}

export function streamOf<Options extends WarningOptions>(
  options: Options,
  create: (options: Options) => Stage,
): RecordStream {
  return streamOfStep(stepOf(options, create));
}
