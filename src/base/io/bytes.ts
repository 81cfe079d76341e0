import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { loadZlib } from '../lazy.cjs';
import { isRegularFile } from './input.js';

const PIECE = 1 << 18;

let buffer: Buffer | undefined;

/** Valid until the next call. */
export function bytesAt(descriptor: number, start: number, end: number): Buffer {
  buffer ??= Buffer.allocUnsafeSlow(PIECE);
  const target = end - start <= PIECE ? buffer : Buffer.allocUnsafe(end - start);
  return target.subarray(0, readSync(descriptor, target, 0, end - start, start));
}

/** Each is valid until the next is asked for. */
export function* piecesOf(descriptor: number, start: number, end: number): Iterable<Buffer> {
  for (let cut = start; cut < end; cut += PIECE) yield bytesAt(descriptor, cut, Math.min(cut + PIECE, end));
}

/** The CRC-32 and size of some bytes, by which a later run knows them again. */
export class Checksum {
  crc = 0;
  size = 0;

  add(bytes: Buffer | string): this {
    this.crc = loadZlib().crc32(bytes, this.crc);
    this.size += Buffer.byteLength(bytes);
    return this;
  }

  toString(): string {
    return `${this.crc.toString(36)}.${this.size.toString(36)}`;
  }
}

export function checksumOfOpenFile(descriptor: number): Checksum {
  const checksum = new Checksum();
  for (const piece of piecesOf(descriptor, 0, fstatSync(descriptor).size)) checksum.add(piece);
  return checksum;
}

/** Undefined for a pipe, and for a file that cannot be read: reading it in the usual way will say why. */
export function checksumOfFile(file: string): Checksum | undefined {
  if (!isRegularFile(file)) return undefined;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    return checksumOfOpenFile(descriptor);
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
