import type { Messenger } from '../diagnostics.js';
import { ARCHIVE_OUTPUTS, type OutputFormat } from '../formats/lookup.js';
import { statOf } from '../io/input.js';
import { Spool } from '../io/spool.js';
import { unmarked } from '../model/marks.js';
import type { AtomRecord, Feed } from '../model/records.js';
import { type OnDrop, sinkOf } from '../model/stage.js';
import type { ParseOptions } from '../reading/reader.js';
import { heldIn } from '../reconcile/absorbed.js';
import type { ReconcileOptions } from '../reconcile/options.js';
import { type EntryChange, MergeStage } from '../streams/merge/stage.js';
import type { InputSink } from './sealed-inputs.js';
import { Shortcut } from './shortcut.js';
import { ARCHIVE_PARSING, type Rewriting, StoredFile } from './stored-file.js';

type ArchiveOptions = Pick<Rewriting, 'to' | 'now' | 'refusal'> & Pick<ParseOptions, 'strict'>;

export function archiveAt(file: string, { strict, ...options }: ArchiveOptions, messages: Messenger): StoredFile {
  const parse = { ...ARCHIVE_PARSING, strict };
  const archive = new StoredFile(file, { ...options, parse, formats: ARCHIVE_OUTPUTS }, messages);
  archive.wantsSeal = true;
  return archive;
}

export interface Update {
  options: ReconcileOptions;
  /** Gives the format for an archive that does not exist yet. */
  readInputs(sink: InputSink): Promise<OutputFormat | undefined>;
  /** Our own version. */
  release?: string;
  /** A second archive, for what leaves this one. */
  deletedTo?: Bin;
}

/** Nothing that has left an archive may push out anything else that has. */
const KEEP_ALL: ReconcileOptions = {
  perSource: true,
  keepRevisions: true,
  exactIds: true,
  areIdsFinal: true,
  isBin: true,
};

/** The file of --deleted-to. Save it before its archive, so that whenever a run is killed, each entry is in one or both. */
export class Bin {
  readonly #records = new Spool<AtomRecord>();
  #feed: Feed | undefined;

  constructor(
    private readonly file: string,
    private readonly now: string | undefined,
    private readonly messages: Messenger,
  ) {}

  readonly add: OnDrop = (entry, feed) => {
    if (feed && feed !== this.#feed) this.#records.put(unmarked(feed));
    this.#feed = feed;
    this.#records.put(entry);
  };

  async save(format?: OutputFormat): Promise<void> {
    if (this.#records.length === 0) return;
    const readInputs: Update['readInputs'] = async (sink) => {
      for (const record of this.#records) sink.write(record);
      return format;
    };
    const { file, now, messages } = this;
    this.#feed = undefined;
    await updateArchive(archiveAt(file, { now }, messages), { options: { ...KEEP_ALL, now }, readInputs }).finally(() =>
      this.#records.clear(),
    );
  }
}

/** Merges inputs into an archive. */
export async function updateArchive(
  archive: StoredFile,
  { options, readInputs, release, deletedTo }: Update,
): Promise<void> {
  const stage = new MergeStage(options);
  const shortcut = new Shortcut(stage.collection, options, release);
  archive.nextNote = () => shortcut.noteAfter(stage.decided().outcome, heldIn(stage.decided().outcome));
  try {
    await archive.rewrite(stage, async (sink) => {
      // Downloads are read before the lock is taken, so that one that hangs holds up no other run.
      const inputFormat = await readInputs({ ...sink, takeSealed: (file) => shortcut.hold(file) });
      archive.format ??= inputFormat;
      await archive.lock();
      stage.beginArchive();
      if (statOf(archive.file)) await archive.read(sink, (note) => shortcut.isIdle(note));
      if (archive.isIdle) return;
      await shortcut.readChanged(archive.note, archive.messages);
      for (const entry of deletedTo ? stage.lostEntries() : []) deletedTo?.add(entry, stage.storedFeed);
      await deletedTo?.save(archive.format);
    });
  } finally {
    archive.close();
  }
}

/** Tells `show` each change that updateArchive() would make. It takes no lock, and writes nothing. */
export async function previewUpdate(
  archive: StoredFile,
  { options, readInputs }: Update,
  show: (change: EntryChange) => void,
): Promise<void> {
  const stage = new MergeStage(options);
  try {
    await readInputs(sinkOf(stage));
    stage.beginArchive();
    if (statOf(archive.file)) await archive.read(sinkOf(stage));
    for (const change of stage.changes()) show(change);
  } finally {
    stage.close();
    archive.close();
  }
}
