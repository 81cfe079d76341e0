import { AtompipeError } from '../diagnostics.js';
import { OUTPUTS } from '../formats/lookup.js';
import { KnownEntries } from '../holding/known-entries.js';
import { replaceableTarget } from '../io/atomic-file.js';
import { statOf } from '../io/input.js';
import { Journal } from '../io/journal.js';
import { emptyFeed } from '../model/edit.js';
import { isGuidExtension, isSiblingId } from '../model/ids.js';
import { withUsedNamespaces } from '../model/names.js';
import type { Entry, Source } from '../model/records.js';
import { ordered } from '../model/shapes.js';
import { createReader, type ReaderHooks } from '../reading/reader.js';
import { MergeStage } from '../streams/merge/stage.js';
import type { Arguments } from './arguments.js';
import { Destination } from './destination.js';
import { ARCHIVE_PARSING, pour, readIfSealed } from './inputs.js';
import type { Messages } from './messages.js';
import { Pipeline } from './pipeline.js';
import { rewritingPlan } from './run.js';

/** What it takes to know an entry again. */
function stubOf(entry: Entry): Entry {
  const { id, title, updated, published, attributes, namespaces, source } = entry;
  const isKnownByText = isSiblingId(id ?? '') || !(title || entry.url);
  if (isKnownByText) return entry;
  return withUsedNamespaces({
    ...emptyFeed(),
    ...{ kind: 'entry' as const, id, title, updated, published, attributes, namespaces },
    links: entry.links.filter(({ rel }) => rel === 'alternate' || rel === 'enclosure'),
    extensions: entry.extensions.filter(isGuidExtension),
    source: source && ordered<Source>('source', { id: source.id, title: source.title }),
  });
}

/** The entries that atom-each has dealt with: a feed, and beside it a journal of those that are not in it yet. */
export class SeenFile {
  readonly #guard: Destination;
  readonly #journal: Journal<Entry>;
  readonly #unsynced: Entry[] = [];

  constructor(
    private readonly file: string,
    private readonly args: Arguments,
    private readonly messages: Messages,
  ) {
    this.#guard = new Destination(file, messages);
    this.#journal = new Journal(replaceableTarget(file) ?? file);
  }

  get #isEmpty(): boolean {
    return !statOf(this.file)?.size;
  }

  /** Waits for other runs, and gives what they and earlier ones have seen. */
  async open(): Promise<KnownEntries> {
    await this.#guard.lock();
    await this.save();
    const known = new KnownEntries();
    if (readIfSealed(this.file, known)) return known;
    const identified: ReaderHooks['identified'] = (format) => {
      const canBeRewritten =
        OUTPUTS.some(({ isLossless, rewrites }) => isLossless && rewrites === format) && !reader.isCompressed;
      if (!canBeRewritten)
        throw new AtompipeError('format-change', 'a seen file must be uncompressed Atom 1.0 or records');
    };
    const reader = createReader(ARCHIVE_PARSING, { emit: (record) => known.add(record), identified });
    await pour(this.file, reader, this.messages);
    return known;
  }

  /** Call it before the work that add() will record. */
  prepare(): void {
    this.#journal.open();
  }

  /** If `isDurable`, the entry counts as seen even if this run is killed the next moment. */
  add(entry: Entry, isDurable: boolean): void {
    if (isDurable) this.#journal.add(stubOf(entry));
    else this.#unsynced.push(stubOf(entry));
  }

  /** Moves the journal into the file. */
  async save(): Promise<void> {
    const { args, messages } = this;
    const entries = [...this.#journal.values(), ...this.#unsynced.splice(0)];
    const isEmpty = this.#isEmpty;
    if (entries.length > 0 || isEmpty) {
      const stage = new MergeStage({ title: isEmpty ? 'Seen' : undefined, now: args.now });
      const pipeline = new Pipeline(
        rewritingPlan(args, messages, stage, false),
        new Destination(this.file, messages),
        messages,
      );
      await pipeline.run(async () => {
        for (const entry of entries) stage.write(entry);
        stage.beginArchive();
        await pipeline.readArchive(this.file, false, !isEmpty);
      });
    }
    this.#journal.remove();
  }

  close(): void {
    this.#guard.close();
  }
}
