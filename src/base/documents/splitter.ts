import { AtompipeError, quote } from '../diagnostics.js';
import { recordTooLarge } from '../limits.js';
import { isSpace } from '../xml/characters.js';
import { RootParser, type XmlHandler, type XmlOptions } from '../xml/root-parser.js';
import { TextWindow } from '../xml/text-window.js';
import type { Decoder } from './decoder.js';
import { indexOfAligned, sniffEncoding } from './encoding.js';
import { EncodingChoice } from './encoding-choice.js';
import { Inflater, isGzip, type WaitForDrain } from './gunzip.js';
import { type JsonListener, JsonSplitter } from './json-splitter.js';
import { Prolog } from './prolog.js';

export interface DocumentOptions extends XmlOptions {
  /** What the transport said; only a byte-order mark overrides it. */
  encoding?: string;
}

export interface DocumentHandler {
  /** Called for each XML document, with the processing instructions ahead of its root. */
  xml(instructions: readonly string[]): XmlHandler;
  /** Called where a run of JSON values begins. */
  json(): JsonListener;
  /** Given all the decoded text of XML documents, which elements' offsets count in. */
  text?(text: string): void;
}

const NOTHING = Buffer.alloc(0);
const PEEK_LENGTH = 256;

/**
 * Cuts one input's bytes into documents. Each may have its own encoding, so bytes are decoded in pieces that end
 * wherever a declaration or a document might.
 */
export class DocumentSplitter {
  readonly #window = new TextWindow();
  readonly #encoding: EncodingChoice;
  /** Bytes that cannot be read until more have come. */
  #pending: Buffer = NOTHING;
  /** A document, in any syntax and encoding, may begin at the next byte. */
  #atBoundary = true;
  #prolog: Prolog;
  #root: RootParser | undefined;
  #json: JsonSplitter | undefined;
  #inflater: Inflater | undefined;

  constructor(
    private readonly handler: DocumentHandler,
    private readonly options: DocumentOptions,
    private readonly gzipHooks: { waitForDrain?: WaitForDrain; onCompressed?(): void } = {},
  ) {
    this.#encoding = new EncodingChoice(options.encoding, options.report, this.#window);
    this.#prolog = this.#newProlog(false);
  }

  get #decoder(): Decoder {
    return this.#encoding.decoder;
  }

  async write(bytes: Buffer): Promise<void> {
    const compressed = this.#inflater ? bytes : this.#read(bytes, false);
    if (compressed === undefined) return;
    const { waitForDrain = () => undefined, onCompressed } = this.gzipHooks;
    if (!this.#inflater) onCompressed?.();
    this.#inflater ??= new Inflater((inflated) => this.#readInflated(inflated, false), waitForDrain);
    await this.#inflater.write(compressed);
  }

  /** For bytes that are not gzipped, and end between two elements. Nothing waits for what follows them. */
  writeWhole(bytes: Buffer): void {
    this.#readInflated(bytes, true);
  }

  async end(): Promise<void> {
    await this.#inflater?.end();
    if (!this.#inflater && isGzip(this.#pending)) throw new AtompipeError('truncated', 'the gzip data is cut off');
    this.#readInflated(NOTHING, true);
    this.#readText(this.#decoder.end());
    if (this.#json) this.#encoding.blamingBadBytes(() => this.#json?.end());
    else {
      this.#advance(true);
      this.#prolog.end();
    }
  }

  #readInflated(bytes: Buffer, isLast: boolean): void {
    if (this.#read(bytes, isLast))
      throw new AtompipeError('gzip', 'the input is gzipped twice: run gunzip on it first');
  }

  /** Gives back the rest of the bytes if it meets gzip data. */
  #read(input: Buffer, isLast: boolean): Buffer | undefined {
    let bytes = this.#pending.length > 0 ? Buffer.concat([this.#pending, input]) : input;
    this.#pending = NOTHING;
    let isChunkStart = true;
    let lastSniffed = -1;
    while (bytes.length > 0) {
      if (this.#atBoundary) {
        bytes = this.#skipSpace(bytes);
        if (isGzip(bytes)) return bytes;
        // The JSON splitter has handed back the very bytes that looked like JSON.
        if (bytes.length === lastSniffed) throw this.#notJson(bytes.toString('latin1', 0, 1));
        lastSniffed = bytes.length;
        const markLength = bytes.length > 0 ? this.#sniff(bytes, isLast) : undefined;
        if (markLength === undefined) break;
        bytes = bytes.subarray(markLength);
        continue;
      }
      const whole = isLast ? bytes : bytes.subarray(0, bytes.length - (bytes.length % this.#decoder.width));
      if (whole.length === 0) break;
      const used = this.#json ? this.#readJson(whole, this.#json, isLast) : this.#readXml(whole, isChunkStart, isLast);
      if (used === undefined) break;
      bytes = bytes.subarray(used);
      isChunkStart = false;
    }
    this.#pending = Buffer.from(bytes);
    return undefined;
  }

  #skipSpace(bytes: Buffer): Buffer {
    // At the very start, a space may be the first half of a wider character.
    if (this.#window.end === 0 && !this.#encoding.isFixed) return bytes;
    const { width } = this.#decoder;
    const isLittleEndian = this.#decoder.encodeAscii(' ')[0] !== 0;
    let end = 0;
    while (
      end + width <= bytes.length &&
      isSpace(isLittleEndian ? bytes.readUIntLE(end, width) : bytes.readUIntBE(end, width))
    ) {
      end += width;
    }
    if (end > 0) this.#readText(this.#decoder.write(bytes.subarray(0, end)));
    return bytes.subarray(end);
  }

  /** Settles the encoding and syntax of what follows. Gives the bytes to skip, or undefined if it needs more. */
  #sniff(bytes: Buffer, isLast: boolean): number | undefined {
    if (bytes.length < 4 && !isLast) return undefined;
    const signature = sniffEncoding(bytes);
    const markLength = signature?.markLength ?? 0;
    const peek = bytes.toString('latin1', markLength, PEEK_LENGTH).replace(/[\0\s]+/g, '');
    if (/^[{[]?$/.test(peek) && !isLast && bytes.length < PEEK_LENGTH) return undefined;

    this.#encoding.beginDocument(signature, this.#json !== undefined && /^[{[]/.test(peek));
    this.#atBoundary = false;

    const startsInput = this.#window.end === 0;
    if ((this.#json ? /^[{[]/ : startsInput ? /^(\{|\[([{["\]]|$))/ : /^(\{["}]|\[[{\]])/).test(peek)) {
      if (!this.#json) this.#prolog.reportJunk();
      this.#json ??= new JsonSplitter(this.#window, this.options.maxRecordSize, this.handler.json());
    } else if (this.#json && peek !== '') {
      if (!peek.startsWith('<')) throw this.#notJson(peek.slice(0, 1));
      this.#json = undefined;
      this.#prolog = this.#newProlog(false);
    }
    return markLength;
  }

  #notJson(found: string): AtompipeError {
    return new AtompipeError(
      'json',
      `expected a JSON object, found ${quote(found)}`,
      this.#window.locate(this.#window.end),
    );
  }

  /** Gives how many bytes it used, or undefined if it needs more; as does #readJson. */
  #readXml(bytes: Buffer, isChunkStart: boolean, isLast: boolean): number | undefined {
    const find = (text: string, from: number): number =>
      indexOfAligned(bytes, this.#decoder.encodeAscii(text), from, this.#decoder.width);
    // The root's end tag may have begun in the chunk before, so a chunk's first ">" ends a piece too.
    const from = this.#root?.hasStartTag && !isChunkStart ? find(`</${this.#root.name}`, 0) : 0;
    const close = from === -1 ? -1 : find('>', from);
    const end = close === -1 ? bytes.length : close + this.#decoder.width;
    if (this.#decoder.prepare?.(bytes, end, isLast) === false) return undefined;
    this.#readText(this.#decoder.write(bytes.subarray(0, end)));
    this.#atBoundary = close !== -1 && !this.#root && this.#prolog.isIdle;
    return end;
  }

  #readJson(bytes: Buffer, json: JsonSplitter, isLast: boolean): number | undefined {
    const { width } = this.#decoder;
    const closers = ['}', ']'].map((closer) => this.#decoder.encodeAscii(closer));
    const isCloser = (index: number): boolean =>
      closers.some((closer) => closer.equals(bytes.subarray(index, index + width)));
    const last = Math.max(...closers.map((closer) => bytes.lastIndexOf(closer)));
    const end = last >= 0 && last % width === 0 ? last + width : bytes.length;
    if (this.#decoder.prepare?.(bytes, end, isLast) === false) return undefined;
    const text = this.#decoder.write(bytes.subarray(0, end));
    const length = this.#encoding.blamingBadBytes(() => this.#readText(text));
    this.#atBoundary = json.isIdle && (length < text.length || end === last + width);
    if (length === text.length) return end;
    // Something else follows. Its place among the bytes is found by counting the brackets and spaces before it.
    this.#decoder.end();
    const used = text.slice(0, length);
    let index = 0;
    for (let count = used.replace(/[^}\]]+/g, '').length; count > 0 && index < end; index += width) {
      if (isCloser(index)) count--;
    }
    return index + (length - used.trimEnd().length) * width;
  }

  /** Gives how much of the text was used. */
  #readText(text: string): number {
    const window = this.#window;
    const start = window.end;
    const invalid = this.#decoder.firstInvalid;
    if (invalid > 0 && !this.#encoding.badBytes) {
      // What stands before a bad byte is read first, so that the order of events never depends on the chunks.
      const length = this.#feed(text.slice(0, invalid));
      if (length < invalid) return length;
    }
    const read = window.end - start;
    if (invalid >= 0 && !this.#encoding.badBytes && !(this.#json?.isIdle && read > 0)) this.#encoding.reportBadBytes();
    return read + this.#feed(text.slice(read));
  }

  #feed(text: string): number {
    const window = this.#window;
    if (text === '') return 0;
    window.append(text);
    if (this.#json) {
      const length = this.#json.write(text);
      if (length < text.length) window.truncate(window.end - text.length + length);
      return length;
    }
    this.handler.text?.(text);
    if (!this.#root) this.#readProlog(text);
    this.#advance(false);
    window.release(this.#root?.committed ?? this.#prolog.offset);
    return text.length;
  }

  #readProlog(text: string): void {
    const prolog = this.#prolog;
    const { maxRecordSize } = this.options;
    const name = prolog.write(text);
    if (name === undefined) {
      if (this.#window.end - prolog.offset <= maxRecordSize) return;
      throw recordTooLarge(maxRecordSize, this.#window.locate(prolog.offset));
    }
    this.#root = new RootParser(
      name,
      prolog.offset,
      this.#window,
      prolog.entities,
      this.handler.xml(prolog.instructions),
      this.options,
    );
  }

  #advance(isLast: boolean): void {
    const root = this.#root;
    root?.advance(isLast);
    if (!root?.done) return;
    this.#root = undefined;
    this.#encoding.badBytes = undefined;
    this.#prolog = this.#newProlog(true, root.committed);
    for (const piece of this.#window.slice(root.committed).split(/(?<=>)/)) {
      if (this.#root) break;
      this.#readProlog(piece);
    }
    this.#advance(isLast);
  }

  #newProlog(followsDocument: boolean, start = this.#window.end): Prolog {
    return new Prolog(start, followsDocument, {
      report: this.options.report,
      locate: (offset) => this.#window.locate(offset),
      declaredEncoding: this.#encoding.takeDeclared,
      vocabulary: this.options.vocabulary,
    });
  }
}
