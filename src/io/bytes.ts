import { readSync } from 'node:fs';

export const PIECE = 1 << 18;
let buffer: Buffer | undefined;

/** Gives a part of a file. It is valid until the next call. */
export type ReadBytes = (start: number, end: number) => Buffer;

/** Valid until the next call. */
export function bytesAt(descriptor: number, start: number, end: number): Buffer {
  buffer ??= Buffer.allocUnsafeSlow(PIECE);
  const target = end - start <= PIECE ? buffer : Buffer.allocUnsafe(end - start);
  return target.subarray(0, readSync(descriptor, target, 0, end - start, start));
}

/** Cuts at the multiples of PIECE, wherever it starts. */
export function* piecesOf(read: ReadBytes, start: number, end: number): Iterable<Buffer> {
  for (let cut = start - (start % PIECE); start < end && cut < end; cut += PIECE)
    yield read(Math.max(cut, start), Math.min(cut + PIECE, end));
}
