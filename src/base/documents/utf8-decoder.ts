import { isAscii, isUtf8, transcode } from 'node:buffer';
import { once } from '../once.js';
import type { Decoder } from './decoder.js';

/** How far past a doubtful sequence the bytes are asked whether the text is UTF-8. */
const LOOK_AHEAD = 4096;
/** With this many more sound sequences than stray bytes, the text is UTF-8. */
const ENOUGH_FOR_UTF8 = 4;
/** In windows-1252, what follows a letter: quotation marks, dashes, an ellipsis, a no-break space, ®, °, ²… */
const PUNCTUATION = new Set(Buffer.from('808284858b91929394959697999ba0a9abadaeb0b2b3b4b7bb', 'hex'));
/** These begin the accented letters and punctuation of UTF-8, and hardly ever end a word. */
const SURE_LEADS = [0xc2, 0xc3, 0xe2];

function sequenceLength(lead: number): number {
  return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/** `doubtful` is UTF-8 that reads as well as windows-1252: "é", a no-break space and "»" are also U+983B. */
function kindAt(bytes: Buffer, index: number): 'stray' | 'doubtful' | 'sound' {
  const lead = bytes[index] ?? 0;
  const sequence = bytes.subarray(index, index + sequenceLength(lead));
  if (!isUtf8(sequence)) return 'stray';
  return !SURE_LEADS.includes(lead) && sequence.subarray(1).every((byte) => PUNCTUATION.has(byte))
    ? 'doubtful'
    : 'sound';
}

/** The length of `bytes` less a last sequence that has only begun. */
function wholeLength(bytes: Buffer): number {
  let lead = bytes.length - 1;
  while (lead > 0 && lead > bytes.length - 4 && ((bytes[lead] ?? 0) & 0xc0) === 0x80) lead--;
  return lead >= 0 && lead + sequenceLength(bytes[lead] ?? 0) > bytes.length ? lead : bytes.length;
}

const windows1252 = once(() => new TextDecoder('windows-1252'));

/** Without `stream`, Node 20.19 decodes these bytes as Latin-1. */
export const decodeWindows1252 = (bytes: Buffer): string => windows1252().decode(bytes, { stream: true });

/** Reads each byte that is not part of a UTF-8 sequence as windows-1252, and doubtful sequences as most of the text is. */
export class Utf8Decoder implements Decoder {
  readonly name = 'utf-8';
  readonly width = 1;
  firstInvalid = -1;
  #partial: Buffer | undefined;
  /** Sound sequences less stray bytes. */
  #score = 0;
  #verdict: 'utf-8' | 'windows-1252' | undefined;

  prepare(input: Buffer, length: number, isLast: boolean): boolean {
    if (this.#verdict || (!this.#partial && isAscii(input.subarray(0, length)))) return true;
    const bytes = this.#withPartial(input);
    let end = wholeLength(bytes.subarray(0, bytes.length - input.length + length));
    let score = this.#score;
    let isInDoubt = false;
    for (let index = 0; index < end && (isInDoubt || score < ENOUGH_FOR_UTF8); index++) {
      const lead = bytes[index] ?? 0;
      if (lead < 0x80) continue;
      const kind = kindAt(bytes, index);
      if (kind === 'doubtful' && !isInDoubt) {
        if (bytes.length < index + LOOK_AHEAD + 4 && !isLast) return false;
        end = Math.min(index + LOOK_AHEAD, bytes.length);
        isInDoubt = true;
      }
      score += { stray: -1, doubtful: 0, sound: 1 }[kind];
      if (kind !== 'stray') index += sequenceLength(lead) - 1;
    }
    this.#score = score;
    if (isInDoubt || score >= ENOUGH_FOR_UTF8) this.#verdict = score < 0 ? 'windows-1252' : 'utf-8';
    return true;
  }

  write(input: Buffer): string {
    const bytes = this.#withPartial(input);
    const end = wholeLength(bytes);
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

  #withPartial(input: Buffer): Buffer {
    return this.#partial ? Buffer.concat([this.#partial, input]) : input;
  }

  #decode(bytes: Buffer): string {
    this.firstInvalid = -1;
    const isLegacy = this.#verdict === 'windows-1252';
    if (isAscii(bytes)) return bytes.toString('latin1');
    // Four times as fast as toString(), which goes byte by byte once it has met one beyond ASCII.
    if (!isLegacy && isUtf8(bytes)) return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
    const asLegacy = decodeWindows1252(bytes);
    let text = '';
    let start = 0;
    for (let index = 0; index < bytes.length; index++) {
      const lead = bytes[index] ?? 0;
      if (lead < 0x80) continue;
      const kind = kindAt(bytes, index);
      if (kind === 'sound' || (kind === 'doubtful' && !isLegacy)) {
        index += sequenceLength(lead) - 1;
        continue;
      }
      text += bytes.toString('utf8', start, index);
      if (this.firstInvalid === -1) this.firstInvalid = text.length;
      text += asLegacy[index];
      start = index + 1;
    }
    return text + bytes.toString('utf8', start);
  }
}
