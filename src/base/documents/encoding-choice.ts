import { AtompipeError, type Position, quote, type Reporter } from '../diagnostics.js';
import type { TextWindow } from '../xml/text-window.js';
import type { Decoder } from './decoder.js';
import { decoderFor, type Signature } from './encoding.js';
import { Utf8Decoder } from './utf8-decoder.js';

/** Which encoding a document is read in: by its byte-order mark, else the transport, else its first bytes or declaration. */
export class EncodingChoice {
  decoder: Decoder = new Utf8Decoder();
  /** Something weightier than the XML declaration has spoken. */
  isFixed = false;
  /** Where this document's first bytes that do not fit its encoding stand. */
  badBytes: Position | undefined;

  constructor(
    private readonly given: string | undefined,
    private readonly report: Reporter,
    private readonly window: TextWindow,
  ) {}

  /** A run of JSON values keeps its UTF-8 decoder, which has learnt from the values before. */
  beginDocument(signature: Signature | undefined, continuesJson: boolean): void {
    const { given } = this;
    // "UTF-16" in a header does not say which end comes first; the bytes do.
    const bytesDecide = Boolean(signature?.markLength) || !given || /^utf-?(16|32)$/i.test(given);
    const label = bytesDecide ? (signature?.name ?? given) : given;
    const keepsDecoder = label ? label === this.decoder.name : continuesJson && this.decoder.name === 'utf-8';
    if (!keepsDecoder) this.decoder = label ? this.#decoderFor(label, this.window.end) : new Utf8Decoder();
    this.isFixed = label !== undefined;
  }

  readonly takeDeclared = (name: string, offset: number): void => {
    if (this.isFixed) return;
    const declared = this.#decoderFor(name, offset);
    if (declared.width === 1) this.decoder = declared;
    else this.#repair(`the document says it is ${name}, but is not`, 'read as UTF-8', offset, true);
  };

  reportBadBytes(): void {
    const { name } = this.decoder;
    const remedy = name === 'utf-8' ? 'read as windows-1252 (--encoding names another)' : 'replaced by U+FFFD';
    this.badBytes = this.window.locate(this.window.end);
    this.#repair(`some bytes are not valid ${name.toUpperCase()}`, remedy, this.window.end);
  }

  /** In Shift_JIS, Big5 and GBK, half of a character may be a backslash or a bracket, which breaks the JSON. */
  blamingBadBytes<Result>(readJson: () => Result): Result {
    try {
      return readJson();
    } catch (error) {
      const isSyntax = error instanceof AtompipeError && (error.code === 'json' || error.code === 'truncated');
      if (!isSyntax || !this.badBytes) throw error;
      const message = `the JSON is not ${this.decoder.name.toUpperCase()}; name its encoding with --encoding (line ${error.line}: ${error.message})`;
      throw new AtompipeError('encoding', message, this.badBytes);
    }
  }

  #decoderFor(label: string, offset: number): Decoder {
    const decoder = decoderFor(label);
    // Their bytes are ASCII, so reading them as UTF-8 would garble the text and raise no alarm.
    if (!decoder && /2022|^hz|utf-?7/i.test(label)) {
      const message = `the encoding ${quote(label)} is not supported: convert it with iconv, and pass --encoding utf-8`;
      throw new AtompipeError('encoding', message, this.window.locate(offset));
    }
    if (!decoder) this.#repair(`unknown encoding ${quote(label)}`, 'read as UTF-8', offset);
    return decoder ?? new Utf8Decoder();
  }

  #repair(problem: string, remedy: string, offset: number, harmless = false): void {
    this.report.repair({ code: 'encoding', problem, remedy, harmless }, this.window.locate(offset));
  }
}
