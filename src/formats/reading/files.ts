import { AtompipeError, type Messenger } from '../../base/diagnostics.js';
import { displayName, readInput } from '../../base/io/input.js';
import { MIB } from '../../base/limits.js';
import { type ByteSink, createReader, type ParseOptions, type ReaderHooks } from './reader.js';

const TURN_EVERY_MS = 50;
let lastTurn = Date.now();

/** Lets signals, timers and the progress line run during long synchronous work. */
export function yieldToEventLoop(
  messages: Pick<Messenger, 'progress'>,
  describe: () => string,
): Promise<void> | undefined {
  if (Date.now() - lastTurn < TURN_EVERY_MS) return undefined;
  lastTurn = Date.now();
  messages.progress(describe);
  return new Promise((resolve) => setImmediate(resolve));
}

export function bytesOf(file: string): AsyncGenerator<Buffer> {
  return readInput(file, () => process.stdin);
}

/** The bytes of a file, with a line of progress if they take long. */
export async function* chunksOf(
  file: string,
  messages: Pick<Messenger, 'progress'>,
  chunks: AsyncIterable<Buffer> | Iterable<Buffer> = bytesOf(file),
): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const bytes of chunks) {
    yield bytes;
    size += bytes.length;
    await yieldToEventLoop(messages, () => `${Math.round(size / MIB)} MiB read of ${displayName(file)}`);
  }
}

/** While `work` runs, errors and warnings get the file's name. */
export async function aboutFile(file: string, messages: Messenger, work: () => Promise<void>): Promise<void> {
  messages.file = displayName(file);
  try {
    await work();
  } catch (error) {
    if (error instanceof AtompipeError) error.file ??= messages.file;
    throw error;
  } finally {
    messages.file = undefined;
  }
}

export function readFileInto(
  file: string,
  sink: ByteSink,
  messages: Messenger,
  afterChunk?: () => void,
): Promise<void> {
  return aboutFile(file, messages, async () => {
    for await (const bytes of chunksOf(file, messages)) {
      await sink.write(bytes);
      afterChunk?.();
    }
    await sink.end();
  });
}

/** Reads the records of a file that is not one of the main inputs. */
export function readRecords(
  file: string,
  options: ParseOptions,
  messages: Messenger,
  emit: ReaderHooks['emit'],
): Promise<void> {
  const reader = createReader({ ...options, onWarning: messages.warn }, { emit, onHarmless: messages.mention });
  return readFileInto(file, reader, messages);
}

export async function readWhole(file: string, limit: number, tooLarge: string, messages: Messenger): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  const write = (bytes: Buffer): void => {
    size += bytes.length;
    if (size > limit) throw new AtompipeError('too-large', tooLarge);
    chunks.push(Buffer.from(bytes));
  };
  await readFileInto(file, { write, end() {} }, messages);
  return Buffer.concat(chunks);
}

/** Uses each value of a long synchronous job, and yields to the event loop in between. */
export async function forEachYielding<Value>(
  values: Iterable<Value>,
  messages: Messenger,
  use: (value: Value) => void,
): Promise<void> {
  let count = 0;
  for (const value of values) {
    use(value);
    if (++count % 64 === 0) await yieldToEventLoop(messages, () => `${count} records written`);
  }
}
