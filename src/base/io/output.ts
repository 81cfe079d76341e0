import { closeSync, openSync } from 'node:fs';
import { once } from '../once.js';
import { attempt, codeOf, ioError } from './system-error.js';
import { writeAll } from './write-all.js';

/** The reader of our output has gone, as `head` does. */
export class ClosedPipe extends Error {}

const BUFFER_SIZE = 1 << 17;
/** So many bytes are worth a write of their own. */
const LARGE_WRITE = 1 << 14;

/** Gathers text into large writes. Used as it is for pipes and devices, where nothing can be taken back. */
export class Output {
  readonly #buffer = once(() => Buffer.allocUnsafeSlow(BUFFER_SIZE));
  #length = 0;

  constructor(
    protected readonly descriptor: number,
    protected readonly name: string,
  ) {}

  /** Whether a reader may have seen what was written before a failure. */
  get isDirect(): boolean {
    return true;
  }

  /** Whether commit() would leave a file with the bytes that it has. */
  get changesNothing(): boolean {
    return false;
  }

  write(text: string): void {
    const mostBytes = text.length * 3;
    if (this.#length + mostBytes > BUFFER_SIZE) this.flush();
    if (mostBytes > BUFFER_SIZE) this.#send(Buffer.from(text));
    else this.#length += this.#buffer().write(text, this.#length);
  }

  writeBytes(bytes: Buffer): void {
    if (bytes.length > Math.min(LARGE_WRITE, BUFFER_SIZE - this.#length)) this.flush();
    if (bytes.length > LARGE_WRITE) this.#send(bytes);
    else this.#length += bytes.copy(this.#buffer(), this.#length);
  }

  flush(): void {
    const length = this.#length;
    this.#length = 0;
    if (length > 0) this.#send(this.#buffer().subarray(0, length));
  }

  commit(): void {
    this.flush();
  }

  /** Ends the output, committed or not. */
  close(): void {
    if (this.descriptor > 2) closeSync(this.descriptor);
  }

  #send(bytes: Buffer): void {
    try {
      writeAll(this.descriptor, bytes);
    } catch (error) {
      throw codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET'
        ? new ClosedPipe()
        : ioError('write', this.name, error);
    }
  }
}

export function standardOutput(): Output {
  return new Output(1, '<stdout>');
}

export function openDevice(file: string): Output {
  return new Output(
    attempt('write', file, () => openSync(file, 'a')),
    file,
  );
}
