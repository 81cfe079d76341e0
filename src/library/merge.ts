import { usageError } from '../diagnostics.js';
import { isIterable } from '../model/options.js';
import type { AtomRecord } from '../model/records.js';
import type { Passed } from '../model/stage.js';
import type { MergeOptions } from '../reconcile/options.js';
import { type EntryChange, MergeStage } from '../streams/merge/stage.js';
import { checking } from '../streams/node-stream.js';

export interface ArchiveMergeOptions extends MergeOptions {
  /** The records of an archive to merge into, as with `--into`; none for a first run. The stream gives its next version. */
  archive?: Iterable<AtomRecord>;
  /** With `archive`: is told of each entry that is new, edited or deleted, before any record is given. */
  onChange?: (change: EntryChange) => void;
}

/** A merge whose archive, if it has one, is a list of records. */
export class ArchiveMergeStage extends MergeStage {
  constructor(private readonly given: ArchiveMergeOptions) {
    const { archive, onChange } = given;
    super(given);
    if (archive !== undefined && !(isIterable(archive) && Symbol.iterator in archive))
      throw usageError('archive must be a list of records');
    if (onChange && archive === undefined) throw usageError('onChange needs archive');
  }

  override *end(): Iterable<Passed> {
    const { archive, onChange, onWarning } = this.given;
    if (archive) {
      this.beginArchive();
      const check = checking(onWarning);
      for (const value of archive) check(value, (record) => this.write(record));
    }
    if (onChange) for (const change of this.changes()) onChange(change);
    yield* super.end();
  }
}
