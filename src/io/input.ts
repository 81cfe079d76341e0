import { closeSync, createReadStream, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { codeOf, ioError } from './system-error.js';

const CHUNK_SIZE = 1 << 15;

export function displayName(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

/** Undefined if there is no such file. */
export function statOf(file: string): Stats | undefined {
  try {
    return file === '-' ? fstatSync(0) : statSync(file);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw ioError('read', displayName(file), error);
  }
}

export function isSameFile(first: string, second: string): boolean {
  try {
    const [a, b] = [statOf(first), statOf(second)];
    return first === second || (a !== undefined && a.ino === b?.ino && a.dev === b.dev);
  } catch {
    // Opening the file will say what is wrong with it.
    return false;
  }
}

function* readRegularFile(file: string): Generator<Buffer> {
  const descriptor = file === '-' ? 0 : openSync(file, 'r');
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
    for (;;) {
      const length = readSync(descriptor, buffer);
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

/**
 * The bytes of a file, or for `-` of `stdin()`; a chunk is valid until the next is asked for. Only pipes and devices pay
 * for a stream, which keeps signals alive.
 */
export async function* readInput(file: string, stdin: () => AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    const stats = statOf(file);
    if (stats === undefined || stats.isFile() || stats.isDirectory()) yield* readRegularFile(file);
    else yield* file === '-' || file === '/dev/stdin' ? stdin() : createReadStream(file);
  } catch (error) {
    throw ioError('read', displayName(file), error);
  }
}
