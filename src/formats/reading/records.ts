import type { WaitForDrain } from '../../base/documents/gunzip.js';
import type { AtomRecord } from '../../model/records.js';
import { UpstreamError } from '../records/upstream-error.js';
import { ChunkReader } from './chunks.js';
import { createReader, type ParseOptions, type ReaderHooks } from './reader.js';

export type Chunks = AsyncIterable<unknown> | Iterable<unknown>;

/** Everything that says how to read an input. */
export type Reading = ParseOptions & Omit<ReaderHooks, 'emit' | 'waitForDrain'>;

/** The records in some chunks of text or bytes. Those before a fault are given before it is thrown. */
export async function* recordsIn(chunks: Chunks, reading: Reading): AsyncGenerator<AtomRecord> {
  const records: (AtomRecord | UpstreamError)[] = [];
  // One chunk of gzip data can hold any number of records, so the reader waits in the middle of it until they are taken.
  let resumeReader: (() => void) | undefined;
  let wakeGenerator: (() => void) | undefined;
  const waitForDrain: WaitForDrain = () =>
    records.length === 0
      ? undefined
      : new Promise((resolve) => {
          resumeReader = resolve;
          wakeGenerator?.();
        });
  const emit = (record: AtomRecord | UpstreamError): number => records.push(record);
  const hooks: ReaderHooks = { ...reading, emit, onUpstreamError: reading.onUpstreamError && emit, waitForDrain };
  const reader = new ChunkReader(
    reading.encoding,
    (encoding) => createReader({ ...reading, encoding }, hooks),
    waitForDrain,
  );

  async function* batchesDuring(work: Promise<void>): AsyncGenerator<typeof records> {
    let isDone = false;
    const finish = (): void => {
      isDone = true;
      wakeGenerator?.();
    };
    work.then(finish, finish);
    for (;;) {
      while (records.length > 0) yield records.splice(0);
      resumeReader?.();
      if (isDone) return await work;
      await new Promise<void>((resolve) => {
        wakeGenerator = resolve;
      });
    }
  }

  async function* batches(): AsyncGenerator<typeof records> {
    for await (const chunk of chunks) yield* batchesDuring(reader.write(chunk));
    yield* batchesDuring(reader.end());
  }

  for await (const batch of batches()) {
    for (const record of batch) {
      if (record instanceof UpstreamError) reading.onUpstreamError?.(record);
      else yield record;
    }
  }
}
