// In: the records of several feeds, one after another.
// Out, once the input has ended: one feed with the newest version of each post, less those that tombstones delete.

import { usageError } from '../base/diagnostics.js';
import { Spool } from '../base/io/spool.js';
import { Collection } from '../decide/collection.js';
import { type EntryChange, MergedFeed } from '../decide/merged-feed.js';
import { checkMergeOptions, type ReconcileOptions } from '../decide/options.js';
import { decideAll } from '../decide/result.js';
import { concealStoredSecrets } from '../decide/stored-secrets.js';
import { isKeptArchive } from '../model/marks.js';
import { isIterable } from '../model/options.js';
import { Concealer } from '../model/privacy/conceal.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { checking, type RecordStream, streamOf } from './parts/transform.js';

export interface ArchiveOptions {
  /** The records of an archive to merge into, as with `--into`; none for a first run. The stream gives its next version. */
  archive?: Iterable<AtomRecord>;
  /** With `archive`: is told of each entry that is new, edited or deleted, before any record is given. */
  onChange?: (change: EntryChange) => void;
}

export interface MergeHooks {
  /** The output replaces the input. If that is an archive, it keeps what it has learnt. */
  isInPlace?: boolean;
}

export function merge(options: ReconcileOptions & ArchiveOptions = {}, hooks: MergeHooks = {}): RecordStream {
  return streamOf(options, (given) => new MergeStage(given, hooks));
}

export class MergeStage implements Stage {
  readonly isSettled = true;
  currentFile: string | undefined;
  prefixes: Set<string> | undefined;
  readonly #collection: Collection;

  constructor(
    private readonly options: ReconcileOptions & ArchiveOptions = {},
    private readonly hooks: MergeHooks = {},
  ) {
    const { archive, onChange } = options;
    checkMergeOptions(options);
    if (archive !== undefined && !(isIterable(archive) && Symbol.iterator in archive))
      throw usageError('archive must be a list of records');
    if (options.reverse && archive !== undefined)
      throw usageError('an archive is kept newest first, and takes no reverse');
    if (onChange && archive === undefined) throw usageError('onChange needs archive');
    this.#collection = new Collection(new Spool(), options, hooks.isInPlace ? undefined : new Concealer());
  }

  write(record: AtomRecord): void {
    if (this.hooks.isInPlace && record.kind === 'feed' && isKeptArchive(record)) this.#collection.begin('archive');
    this.#collection.write(record);
  }

  nextInput(file?: string): void {
    this.#collection.nextInput(file);
  }

  *end(): Iterable<AtomRecord> {
    const { archive, onChange, onWarning } = this.options;
    const collection = this.#collection;
    if (archive) {
      collection.begin('archive');
      const check = checking(onWarning);
      for (const value of archive) check(value, (record) => collection.write(record));
      concealStoredSecrets(collection, collection.documents);
    }
    const merged = new MergedFeed(decideAll(collection, this.options), collection.useless, this.hooks.isInPlace);
    if (onChange) for (const change of merged.changes()) onChange(change);
    this.prefixes = merged.prefixes;
    yield* merged.records(({ document }) => {
      this.currentFile = document.file;
    });
  }

  close(): void {
    this.#collection.close();
  }
}
