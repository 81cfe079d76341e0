import { closeSync, fstatSync, openSync } from 'node:fs';
import { AtompipeError } from '../base/diagnostics.js';
import { bytesAt, checksumOfOpenFile, piecesOf } from '../base/io/bytes.js';
import { isRegularFile } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import type { Collection } from '../decide/collection.js';
import type { EntryKey, Held, RecordStore } from '../decide/versions.js';
import { FEED_END } from '../formats/atom/write-records.js';
import { ARCHIVE_PARSING, createReader } from '../formats/reading/reader.js';
import type { AtomRecord, Feed, Item } from '../model/records.js';
import type { Index, IndexedItem } from './index-file.js';
import { readIndex } from './index-file.js';

/** An archive with an index that fits it. An entry is parsed only when it is asked for. */
export class IndexedFile implements RecordStore {
  readonly #starts: number[];
  readonly #parsed: AtomRecord[] = [];
  readonly #reader = createReader(ARCHIVE_PARSING, {
    emit: (record) => this.#parsed.push(record),
    identified: (_, prefixes) => {
      this.prefixes = prefixes;
    },
  });
  #head: Feed | undefined;
  /** Once the head has been read: the usual prefixes that its root declares. */
  prefixes: readonly string[] | undefined;

  /** Undefined if the file has no index that fits it. */
  static open(file: string): IndexedFile | undefined {
    const index = isRegularFile(file) ? readIndex(file) : undefined;
    if (!index) return undefined;
    return attempt('read', file, () => {
      const descriptor = openSync(file, 'r');
      const { mtimeMs } = fstatSync(descriptor);
      if (checksumOfOpenFile(descriptor).toString() === index.checksum)
        return new IndexedFile(file, index, descriptor, mtimeMs);
      closeSync(descriptor);
      return undefined;
    });
  }

  private constructor(
    readonly file: string,
    readonly index: Index,
    private readonly descriptor: number,
    private readonly mtimeMs: number,
  ) {
    this.#starts = [index.headSize];
    for (const { size } of index.items) this.#starts.push(this.#startOf(this.#starts.length - 1) + size);
  }

  get head(): Feed {
    // The reader gives the feed's record at its first entry.
    this.#head ??= this.#parse(
      Buffer.concat([bytesAt(this.descriptor, 0, this.index.headSize), Buffer.from('<entry/>')]),
    ) as Feed;
    return this.#head;
  }

  get(item: number): Item {
    return (this.head && this.#parse(bytesAt(this.descriptor, this.#startOf(item), this.#startOf(item + 1)))) as Item;
  }

  addTo(collection: Collection): void {
    collection.addStore(
      this.head,
      this,
      this.index.items.map(({ key }) => key),
    );
  }

  /** The bytes of the items from `first` to `last`, in pieces that are valid until the next is asked for. */
  bytesOf(first: number, last: number): Iterable<Buffer> {
    return piecesOf(this.descriptor, this.#startOf(first), this.#startOf(last + 1));
  }

  /** The file less the entries that are not wanted. */
  *slice(isWanted: (key: EntryKey) => boolean): Iterable<Buffer> {
    yield* piecesOf(this.descriptor, 0, this.index.headSize);
    for (const [item, { key }] of this.index.items.entries())
      if (!key || isWanted(key)) yield* this.bytesOf(item, item);
    this.confirm();
    yield Buffer.from(FEED_END);
  }

  /** An editor that takes no lock may have written to the file since its checksum was made. */
  confirm(): void {
    if (fstatSync(this.descriptor).mtimeMs !== this.mtimeMs) throw this.#changed();
  }

  close(): void {
    closeSync(this.descriptor);
  }

  #startOf(item: number): number {
    return this.#starts[item] as number;
  }

  #parse(bytes: Buffer): AtomRecord {
    this.#reader.writeWhole(bytes);
    const [record] = this.#parsed.splice(0);
    if (!record) throw this.#changed();
    return record;
  }

  #changed(): AtompipeError {
    return new AtompipeError('read', 'the file changed while it was being read', { file: this.file });
  }
}

/** What the index says of a record, if that is in an indexed file. */
export function indexedItemOf({ document: { store }, index }: Held): IndexedItem | undefined {
  return store instanceof IndexedFile ? store.index.items[index] : undefined;
}
