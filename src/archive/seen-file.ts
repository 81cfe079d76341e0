import { isDeepStrictEqual } from 'node:util';
import type { Messenger } from '../base/diagnostics.js';
import { replaceableTarget } from '../base/io/atomic-file.js';
import { statOf } from '../base/io/input.js';
import { Journal } from '../base/io/journal.js';
import { Spool } from '../base/io/spool.js';
import { Collection } from '../decide/collection.js';
import type { Memory } from '../decide/memory.js';
import { MergedFeed } from '../decide/merged-feed.js';
import type { ReconcileOptions } from '../decide/options.js';
import type { Result } from '../decide/result.js';
import { decideAll } from '../decide/result.js';
import { forEachYielding } from '../formats/reading/files.js';
import { stubOf } from '../model/identity/stub.js';
import type { Entry } from '../model/records.js';
import { Archive } from './archive.js';
import type { Notes } from './index-file.js';
import { writeIndex } from './index-file.js';
import type { UpdateInputs } from './update.js';
import { decideUpdate } from './update.js';

/** The entries that atom-each has dealt with: a feed, and beside it a journal of those that are not in it yet. */
export class SeenFile {
  readonly #archive: Archive;
  readonly #journal: Journal<Entry>;
  readonly #unsynced = new Spool<Entry>();
  /** Has the keys of the file, from decide() until the file is written. */
  #known: Collection | undefined;
  #notes: Notes = { settings: '', groups: {}, inputs: {} };

  constructor(
    private readonly file: string,
    private readonly options: Pick<ReconcileOptions, 'now' | 'exactIds'>,
    private readonly messages: Messenger,
  ) {
    this.#archive = new Archive(file, { refusal: 'a seen file must be uncompressed Atom 1.0 or records' }, messages);
    this.#journal = new Journal(replaceableTarget(file) ?? file);
  }

  /** Waits for other runs, and compares the inputs with what they and earlier ones have seen. Undefined if there is no news to look for. */
  async decide(inputs: UpdateInputs, collection: Collection, options: ReconcileOptions): Promise<Result | undefined> {
    const { result, notes } = await decideUpdate(
      this.#archive,
      { ...inputs, format: () => 'atom' },
      collection,
      options,
      async () => {
        await this.#archive.lock();
        await this.save();
      },
    );
    [this.#known, this.#notes] = [collection, notes];
    return result;
  }

  /** Call it before the work that is to be recorded. Gives what to call once that is done; no kill then undoes it. */
  prepare(entries: Iterable<Entry>): () => void {
    const stubs = Array.from(entries, stubOf);
    this.#journal.open();
    return () => this.#journal.add(stubs);
  }

  /** These count as seen from the next save(). */
  add(entries: Iterable<Entry>): void {
    for (const entry of entries) this.#unsynced.put(stubOf(entry));
  }

  /** Moves the journal into the file. `memory` is what this run has learnt of the sources. */
  async save(memory?: Memory): Promise<void> {
    const entries = this.#journal.values();
    const isEmpty = !statOf(this.file)?.size;
    const { indexed, format } = this.#archive;
    const lacksIndex = this.#known !== undefined && !indexed && format === 'atom';
    if (entries.length + this.#unsynced.length > 0 || isEmpty || memory || lacksIndex)
      await this.#write(entries, memory, isEmpty);
    else if (this.#known && indexed && !isDeepStrictEqual(indexed.index.notes, this.#notes))
      writeIndex(this.file, { ...indexed.index, notes: this.#notes });
    this.#journal.remove();
  }

  close(): void {
    this.#archive.close();
  }

  async #write(journal: readonly Entry[], memory: Memory | undefined, isEmpty: boolean): Promise<void> {
    const title = isEmpty ? 'Seen' : undefined;
    const options = { ...this.options, title, areIdsFinal: true, isForSeenFile: true, memory };
    const collection = new Collection(new Spool());
    try {
      if (this.#known) collection.shareArchiveOf(this.#known);
      else if (isEmpty) collection.hasArchive = true;
      else await this.#archive.readInto(collection);
      this.#known = undefined;
      for (const list of [journal, this.#unsynced])
        await forEachYielding(list, this.messages, (entry) => collection.write(entry));
      this.#unsynced.clear();
      await this.#archive.write(new MergedFeed(decideAll(collection, options), collection.useless), this.#notes);
    } finally {
      collection.close();
    }
  }
}
