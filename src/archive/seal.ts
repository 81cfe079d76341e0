import { fstatSync, readSync } from 'node:fs';
import { FEED_END } from '../formats/atom/write-records.js';
import { loadZlib } from '../lazy.js';

// The seal is a comment before the end tag, with the checksum of all before it. It says that each entry reads back to the
// very bytes that stand there, and that outlineIn() is right about it. A release that reads or writes entries differently
// must raise LAYOUT.
const LAYOUT = 3;
const SEAL = /(?: {2})?<!-- atompipe: layout (\d+), crc32 ([\da-f]{8}) -->(\n<\/feed>\n$)?/;
const PIECE = 1 << 18;

export function sealedEnd(checksum: number): string {
  return `  <!-- atompipe: layout ${LAYOUT}, crc32 ${checksum.toString(16).padStart(8, '0')} -->\n${FEED_END}`;
}

const buffer = Buffer.allocUnsafeSlow(PIECE);

/** Valid until the next call. */
export function bytesAt(descriptor: number, start: number, end: number): Buffer {
  const target = end - start <= PIECE ? buffer : Buffer.allocUnsafe(end - start);
  return target.subarray(0, readSync(descriptor, target, 0, end - start, start));
}

export function* piecesOf(descriptor: number, start: number, end: number): Iterable<Buffer> {
  for (let position = start; position < end; position += PIECE)
    yield bytesAt(descriptor, position, Math.min(position + PIECE, end));
}

/** Undefined if the file has no seal. `end` is where one that still holds begins. */
export function sealOf(descriptor: number): { end?: number } | undefined {
  const { size } = fstatSync(descriptor);
  const start = Math.max(size - 256, 0);
  const found = SEAL.exec(bytesAt(descriptor, start, size).toString('latin1'));
  if (!found) return undefined;
  const [, layout, written = '', endTag] = found;
  if (Number(layout) !== LAYOUT || !endTag) return {};
  const end = start + found.index;
  let checksum = 0;
  for (const piece of piecesOf(descriptor, 0, end)) checksum = loadZlib().crc32(piece, checksum);
  return checksum === Number.parseInt(written, 16) ? { end } : {};
}
