import { usageError } from '../../base/diagnostics.js';
import type { WaitForDrain } from '../../base/documents/gunzip.js';
import { WholePairs } from '../../base/documents/whole-pairs.js';
import { type ByteSink, checkEncoding } from './reader.js';

const PIECE = 1 << 16;

/** Chunks of text or bytes, as bytes. */
export class ChunkBytes {
  /** The input began as text. That is decoded already, whatever its XML declaration says. */
  isText: boolean | undefined;
  readonly #pairs = new WholePairs();

  of(chunk: unknown): Buffer {
    this.isText ??= typeof chunk === 'string';
    if (chunk instanceof Uint8Array) return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    if (typeof chunk !== 'string') throw usageError('the input must give strings or bytes');
    return Buffer.from(this.#pairs.write(chunk));
  }
}

/** Feeds chunks of text or bytes to a reader, which is made once it is known which they are. */
export class ChunkReader {
  readonly #bytes = new ChunkBytes();
  #reader: ByteSink | undefined;

  constructor(
    private readonly encoding: string | undefined,
    private readonly create: (encoding: string | undefined) => ByteSink,
    private readonly waitForDrain: WaitForDrain = () => undefined,
  ) {
    checkEncoding(encoding);
  }

  async write(chunk: unknown): Promise<void> {
    const bytes = this.#bytes.of(chunk);
    for (let start = 0; start < bytes.length; start += PIECE) {
      if (start > 0) await this.waitForDrain();
      await this.#opened().write(bytes.subarray(start, start + PIECE));
    }
  }

  async end(): Promise<void> {
    await this.#opened().end();
  }

  #opened(): ByteSink {
    this.#reader ??= this.create(this.#bytes.isText ? 'utf-8' : this.encoding);
    return this.#reader;
  }
}
