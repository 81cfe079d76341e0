import type { Breathe } from '../base/documents/gunzip.js';
import type { AtomRecord } from '../model/records.js';
import { type ByteSink, createReader, type ParseOptions, type ReaderHooks } from '../formats/reading/reader.js';
import { ChunkReader } from '../streams/parts/chunks.js';
import { type Input, opened } from './input.js';
import { PARSE } from './option-tables.js';
import { knownOptions } from './options.js';

/** The records of a document in any format that the executables read. Those before a fault are given before it is thrown. */
export function read(input: Input, given: ParseOptions = {}): AsyncIterableIterator<AtomRecord> {
  const options = knownOptions<ParseOptions>(given, 'read', PARSE);
  const { chunks, base, encoding } = opened(input);
  const records: AtomRecord[] = [];
  /** The reader waits on `resume` when it has records, and the generator on `wake` while it has none. */
  let resume: (() => void) | undefined;
  let wake: (() => void) | undefined;
  const breathe: Breathe = () =>
    records.length === 0
      ? undefined
      : new Promise((resolve) => {
          resume = resolve;
          wake?.();
        });
  const hooks: ReaderHooks = { emit: (record) => records.push(record), breathe };
  const create = (chosen: string | undefined): ByteSink =>
    createReader({ ...options, base: options.base ?? base, encoding: chosen }, hooks);
  const reader = new ChunkReader(options.encoding ?? encoding, create, breathe);

  async function* during(work: Promise<void>): AsyncIterableIterator<AtomRecord> {
    let isDone = false;
    const finish = (): void => {
      isDone = true;
      wake?.();
    };
    work.then(finish, finish);
    for (;;) {
      while (records.length > 0) yield* records.splice(0);
      resume?.();
      if (isDone) return await work;
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }

  return (async function* () {
    for await (const chunk of chunks) yield* during(reader.write(chunk));
    yield* during(reader.end());
  })();
}
