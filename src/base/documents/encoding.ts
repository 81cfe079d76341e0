import { AtompipeError } from '../diagnostics.js';
import { loadIconv } from '../lazy.cjs';
import type { Decoder } from './decoder.js';
import { decodeWindows1252, Utf8Decoder } from './utf8-decoder.js';
import { WholePairs } from './whole-pairs.js';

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

/** Where iconv-lite has another name for what the WHATWG Encoding Standard means. */
const ICONV_NAMES: Record<string, string> = {
  gbk: 'gb18030',
  'iso-8859-8-i': 'iso-8859-8',
  'koi8-u': 'koi8-ru',
  'x-mac-cyrillic': 'macukraine',
};

function standardName(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** The decoder for a label, by the WHATWG Encoding Standard and then by iconv-lite; undefined if neither knows it. */
export function decoderFor(label: string): Decoder | undefined {
  const plain = label.toLowerCase().replace(/[^a-z0-9]/g, '');
  // Text declared as ASCII that is not ASCII is UTF-8 or windows-1252, and the UTF-8 decoder reads both.
  if (/^(utf8|(us)?ascii)$/.test(plain)) return new Utf8Decoder();
  if (/^(base64|hex|binary|(unicode11)?utf7.*|)$/.test(plain)) return undefined;
  const standard = /^(iso88591(1987)?|latin1|xuserdefined)$/.test(plain) ? 'windows-1252' : standardName(label);
  if (standard === 'utf-8') return new Utf8Decoder();
  if (standard === 'iso-2022-jp' || standard === 'windows-1252') return new LegacyDecoder(standard);
  const name = standard === undefined ? label : (ICONV_NAMES[standard] ?? standard);
  return !(plain in Object.prototype) && loadIconv().encodingExists(name) ? new LegacyDecoder(name) : undefined;
}

interface PieceDecoder {
  write(bytes: Buffer): string;
  /** iconv-lite gives 0 or nothing for no text. */
  end(): string | number | undefined;
}

function pieceDecoderFor(name: string): PieceDecoder {
  if (name === 'windows-1252') return { write: decodeWindows1252, end: () => '' };
  if (name !== 'iso-2022-jp') return loadIconv().getDecoder(name as 'utf8', { stripBOM: false });
  const decoder = new TextDecoder(name);
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

class LegacyDecoder implements Decoder {
  readonly width: number;
  firstInvalid = -1;
  readonly #decoder: PieceDecoder;
  readonly #pairs = new WholePairs();

  constructor(readonly name: string) {
    this.width = this.encodeAscii('>').length;
    this.#decoder = pieceDecoderFor(name);
  }

  write(bytes: Buffer): string {
    return this.#note(this.#pairs.write(this.#decoder.write(bytes)));
  }

  end(): string {
    return this.#note(this.#pairs.end(String(this.#decoder.end() || '')));
  }

  encodeAscii(text: string): Buffer {
    return !/utf|ucs/i.test(this.name) ? Buffer.from(text) : loadIconv().encode(text, this.name, { addBOM: false });
  }

  #note(text: string): string {
    // Only the Unicode encodings can hold U+FFFD itself.
    this.firstInvalid = this.width === 1 ? text.indexOf('\uFFFD') : -1;
    if (text.isWellFormed()) return text;
    this.firstInvalid = text.search(/[\uD800-\uDFFF]/u);
    return text.toWellFormed();
  }
}

/** Where `pattern` next stands in `bytes`, on a character boundary; -1 if nowhere. */
export function indexOfAligned(bytes: Buffer, pattern: Buffer, from: number, width: number): number {
  let index = bytes.indexOf(pattern, from);
  while (index > 0 && index % width !== 0) index = bytes.indexOf(pattern, index + 1);
  return index;
}

/** The charset that a Content-Type names, if it is one that can be read. */
export function charsetOf(contentType: string | undefined | null): string | undefined {
  const label = /;\s*charset\s*=\s*["']?([^\s;"',]+)/i.exec(contentType ?? '')?.[1];
  return label !== undefined && decoderFor(label) ? label : undefined;
}

/** A list or a template: UTF-8, or UTF-16 with a byte-order mark. */
export function textOfFile(bytes: Buffer, file: string | undefined): string {
  const marked = MARKS.find(([, mark]) => mark.equals(bytes.subarray(0, mark.length)))?.[0];
  try {
    return new TextDecoder(marked, { fatal: true }).decode(bytes);
  } catch {
    throw new AtompipeError('encoding', 'this is not UTF-8 text; save it as UTF-8', { file });
  }
}
