import { usageError } from '../base/diagnostics.js';
import { isIterable } from '../model/options.js';
import type { AtomRecord } from '../model/records.js';
import type { EntryChange } from '../decide/merged-feed.js';
import type { MergeOptions } from '../decide/options.js';
import { MergeStage } from '../streams/merge.js';
import { checking } from '../streams/parts/transform.js';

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

  override *end(): Iterable<AtomRecord> {
    const { archive, onChange, onWarning } = this.given;
    if (archive) {
      this.beginArchive();
      const check = checking(onWarning);
      for (const value of archive) check(value, (record) => this.write(record));
    }
    const merged = this.merged();
    if (onChange) for (const change of merged.changes()) onChange(change);
    yield* this.recordsOf(merged);
  }
}
