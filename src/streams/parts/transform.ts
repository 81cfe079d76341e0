import type { Transform } from 'node:stream';
import { transform } from 'through2';
import { createReporter, type Warn } from '../../base/diagnostics.js';
import type { Breathe } from '../../base/documents/gunzip.js';
import { RecordChecker } from '../../formats/records/read.js';
import type { AtomRecord } from '../../model/records.js';
import type { Stage } from '../../model/stage.js';

/** A Transform that is iterated with the type of what it gives. An interface would not pass for a stream in `pipeline`. */
export type StreamOf<Out> = { [Symbol.asyncIterator](): NodeJS.AsyncIterator<Out> } & Transform;

interface Worker<In> {
  write(input: In, encoding: BufferEncoding): Promise<void> | void;
  end(): Promise<void>;
  close?(): void;
}

/** A through2 stream whose worker can wait, in the middle of one input, until the reader wants more. */
export function pacedStream<In, Out>(
  modes: { writableObjectMode: boolean; readableObjectMode: boolean; decodeStrings?: boolean },
  createWorker: (push: (out: Out) => void, breathe: Breathe) => Worker<In>,
): StreamOf<Out> {
  let isFull = false;
  let resume: (() => void) | undefined;
  const push = (out: Out): void => {
    isFull = !stream.push(out);
  };
  const breathe: Breathe = () =>
    isFull
      ? new Promise((resolve) => {
          resume = resolve;
        })
      : undefined;
  const worker = createWorker(push, breathe);
  const run = async (work: () => Promise<void> | void): Promise<void> => work();
  const stream = transform(
    modes,
    (input: In, encoding: BufferEncoding, done: (error?: Error) => void) => {
      run(() => worker.write(input, encoding)).then(() => done(), done);
    },
    (done: (error?: Error) => void) => {
      worker.end().then(() => done(), done);
    },
  ) as unknown as Transform;
  const read = stream._read.bind(stream);
  stream._read = (size) => {
    isFull = false;
    resume?.();
    read(size);
  };
  stream.once('close', () => worker.close?.());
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

/** A stage as a stream. No program can give it an unread entry, so it passes on none. */
export function streamOf<Out>(
  stage: Stage<Out>,
  onWarning: Warn | undefined,
  output: 'records' | 'text' = 'records',
  feedSeed?: string,
): StreamOf<Out> {
  const check = checking(onWarning, feedSeed);
  return pacedStream<unknown, Out>(
    { writableObjectMode: true, readableObjectMode: output === 'records' },
    (push, breathe) => ({
      write: (value) => check(value, (record) => stage.write(record, push)),
      async end() {
        for (const out of stage.end()) {
          push(out);
          await breathe();
        }
      },
      close: () => stage.close?.(),
    }),
  );
}
