import { FEED_END } from '../formats/atom/write-records.js';
import type { ReadBytes } from '../io/bytes.js';
import { Checksum } from '../io/checksum.js';

// The seal is a comment before the end tag, with the checksum of all before it. It says that each entry reads back to the
// very bytes that stand there, and that outlineIn() is right about it. A release that reads or writes entries differently
// must raise LAYOUT.
export const LAYOUT = 3;
const SEAL = /(?: {2})?<!-- atompipe: layout (\d+), crc32 ([\da-f]{8}) -->(\n<\/feed>\n$)?/;
const MOST_SEAL_SIZE = 256;
/** A note is a comment before the seal. It ends with its length, by which its start is found. */
const NOTE_START = '  <!-- atompipe: ';
const NOTE_END = / \((\d+)\) -->\n$/;

export function sealedEnd(checksum: number): string {
  return `  <!-- atompipe: layout ${LAYOUT}, crc32 ${checksum.toString(16).padStart(8, '0')} -->\n${FEED_END}`;
}

/** `note` is ASCII, with no two hyphens in a row. */
export const noteXml = (note: string): string => `${NOTE_START}${note} (${note.length}) -->\n`;

/** A document that ends with its end tag alone, whether or not it had a seal. */
export function withoutSeal(xml: string): string {
  const start = Math.max(xml.length - MOST_SEAL_SIZE, 0);
  const found = SEAL.exec(xml.slice(start));
  if (!found?.[3]) return xml;
  const noted = NOTE_END.exec(xml.slice(start, start + found.index));
  const noteStart = noted ? start + noted.index - Number(noted[1]) - NOTE_START.length : -1;
  return xml.slice(0, noted && xml.startsWith(NOTE_START, noteStart) ? noteStart : start + found.index) + FEED_END;
}

export interface Seal {
  /** Where the last item ends. */
  end: number;
  checksum: Checksum;
  note: string | undefined;
}

/** `broken` if the file has a seal that no longer holds. */
export function sealOf(read: ReadBytes, size: number): Seal | 'broken' | undefined {
  const start = Math.max(size - MOST_SEAL_SIZE, 0);
  const tail = read(start, size).toString('latin1');
  const found = SEAL.exec(tail);
  if (!found) return undefined;
  const [, layout, written = '', endTag] = found;
  if (Number(layout) !== LAYOUT || !endTag) return 'broken';
  const end = start + found.index;
  const checksum = new Checksum(read, end);
  if (checksum.value !== Number.parseInt(written, 16)) return 'broken';
  const noted = NOTE_END.exec(tail.slice(0, found.index));
  if (!noted) return { end, checksum, note: undefined };
  const noteEnd = start + noted.index;
  const noteStart = noteEnd - Number(noted[1]);
  return { end: noteStart - NOTE_START.length, checksum, note: read(noteStart, noteEnd).toString('latin1') };
}
