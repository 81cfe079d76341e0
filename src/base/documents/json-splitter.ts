import { AtompipeError, messageOf, type Position, quote } from '../diagnostics.js';
import { MAX_DEPTH, nestedTooDeep, recordTooLarge } from '../limits.js';
import { skipSpace } from '../xml/characters.js';
import type { TextWindow } from '../xml/text-window.js';

export type JsonListener = (value: unknown, locate: () => Position, source: () => string) => void;

const STRUCTURE = /["[\]{}]/g;
const STRING_END = /["\\\n]/g;

/** Objects and arrays count apart, since each level of XML takes one of each. */
function isTooDeep(value: unknown, objects: number, arrays: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return arrays >= MAX_DEPTH || value.some((item) => isTooDeep(item, objects, arrays + 1));
  if (objects >= MAX_DEPTH) return true;
  for (const key in value) if (isTooDeep(value[key as keyof object], objects + 1, arrays)) return true;
  return false;
}

/** Finds where JSON values end, so that JSON.parse can read them one by one. A top-level array is streamed. */
export class JsonSplitter {
  /** Where the value being scanned begins. */
  #start: number | undefined;
  #depth = 0;
  #inString = false;
  #skipNext = false;
  #expecting: 'document' | 'first item' | 'item' | 'comma' = 'document';
  #scannedLineEnd = -1;

  constructor(
    private readonly window: TextWindow,
    private readonly maxRecordSize: number,
    private readonly listener: JsonListener,
  ) {}

  get isIdle(): boolean {
    return this.#start === undefined && this.#expecting === 'document';
  }

  /** Reads `text`, the end of the window. Gives how much of it is JSON: it stops at anything else between values. */
  write(text: string): number {
    const base = this.window.end - text.length;
    let index = 0;
    while (index < text.length) {
      if (this.#start !== undefined) {
        index = this.#scan(text, index, base, this.#start);
        continue;
      }
      const next = skipSpace(text, index);
      const character = text[next];
      if (character === undefined) break;
      // A zero after the bracket is the first sign of a wider encoding.
      const beginsValue = (character === '{' || character === '[') && (next === 0 || text[next + 1] !== '\0');
      if (this.#expecting === 'document' && !beginsValue) return index;
      index = this.#readBetweenValues(text, next, base);
    }
    if (this.#start !== undefined) this.#checkSize(this.#start, this.window.end);
    this.window.release(this.#start ?? this.window.end);
    return text.length;
  }

  end(): void {
    if (this.isIdle) return;
    const position = this.window.locate(this.#start ?? this.window.end);
    throw new AtompipeError('truncated', 'this JSON value never ends: the input is cut off', position);
  }

  #readBetweenValues(text: string, index: number, base: number): number {
    const character = text[index];
    const expecting = this.#expecting;
    if (expecting === 'document' && character === '[') this.#expecting = 'first item';
    else if (expecting === 'comma' && character === ',') this.#expecting = 'item';
    else if (expecting !== 'item' && character === ']') this.#expecting = 'document';
    else if (expecting !== 'comma' && (character === '{' || character === '[')) {
      const lineEnd = expecting === 'document' ? this.#readWholeLine(text, index, base) : undefined;
      if (lineEnd !== undefined) return lineEnd;
      this.#start = base + index;
      return index;
    } else {
      const message = `expected ${expecting === 'comma' ? '"," or "]"' : 'a JSON object'}, found ${quote(character ?? '')}`;
      throw new AtompipeError('json', message, this.window.locate(base + index));
    }
    return index + 1;
  }

  /** JSON Lines need no scanning: gives the end of the value if the rest of the line is one. */
  #readWholeLine(text: string, start: number, base: number): number | undefined {
    if (base + start < this.#scannedLineEnd) return undefined;
    const lineEnd = text.indexOf('\n', start);
    this.#scannedLineEnd = base + (lineEnd === -1 ? text.length : lineEnd);
    const end = text[lineEnd - 1] === '\r' ? lineEnd - 1 : lineEnd;
    if (text[end - 1] !== '}') return undefined;
    let value: unknown;
    try {
      value = JSON.parse(text.slice(start, end));
    } catch {
      return undefined;
    }
    this.#checkSize(base + start, base + end);
    this.#emit(value, base + start, base + end);
    return end;
  }

  #scan(text: string, from: number, base: number, start: number): number {
    let index = this.#skipNext ? from + 1 : from;
    for (;;) {
      this.#skipNext = index > text.length;
      const pattern = this.#inString ? STRING_END : STRUCTURE;
      pattern.lastIndex = index;
      if (!pattern.test(text)) return text.length;
      index = pattern.lastIndex;
      const character = text[index - 1];
      if (character === '"') this.#inString = !this.#inString;
      else if (character === '\\') index++;
      else if (character === '{' || character === '[') {
        if (++this.#depth > 2 * MAX_DEPTH) throw nestedTooDeep(this.window.locate(start));
      } else if (character === '\n' || --this.#depth === 0) {
        // A line break inside a string cannot parse, and this way the error names its line.
        this.#parse(start, base + index);
        return index;
      }
    }
  }

  #parse(start: number, end: number): void {
    this.#checkSize(start, end);
    let value: unknown;
    try {
      value = JSON.parse(this.window.slice(start, end));
    } catch (error) {
      const [, reason, offset = 0] = /^(.*?)(?: in JSON at position (\d+).*)?$/s.exec(messageOf(error)) ?? [];
      throw new AtompipeError('json', `not valid JSON: ${reason}`, this.window.locate(start + Number(offset)));
    }
    this.#start = undefined;
    if (this.#expecting !== 'document') this.#expecting = 'comma';
    this.#emit(value, start, end);
  }

  #checkSize(start: number, end: number): void {
    if (end - start > this.maxRecordSize) throw recordTooLarge(this.maxRecordSize, this.window.locate(start));
  }

  #emit(value: unknown, start: number, end: number): void {
    if (isTooDeep(value, 0, 0)) throw nestedTooDeep(this.window.locate(start));
    this.listener(
      value,
      () => this.window.locate(start),
      () => this.window.slice(start, end),
    );
  }
}
