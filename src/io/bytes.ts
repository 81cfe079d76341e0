import { readSync } from 'node:fs';
import { loadZlib } from '../lazy.js';

const PIECE = 1 << 18;
let buffer: Buffer | undefined;

/** Gives a part of a file. It is valid until the next call. */
export type ReadBytes = (start: number, end: number) => Buffer;

/** Valid until the next call. */
export function bytesAt(descriptor: number, start: number, end: number): Buffer {
  buffer ??= Buffer.allocUnsafeSlow(PIECE);
  const target = end - start <= PIECE ? buffer : Buffer.allocUnsafe(end - start);
  return target.subarray(0, readSync(descriptor, target, 0, end - start, start));
}

export function* piecesOf(read: ReadBytes, start: number, end: number): Iterable<Buffer> {
  for (let position = start; position < end; position += PIECE) yield read(position, Math.min(position + PIECE, end));
}

/** The CRC-32 of all before `end`. */
export function checksumOf(read: ReadBytes, end: number): number {
  let checksum = 0;
  for (const piece of piecesOf(read, 0, end)) checksum = loadZlib().crc32(piece, checksum);
  return checksum;
}
