import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadOs } from '../lazy.js';
import { MIB } from '../limits.js';
import { attempt } from './system-error.js';
import { writeAll } from './write-all.js';

const IN_MEMORY = 4 * MIB;

function openUnlinkedFile(): number {
  const folder = mkdtempSync(join(loadOs().tmpdir(), 'atompipe-'));
  try {
    return openSync(join(folder, 'spool'), 'w+', 0o600);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Holds values as JSON: in memory at first, then in a temporary file with no name, which no crash can leave behind. */
export class Spool<Value> {
  readonly #offsets = [0];
  #tail = Buffer.alloc(0);
  #flushed = 0;
  #descriptor: number | undefined;

  get length(): number {
    return this.#offsets.length - 1;
  }

  /** Gives the index to get the value back by. */
  put(value: Value): number {
    const json = JSON.stringify(value);
    let end = this.#offsets[this.length] ?? 0;
    const mostBytes = json.length * 3;
    if (end - this.#flushed + mostBytes > IN_MEMORY) this.#append(this.#tail.subarray(0, end - this.#flushed));
    if (mostBytes > IN_MEMORY) end += this.#append(Buffer.from(json));
    else end += this.#withRoom(end - this.#flushed + mostBytes).write(json, end - this.#flushed);
    return this.#offsets.push(end) - 2;
  }

  get(index: number): Value {
    const start = this.#offsets[index] ?? 0;
    const length = (this.#offsets[index + 1] ?? 0) - start;
    const descriptor = this.#descriptor;
    if (descriptor === undefined || start >= this.#flushed) {
      return JSON.parse(this.#tail.toString('utf8', start - this.#flushed, start - this.#flushed + length));
    }
    const bytes = Buffer.allocUnsafe(length);
    const read = attempt('read', 'temporary data', () => readSync(descriptor, bytes, 0, length, start));
    return JSON.parse(bytes.toString('utf8', 0, read));
  }

  *[Symbol.iterator](): Iterator<Value> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }

  /** Empties the spool. It can be used again. */
  clear(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.#offsets.length = 1;
    this.#flushed = 0;
  }

  #withRoom(size: number): Buffer {
    if (size > this.#tail.length) {
      const old = this.#tail;
      this.#tail = Buffer.allocUnsafeSlow(Math.min(8 * size, IN_MEMORY));
      old.copy(this.#tail);
    }
    return this.#tail;
  }

  #append(bytes: Buffer): number {
    attempt('write', `${loadOs().tmpdir()} (for temporary data; set TMPDIR to use another folder)`, () => {
      this.#descriptor ??= openUnlinkedFile();
      writeAll(this.#descriptor, bytes);
    });
    this.#flushed += bytes.length;
    return bytes.length;
  }
}
