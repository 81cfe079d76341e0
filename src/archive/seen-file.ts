import type { Messenger } from '../diagnostics.js';
import { stubOf } from '../identity/stub.js';
import { replaceableTarget } from '../io/atomic-file.js';
import { statOf } from '../io/input.js';
import { Journal } from '../io/journal.js';
import { Spool } from '../io/spool.js';
import type { Entry } from '../model/records.js';
import type { RecordSink } from '../model/stage.js';
import { drain } from '../reading/files.js';
import type { Memory } from '../reconcile/memory.js';
import { MergeStage } from '../streams/merge/stage.js';
import type { Shortcut } from './shortcut.js';
import type { StoredFile } from './stored-file.js';
import { archiveAt } from './update.js';

/** The entries that atom-each has dealt with: a feed, and beside it a journal of those that are not in it yet. */
export class SeenFile {
  /** What open() has read stays readable, however often the file is replaced. */
  readonly #opened: StoredFile;
  readonly #archive: StoredFile;
  readonly #journal: Journal<Entry>;
  readonly #unsynced = new Spool<Entry>();

  constructor(
    private readonly file: string,
    private readonly now: string | undefined,
    private readonly exactIds: boolean | undefined,
    private readonly messages: Messenger,
  ) {
    const options = { now, refusal: 'a seen file must be uncompressed Atom 1.0 or records' };
    this.#opened = archiveAt(file, options, messages);
    this.#archive = archiveAt(file, options, messages);
    this.#journal = new Journal(replaceableTarget(file) ?? file);
  }

  /** Waits for other runs, and gives `known` what they and earlier ones have seen. Gives false if there is no news to look for. */
  async open(known: RecordSink, shortcut: Shortcut): Promise<boolean> {
    await this.#archive.lock();
    await this.save();
    const opened = this.#opened;
    await opened.read(known, (note) => shortcut.isIdle(note));
    if (!opened.isIdle) await shortcut.readChanged(opened.note, opened.messages);
    return !opened.isIdle;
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

  /** Moves the journal into the file. `memory` is what this run has learnt of the sources, and `note` is for the seal. */
  async save(memory?: Memory, note: StoredFile['nextNote'] = () => undefined): Promise<void> {
    const entries = this.#journal.values();
    this.#archive.nextNote = note;
    const isEmpty = !statOf(this.file)?.size;
    if (entries.length + this.#unsynced.length > 0 || isEmpty || memory) {
      const stage = new MergeStage({
        title: isEmpty ? 'Seen' : undefined,
        now: this.now,
        exactIds: this.exactIds,
        areIdsFinal: true,
        isForSeenFile: true,
        memory,
      });
      await this.#archive.rewrite(stage, async (sink) => {
        for (const list of [entries, this.#unsynced]) await drain(list, this.messages, (entry) => sink.write(entry));
        this.#unsynced.clear();
        stage.beginArchive();
        if (!isEmpty) await this.#archive.read(sink);
      });
    }
    this.#journal.remove();
  }

  close(): void {
    this.#opened.close();
    this.#archive.close();
  }
}
