import type { Gunzip } from 'node:zlib';
import { AtompipeError } from '../diagnostics.js';
import { loadZlib } from '../lazy.cjs';

/** Resolves when the consumer wants more; undefined if it does already. */
export type WaitForDrain = () => Promise<void> | undefined;

export function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Inflates pushed bytes a piece at a time, so that a small archive of a huge feed takes little memory. */
export class Inflater {
  readonly #stream: Gunzip = loadZlib().createGunzip({ chunkSize: 1 << 16 });
  readonly #finished: Promise<void>;
  #received = 0;

  constructor(consume: (bytes: Buffer) => void, waitForDrain: WaitForDrain) {
    this.#finished = this.#drain(consume, waitForDrain);
    // A failure is seen by the next write() or end(); until then it must not count as unhandled.
    this.#finished.catch(() => {});
  }

  async write(bytes: Buffer): Promise<void> {
    this.#received += bytes.length;
    await new Promise<void>((resolve, reject) => {
      this.#stream.write(bytes, (error) => error ?? resolve());
      this.#finished.then(resolve, reject);
    });
  }

  async end(): Promise<void> {
    this.#stream.end();
    await this.#finished;
    if (this.#stream.bytesWritten < this.#received) throw new AtompipeError('gzip', 'other data follows the gzip data');
  }

  async #drain(consume: (bytes: Buffer) => void, waitForDrain: WaitForDrain): Promise<void> {
    try {
      for await (const bytes of this.#stream) {
        consume(bytes);
        await waitForDrain();
      }
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'Z_BUF_ERROR') throw new AtompipeError('truncated', 'the gzip data ends early: it is cut off');
      if (code?.startsWith('Z_'))
        throw new AtompipeError('gzip', `the gzip data is damaged, or other data follows it (${message})`);
      throw error;
    }
  }
}
