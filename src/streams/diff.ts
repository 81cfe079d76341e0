import { Spool } from '../io/spool.js';
import { edited } from '../model/edit.js';
import { marked, unmarked } from '../model/marks.js';
import { instantFromTime, type Time, type WarningOptions } from '../model/options.js';
import { withUsedNamespaces } from '../model/prefixes.js';
import type { AtomRecord, Feed } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { groupBy } from '../order.js';
import { Collection } from '../reconcile/collection.js';
import { reconcile } from '../reconcile/reconcile.js';

export interface DiffOptions extends WarningOptions {
  /** The records of the old feed. Without them, the first feed of the stream is the old one. */
  old?: Iterable<AtomRecord>;
  /** The new feed holds all its entries. */
  complete?: boolean;
  /** The date of inferred tombstones. */
  now?: Time;
}

/** Whoever reads a diff must not take it for the whole feed. */
function headOfDiff(feed: Feed): Feed {
  const extensions = feed.extensions.filter(({ name }) => name !== 'fh:complete');
  return marked(withUsedNamespaces({ ...unmarked(feed), extensions }), 'partial');
}

/** A feed of what has changed between an old feed and a new one. Merging it into the old one applies it. */
export class DiffStage implements Stage {
  readonly isSettled = true;
  currentFile: string | undefined;
  readonly #collection: Collection;
  #hasOld: boolean;

  constructor(private readonly options: DiffOptions = {}) {
    instantFromTime(options.now);
    this.#collection = new Collection(new Spool(), options, true);
    this.#collection.begin('old');
    for (const record of options.old ?? []) this.#collection.write(record);
    this.#hasOld = options.old !== undefined;
    if (this.#hasOld) this.#collection.begin('input');
  }

  write(record: AtomRecord): void {
    this.#collection.write(record);
  }

  nextInput(file?: string): void {
    if (this.currentFile !== undefined) {
      this.#hasOld = true;
      this.#collection.begin('input');
    }
    this.currentFile = file;
    this.#collection.nextInput(file);
  }

  *end(): Iterable<AtomRecord> {
    const collection = this.#collection;
    if (!this.#hasOld) for (const document of collection.documents.slice(1)) document.role = 'input';
    const { complete, now, onWarning } = this.options;
    const outcome = reconcile(collection, { inferDeletions: true, cannotWait: true, complete, now, onWarning });
    const changes = groupBy([...outcome.changes()], ([{ document }]) => document);
    const deleted = groupBy(outcome.tombstones(), ({ document }) => document);
    for (const document of collection.documents.filter(({ role }) => role === 'input')) {
      if (document.feed) yield headOfDiff(document.feed);
      for (const held of deleted.get(document) ?? []) yield collection.tombstone(held);
      for (const [version, change] of changes.get(document) ?? [])
        yield edited(collection.entry(version), { id: version.id, change }, document.feed);
    }
  }

  close(): void {
    this.#collection.close();
  }
}
