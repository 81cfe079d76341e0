import { closeSync, fstatSync, openSync } from 'node:fs';
import { AtompipeError, type Messenger } from '../diagnostics.js';
import { bytesAt, piecesOf, type ReadBytes } from '../io/bytes.js';
import { statOf } from '../io/input.js';
import type { ByteSpool } from '../io/spool.js';
import { attempt } from '../io/system-error.js';
import type { Entry, Feed } from '../model/records.js';
import { prefixesOf } from '../model/root-prefixes.js';
import type { RecordSink, UnreadEntry } from '../model/stage.js';
import { takeTurn } from '../reading/files.js';
import type { ParseOptions } from '../reading/reader.js';
import { Recent } from '../recent.js';
import { tuneForManyKeys } from '../tuning.js';
import { headIn } from './head-note.js';
import { ItemReader } from './item-reader.js';
import { headEndIn, isEntryAt, itemEndIn, outlineIn, withoutSourceDate } from './layout.js';
import { type Seal, sealOf } from './seal.js';
import { prefixesIn, transplanted } from './transplant.js';

/** Small enough for the strings to stay in V8's young generation. */
const SCAN_PIECE = 1 << 16;
const USUAL_HEAD = 1 << 12;
/** A file of this size has thousands of entries. */
const MANY_KEYS = 1 << 23;
/** A parser for each of thousands of files would cost more memory than all their keys. */
const MOST_READERS = 500;
const readers = new Recent<SealedFile, ItemReader>(MOST_READERS);

/** Whether these options leave a sealed file reading as it was written. */
export function readsAsWritten({ base, encoding, maxRecordSize = Number.POSITIVE_INFINITY }: ParseOptions): boolean {
  return !base && !encoding && !Number.isFinite(maxRecordSize);
}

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

  prefixes(): string[] {
    return prefixesIn(this.file.text(this.start, this.end, 'latin1'), this.file.prefixes) ?? prefixesOf(this.load());
  }

  isPlainly({ place }: UnreadEntry): boolean {
    if (!(place instanceof Span)) return false;
    const own = this.xmlUnder(place.file.feed, place.file.prefixes);
    return own !== undefined && withoutSourceDate(own) === withoutSourceDate(place.file.text(place.start, place.end));
  }

  xmlUnder(feed: Feed, declared: readonly string[]): string | undefined {
    return transplanted(this.file.text(this.start, this.end), this.file, { feed, prefixes: declared });
  }
}

/** A file whose seal holds, so that its entries can be found and written again with no parsing. */
export class SealedFile {
  readonly feed: Feed;
  /** The usual prefixes that its root declares. */
  readonly prefixes: readonly string[];
  readonly headEnd: number;
  /** While it is read from the disk. */
  #open: { descriptor: number; mtimeMs: number } | undefined;

  /** `isSealed` tells whether the file has a seal at all; `archive` is there if that holds. */
  static open(file: string): { isSealed: boolean; archive?: SealedFile } {
    if (file === '-' || !statOf(file)?.isFile()) return { isSealed: false };
    return attempt('read', file, () => {
      const descriptor = openSync(file, 'r');
      const { mtimeMs, size } = fstatSync(descriptor);
      const bytes: ReadBytes = (start, end) => bytesAt(descriptor, start, end);
      const seal = sealOf(bytes, size);
      if (typeof seal === 'object')
        return { isSealed: true, archive: new SealedFile(file, bytes, seal, { descriptor, mtimeMs }) };
      closeSync(descriptor);
      return { isSealed: seal !== undefined };
    });
  }

  constructor(
    readonly file: string,
    public bytes: ReadBytes,
    readonly seal: Seal,
    open?: { descriptor: number; mtimeMs: number },
  ) {
    this.#open = open;
    let headEnd = -1;
    for (let size = USUAL_HEAD; headEnd === -1; size *= 4) {
      headEnd = headEndIn(this.text(0, Math.min(size, seal.end), 'latin1'));
      if (headEnd === -1 && size >= seal.end) headEnd = seal.end;
    }
    this.headEnd = headEnd;
    ({ feed: this.feed, prefixes: this.prefixes } = headIn(seal.note) ?? this.reader);
  }

  get reader(): ItemReader {
    return readers.get(this, () => new ItemReader(this.text(0, this.headEnd)));
  }

  text(start: number, end: number, encoding: 'utf8' | 'latin1' = 'utf8'): string {
    return this.bytes(start, end).toString(encoding);
  }

  /** Gives the feed, its tombstones and the outlines of its entries, in their order. */
  scan(sink: RecordSink, messages: Pick<Messenger, 'progress'>): Promise<void> {
    sink.write(this.feed);
    return this.scanItems(sink, messages);
  }

  async scanItems(sink: RecordSink, messages: Pick<Messenger, 'progress'>): Promise<void> {
    const last = this.seal.end;
    if (last > MANY_KEYS) tuneForManyKeys();
    for (let position = this.headEnd, size = SCAN_PIECE; position < last; ) {
      const text = this.text(position, Math.min(position + size, last), 'latin1');
      let start = 0;
      for (let end = itemEndIn(text, 0); end !== -1; end = itemEndIn(text, start)) {
        const span = new Span(this, position + start, position + end);
        if (sink.writeUnread && isEntryAt(text, start)) {
          const bytes = text.slice(start, end);
          sink.writeUnread(outlineIn(bytes) ?? span.load(), span, bytes);
        } else sink.write(span.load());
        start = end;
      }
      if (start === 0 && position + size >= last) throw this.#changed();
      size = start === 0 ? size * 2 : SCAN_PIECE;
      position += start;
      await takeTurn(messages, () => `reading ${this.file}`);
    }
  }

  /** Frees its descriptor. From now on it is read from `spool`, whatever becomes of the file. */
  moveTo(spool: ByteSpool): void {
    const offset = spool.size;
    for (const piece of piecesOf(this.bytes, 0, this.seal.end)) spool.append(piece);
    this.confirm();
    this.close();
    this.bytes = (start, end) => spool.bytes(offset + start, offset + end);
  }

  /** An editor that takes no lock may have written to the file since its seal was checked. */
  confirm(): void {
    if (this.#open && fstatSync(this.#open.descriptor).mtimeMs !== this.#open.mtimeMs) throw this.#changed();
  }

  /** Whether the file of its name is still the one that was opened, and unchanged. */
  get isCurrent(): boolean {
    const [open, named] = [this.#open, statOf(this.file)];
    return open !== undefined && named?.ino === fstatSync(open.descriptor).ino && named.mtimeMs === open.mtimeMs;
  }

  close(): void {
    if (this.#open) closeSync(this.#open.descriptor);
    this.#open = undefined;
  }

  #changed(): AtompipeError {
    return new AtompipeError('read', 'the file changed while it was being read', { file: this.file });
  }
}
