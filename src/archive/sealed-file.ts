import { closeSync, fstatSync, openSync } from 'node:fs';
import { AtompipeError } from '../diagnostics.js';
import { statOf } from '../io/input.js';
import { attempt } from '../io/system-error.js';
import type { Entry } from '../model/records.js';
import type { RecordSink, UnreadEntry } from '../model/stage.js';
import { ItemReader } from './item-reader.js';
import { headEndIn, isEntryAt, itemEndIn, outlineIn } from './layout.js';
import { bytesAt, piecesOf, sealOf } from './seal.js';

/** Small enough for the strings to stay in V8's young generation. */
const SCAN_PIECE = 1 << 16;

/** Where an item stands in a sealed file. */
export class Span implements UnreadEntry {
  constructor(
    readonly file: SealedFile,
    readonly start: number,
    readonly end: number,
  ) {}

  get kind(): 'unread' {
    return 'unread';
  }

  get place(): Span {
    return this;
  }

  load(): Entry {
    return this.file.reader.read(this.file.text(this.start, this.end)) as Entry;
  }
}

/** An archive whose seal holds, so that its entries can be found and written again with no parsing. */
export class SealedFile {
  readonly reader: ItemReader;
  readonly #headEnd: number;

  /** `isSealed` tells whether the file has a seal at all; `archive` is there if that holds. */
  static open(file: string): { isSealed: boolean; archive?: SealedFile } {
    if (file === '-' || !statOf(file)?.isFile()) return { isSealed: false };
    return attempt('read', file, () => {
      const descriptor = openSync(file, 'r');
      const { mtimeMs } = fstatSync(descriptor);
      const seal = sealOf(descriptor);
      if (seal?.end !== undefined)
        return { isSealed: true, archive: new SealedFile(file, descriptor, seal.end, mtimeMs) };
      closeSync(descriptor);
      return { isSealed: seal !== undefined };
    });
  }

  private constructor(
    private readonly file: string,
    private readonly descriptor: number,
    /** Where the seal begins. */
    readonly end: number,
    private readonly modified: number,
  ) {
    let headEnd = -1;
    for (let size = SCAN_PIECE; headEnd === -1; size *= 2) {
      headEnd = headEndIn(this.text(0, Math.min(size, end), 'latin1'));
      if (headEnd === -1 && size >= end) headEnd = end;
    }
    this.#headEnd = headEnd;
    this.reader = new ItemReader(this.text(0, headEnd));
  }

  pieces(start: number, end: number): Iterable<Buffer> {
    return piecesOf(this.descriptor, start, end);
  }

  /** Valid until the next call. */
  bytes(start: number, end: number): Buffer {
    return bytesAt(this.descriptor, start, end);
  }

  text(start: number, end: number, encoding: 'utf8' | 'latin1' = 'utf8'): string {
    return this.bytes(start, end).toString(encoding);
  }

  /** Gives the feed, its tombstones and the outlines of its entries, in their order. */
  scan(sink: RecordSink): void {
    sink.write(this.reader.feed);
    for (let position = this.#headEnd, size = SCAN_PIECE; position < this.end; ) {
      const text = this.text(position, Math.min(position + size, this.end), 'latin1');
      let start = 0;
      for (let end = itemEndIn(text, 0); end !== -1; end = itemEndIn(text, start)) {
        const span = new Span(this, position + start, position + end);
        if (sink.writeUnread && isEntryAt(text, start))
          sink.writeUnread(outlineIn(text.slice(start, end)) ?? span.load(), span);
        else sink.write(span.load());
        start = end;
      }
      if (start === 0 && position + size >= this.end) throw this.#changed();
      size = start === 0 ? size * 2 : SCAN_PIECE;
      position += start;
    }
  }

  /** An editor that takes no lock may have written to the file since its seal was checked. */
  confirm(): void {
    if (fstatSync(this.descriptor).mtimeMs !== this.modified) throw this.#changed();
  }

  close(): void {
    closeSync(this.descriptor);
  }

  #changed(): AtompipeError {
    return new AtompipeError('read', 'the file changed while it was being read', { file: this.file });
  }
}
