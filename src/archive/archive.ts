import type { Messenger } from '../base/diagnostics.js';
import { isFaultOfInput } from '../base/diagnostics.js';
import { Destination } from '../base/io/destination.js';
import { statOf } from '../base/io/input.js';
import type { Collection } from '../decide/collection.js';
import type { MergedFeed } from '../decide/merged-feed.js';
import type { OutputFormat } from '../formats/lookup.js';
import { forEachYielding } from '../formats/reading/files.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import { jsonLine } from '../formats/records/write.js';
import type { Notes } from './index-file.js';
import { removeIndex, writeIndex } from './index-file.js';
import { IndexedFile } from './indexed-file.js';
import type { StoredReading } from './stored-file.js';
import { readArchiveFile } from './stored-file.js';
import { writeAtomArchive } from './writer.js';

export type ArchiveOptions = Pick<StoredReading, 'to' | 'refusal'> & Pick<ParseOptions, 'strict'>;

/** A file that runs read and replace, under a lock: an archive or a seen file. */
export class Archive {
  /** That of the file, once it has been read; else the one to make it in. */
  format: OutputFormat | undefined;
  /** Once it has been read, if it has an index. */
  indexed: IndexedFile | undefined;
  readonly #destination: Destination;
  #prefixes: readonly string[] = [];
  /** What has been read stays readable, however often the file is replaced. */
  readonly #opened: IndexedFile[] = [];

  constructor(
    readonly file: string,
    private readonly options: ArchiveOptions,
    private readonly messages: Messenger,
  ) {
    this.#destination = new Destination(file, messages);
    this.format = options.to;
  }

  lock(): Promise<void> {
    return this.#destination.lock();
  }

  /** Adds what the file holds, if it is there, to a collection, as its archive. */
  async readInto(collection: Collection): Promise<void> {
    const { file, options } = this;
    collection.begin('archive');
    collection.nextInput(file);
    this.indexed = (options.to ?? 'atom') === 'atom' ? IndexedFile.open(file) : undefined;
    if (this.indexed) {
      this.#opened.push(this.indexed);
      this.indexed.addTo(collection);
      [this.format, this.#prefixes] = ['atom', this.indexed.prefixes ?? []];
    } else if (statOf(file)) {
      const found = await readArchiveFile(file, options, this.messages, (record) => collection.write(record));
      [this.format, this.#prefixes] = [found.format, found.prefixes ?? []];
    }
    collection.begin('input');
  }

  /** `merged` was decided on what was last read. */
  async write(merged: MergedFeed, notes: Notes): Promise<void> {
    const { messages } = this;
    const output = this.#destination.open();
    // The file keeps its declarations, so that a run with no news changes no byte.
    const prefixes = new Set([...this.#prefixes, ...merged.prefixes]);
    try {
      if (this.format === 'json')
        await forEachYielding(merged.records(), messages, (record) => output.write(jsonLine(record)));
      const index =
        this.format === 'json'
          ? undefined
          : await writeAtomArchive(merged, { output, old: this.indexed, prefixes, messages });
      output.commit();
      if (index) writeIndex(this.file, { ...index, notes });
      else removeIndex(this.file);
    } catch (error) {
      if (isFaultOfInput(error)) error.file ??= messages.file ?? this.file;
      throw error;
    } finally {
      this.#destination.closeOutput();
    }
  }

  close(): void {
    for (const indexed of this.#opened.splice(0)) indexed.close();
    this.#destination.close();
  }
}
