import type { Messenger } from '../diagnostics.js';
import { stubOf } from '../identity/stub.js';
import { replaceableTarget } from '../io/atomic-file.js';
import { statOf } from '../io/input.js';
import { Journal } from '../io/journal.js';
import { Spool } from '../io/spool.js';
import type { Entry } from '../model/records.js';
import { drain } from '../reading/files.js';
import type { Collection } from '../reconcile/collection.js';
import type { Memory } from '../reconcile/memory.js';
import { MergeStage } from '../streams/merge/stage.js';
import type { Shortcut } from './shortcut.js';
import type { StoredFile } from './stored-file.js';
import { archiveAt } from './update.js';

/** The entries that atom-each has dealt with: a feed, and beside it a journal of those that are not in it yet. */
export class SeenFile {
  readonly #archive: StoredFile;
  readonly #journal: Journal<Entry>;
  readonly #unsynced = new Spool<Entry>();
  /** Has the keys of the file, from open() until the file is read again. */
  #known: Collection | undefined;

  constructor(
    private readonly file: string,
    private readonly now: string | undefined,
    private readonly exactIds: boolean | undefined,
    private readonly messages: Messenger,
  ) {
    const options = { now, refusal: 'a seen file must be uncompressed Atom 1.0 or records' };
    this.#archive = archiveAt(file, options, messages);
    this.#journal = new Journal(replaceableTarget(file) ?? file);
  }

  /** Waits for other runs, and gives `known` what they and earlier ones have seen. Gives false if there is no news to look for. */
  async open(known: Collection, shortcut: Shortcut): Promise<boolean> {
    const archive = this.#archive;
    await archive.lock();
    await this.save();
    await archive.read(known, (note) => shortcut.isIdle(note));
    if (archive.isIdle) return false;
    await shortcut.readChanged(archive.note, archive.messages);
    this.#known = known;
    return true;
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
  save(memory?: Memory): Promise<void> {
    return this.#save(memory);
  }

  /** The last save, which uses up the collection that open() was given. `note` is for the seal. */
  finish(memory: Memory | undefined, note: StoredFile['nextNote']): Promise<void> {
    this.#archive.nextNote = note;
    return this.#save(memory, this.#archive.isAsRead ? this.#known : undefined);
  }

  close(): void {
    this.#archive.close();
  }

  /** With the keys of the file in `known`, the file is not read again. */
  async #save(memory: Memory | undefined, known?: Collection): Promise<void> {
    const entries = this.#journal.values();
    const isEmpty = !statOf(this.file)?.size;
    if (entries.length + this.#unsynced.length > 0 || isEmpty || memory) {
      const { now, exactIds } = this;
      const title = isEmpty ? 'Seen' : undefined;
      const stage = new MergeStage({ title, now, exactIds, areIdsFinal: true, isForSeenFile: true, memory }, known);
      this.#known = undefined;
      known?.forgetInputs();
      known?.begin('input');
      await this.#archive.rewrite(stage, async (sink) => {
        for (const list of [entries, this.#unsynced]) await drain(list, this.messages, (entry) => sink.write(entry));
        this.#unsynced.clear();
        stage.beginArchive();
        if (!isEmpty && !known) await this.#archive.read(sink);
      });
    }
    this.#journal.remove();
  }
}
