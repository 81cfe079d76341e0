import { isUtf8 } from 'node:buffer';
import { loadIconv } from '../lazy.js';

export interface Decoder {
  /** The name that iconv-lite knows it by. */
  readonly name: string;
  /** Bytes for each ASCII character. */
  readonly width: number;
  /** Index, in the text last given, of the first character that was not valid in this encoding; else -1. */
  readonly firstInvalid: number;
  write(bytes: Buffer): string;
  end(): string;
  encodeAscii(text: string): Buffer;
}

export interface Signature {
  name: string;
  markLength: number;
}

const MARKS: [name: string, mark: Buffer][] = [
  ['utf-32le', Buffer.of(0xff, 0xfe, 0, 0)],
  ['utf-32be', Buffer.of(0, 0, 0xfe, 0xff)],
  ['utf-16le', Buffer.of(0xff, 0xfe)],
  ['utf-16be', Buffer.of(0xfe, 0xff)],
  ['utf-8', Buffer.of(0xef, 0xbb, 0xbf)],
];

const BY_ZERO_BYTES: Record<string, string> = {
  x000: 'utf-32le',
  '000x': 'utf-32be',
  x0x0: 'utf-16le',
  '0x0x': 'utf-16be',
};

/** What a document's first four bytes say of its encoding (XML 1.0 appendix F). */
export function sniffEncoding(bytes: Buffer): Signature | undefined {
  for (const [name, mark] of MARKS) {
    if (mark.equals(bytes.subarray(0, mark.length))) return { name, markLength: mark.length };
  }
  const name = BY_ZERO_BYTES[Array.from(bytes.subarray(0, 4), (byte) => (byte === 0 ? '0' : 'x')).join('')];
  return name === undefined ? undefined : { name, markLength: 0 };
}

/** The decoder for an encoding's name, or undefined if there is none. */
export function decoderFor(label: string): Decoder | undefined {
  const plain = label.toLowerCase().replace(/[^a-z0-9]/g, '');
  // Text declared as ASCII that is not ASCII is UTF-8 or windows-1252, and the UTF-8 decoder reads both.
  if (/^(utf8|(us)?ascii)$/.test(plain)) return new Utf8Decoder();
  if (/^(base64|hex|binary|utf7.*)$/.test(plain)) return undefined;
  const name = /^(iso88591(1987)?|latin1|l1)$/.test(plain) ? 'windows-1252' : label;
  if (loadIconv().encodingExists(name)) return new LegacyDecoder(name);
  try {
    // The WHATWG list has aliases that iconv-lite lacks, such as x-sjis and iso-8859-8-i.
    const alias = new TextDecoder(label).encoding.replace(/-i$|^x-/, '');
    return loadIconv().encodingExists(alias) ? new LegacyDecoder(alias) : undefined;
  } catch {
    return undefined;
  }
}

function sequenceLength(lead: number): number {
  return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

function decodeWindows1252(bytes: Buffer): string {
  // Its five unassigned bytes stand for the control characters of the same number, as in browsers.
  const text = loadIconv().decode(bytes, 'windows-1252');
  return text.replaceAll('\uFFFD', (_, index: number) => String.fromCharCode(bytes[index] ?? 0));
}

/** Reads each byte that is not part of a UTF-8 sequence as windows-1252. */
export class Utf8Decoder implements Decoder {
  readonly name = 'utf-8';
  readonly width = 1;
  firstInvalid = -1;
  #partial: Buffer | undefined;

  write(input: Buffer): string {
    const bytes = this.#partial ? Buffer.concat([this.#partial, input]) : input;
    let lead = bytes.length - 1;
    while (lead > 0 && lead > bytes.length - 4 && ((bytes[lead] ?? 0) & 0xc0) === 0x80) lead--;
    const end = lead >= 0 && lead + sequenceLength(bytes[lead] ?? 0) > bytes.length ? lead : bytes.length;
    this.#partial = end < bytes.length ? Buffer.from(bytes.subarray(end)) : undefined;
    return this.#decode(bytes.subarray(0, end));
  }

  end(): string {
    const rest = this.#partial ?? Buffer.alloc(0);
    this.#partial = undefined;
    return this.#decode(rest);
  }

  encodeAscii(text: string): Buffer {
    return Buffer.from(text);
  }

  #decode(bytes: Buffer): string {
    this.firstInvalid = -1;
    if (isUtf8(bytes)) return bytes.toString();
    const asLegacy = decodeWindows1252(bytes);
    let text = '';
    let start = 0;
    for (let index = 0; index < bytes.length; ) {
      const lead = bytes[index] ?? 0;
      const length = sequenceLength(lead);
      if (lead < 0x80 || isUtf8(bytes.subarray(index, index + length))) {
        index += length;
        continue;
      }
      text += bytes.toString('utf8', start, index);
      if (this.firstInvalid === -1) this.firstInvalid = text.length;
      text += asLegacy[index];
      start = ++index;
    }
    return text + bytes.toString('utf8', start);
  }
}

class LegacyDecoder implements Decoder {
  readonly width: number;
  firstInvalid = -1;
  readonly #decoder: { write(bytes: Buffer): string; end(): string | undefined };

  constructor(readonly name: string) {
    this.width = this.encodeAscii('>').length;
    this.#decoder =
      name === 'windows-1252'
        ? { write: decodeWindows1252, end: () => '' }
        : loadIconv().getDecoder(name as 'utf8', { stripBOM: false });
  }

  write(bytes: Buffer): string {
    return this.#note(this.#decoder.write(bytes));
  }

  end(): string {
    return this.#note(this.#decoder.end() ?? '');
  }

  encodeAscii(text: string): Buffer {
    return loadIconv().encode(text, this.name, { addBOM: false });
  }

  #note(text: string): string {
    // Only the Unicode encodings can hold U+FFFD itself.
    this.firstInvalid = this.width === 1 ? text.indexOf('\uFFFD') : -1;
    return text;
  }
}

/** Where `pattern` next stands in `bytes`, on a character boundary; -1 if nowhere. */
export function indexOfAligned(bytes: Buffer, pattern: Buffer, from: number, width: number): number {
  let index = bytes.indexOf(pattern, from);
  while (index > 0 && index % width !== 0) index = bytes.indexOf(pattern, index + 1);
  return index;
}
