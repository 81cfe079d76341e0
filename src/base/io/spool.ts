import { closeSync, openSync } from 'node:fs';
import { MIB } from '../limits.js';
import { bytesAt } from './bytes.js';
import { attempt } from './system-error.js';
import { attemptTemporary, inTemporaryFile } from './temporary.js';
import { writeAll } from './write-all.js';

const IN_MEMORY = 4 * MIB;

/** Holds bytes: in memory at first, then in a temporary file with no name, which no crash can leave behind. */
export class ByteSpool {
  size = 0;
  #tail = Buffer.alloc(0);
  #flushed = 0;
  #descriptor: number | undefined;

  append(data: string | Buffer): void {
    const mostBytes = typeof data === 'string' ? data.length * 3 : data.length;
    if (this.size - this.#flushed + mostBytes > IN_MEMORY) this.#flush();
    const used = this.size - this.#flushed;
    if (mostBytes > IN_MEMORY) this.size += this.#write(Buffer.from(data));
    else if (typeof data === 'string') this.size += this.#withRoom(used + mostBytes).write(data, used);
    else this.size += data.copy(this.#withRoom(used + mostBytes), used);
  }

  /** Valid until the next call. */
  bytes(start: number, end: number): Buffer {
    if (start >= this.#flushed) return this.#tail.subarray(start - this.#flushed, end - this.#flushed);
    if (end > this.#flushed) this.#flush();
    return attempt('read', 'temporary data', () => bytesAt(this.#descriptor as number, start, end));
  }

  /** Empties the spool. It can be used again. */
  clear(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.size = this.#flushed = 0;
  }

  #withRoom(size: number): Buffer {
    if (size > this.#tail.length) {
      const old = this.#tail;
      this.#tail = Buffer.allocUnsafeSlow(Math.min(8 * size, IN_MEMORY));
      old.copy(this.#tail);
    }
    return this.#tail;
  }

  #flush(): void {
    this.#write(this.#tail.subarray(0, this.size - this.#flushed));
  }

  #write(bytes: Buffer): number {
    attemptTemporary(() => {
      this.#descriptor ??= inTemporaryFile((path) => openSync(path, 'w+', 0o600));
      writeAll(this.#descriptor, bytes);
    });
    this.#flushed += bytes.length;
    return bytes.length;
  }
}

/** Holds values as JSON. */
export class Spool<Value> {
  readonly #bytes = new ByteSpool();
  readonly #offsets = [0];

  get length(): number {
    return this.#offsets.length - 1;
  }

  /** Gives the index to get the value back by. */
  put(value: Value): number {
    this.#bytes.append(JSON.stringify(value));
    return this.#offsets.push(this.#bytes.size) - 2;
  }

  get(index: number): Value {
    return JSON.parse(this.#bytes.bytes(this.#offsets[index] ?? 0, this.#offsets[index + 1] ?? 0).toString());
  }

  *[Symbol.iterator](): Iterator<Value> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }

  /** Empties the spool. It can be used again. */
  clear(): void {
    this.#bytes.clear();
    this.#offsets.length = 1;
  }
}
