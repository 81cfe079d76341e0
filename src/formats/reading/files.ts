import { AtompipeError, type Messenger } from '../../base/diagnostics.js';
import { displayName, readInput } from '../../base/io/input.js';
import { MIB } from '../../base/limits.js';
import { type ByteSink, createReader, type ParseOptions, type ReaderHooks } from './reader.js';

const TURN_EVERY_MS = 50;
let lastTurn = Date.now();

/** The work is synchronous, so signals, timers and the progress line get their turn here. */
export function takeTurn(messages: Pick<Messenger, 'progress'>, describe: () => string): Promise<void> | undefined {
  if (Date.now() - lastTurn < TURN_EVERY_MS) return undefined;
  lastTurn = Date.now();
  messages.progress(describe);
  return new Promise((resolve) => setImmediate(resolve));
}

export function bytesOf(file: string): AsyncGenerator<Buffer> {
  return readInput(file, () => process.stdin);
}

/** Pours a file into `sink`. Errors and warnings get the file's name. */
export async function pour(
  file: string,
  sink: ByteSink,
  messages: Messenger,
  afterChunk?: () => void,
  chunks: AsyncIterable<Buffer> | Iterable<Buffer> = bytesOf(file),
): Promise<void> {
  const name = displayName(file);
  messages.file = name;
  let size = 0;
  try {
    for await (const bytes of chunks) {
      await sink.write(bytes);
      afterChunk?.();
      size += bytes.length;
      await takeTurn(messages, () => `${Math.round(size / MIB)} MiB read of ${name}`);
    }
    await sink.end();
  } catch (error) {
    if (error instanceof AtompipeError) error.file ??= name;
    throw error;
  } finally {
    messages.file = undefined;
  }
}

/** Reads the records of a file that is not one of the main inputs. */
export function readRecords(
  file: string,
  options: ParseOptions,
  messages: Messenger,
  emit: ReaderHooks['emit'],
): Promise<void> {
  return pour(
    file,
    createReader({ ...options, onWarning: messages.warn }, { emit, onHarmless: messages.mention }),
    messages,
  );
}

export async function readWhole(file: string, limit: number, tooLarge: string, messages: Messenger): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  const write = (bytes: Buffer): void => {
    size += bytes.length;
    if (size > limit) throw new AtompipeError('too-large', tooLarge);
    chunks.push(Buffer.from(bytes));
  };
  await pour(file, { write, end() {} }, messages);
  return Buffer.concat(chunks);
}

/** Uses each value of a long synchronous job, with turns in between. */
export async function drain<Value>(
  values: Iterable<Value>,
  messages: Messenger,
  use: (value: Value) => void,
): Promise<void> {
  let count = 0;
  for (const value of values) {
    use(value);
    if (++count % 64 === 0) await takeTurn(messages, () => `${count} records written`);
  }
}
