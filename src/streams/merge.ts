import { Spool } from '../base/io/spool.js';
import { isKeptArchive } from '../model/marks.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { Collection } from '../decide/collection.js';
import { MergedFeed } from '../decide/merged-feed.js';
import type { ReconcileOptions } from '../decide/options.js';
import { checkMergeOptions } from '../decide/options.js';
import { decideAll } from '../decide/result.js';

export class MergeStage implements Stage {
  readonly isSettled = true;
  currentFile: string | undefined;
  prefixes: Set<string> | undefined;
  protected readonly collection: Collection;

  /** A file that is merged with itself, `isInPlace`, must not forget what it knows if it is an archive. */
  constructor(
    private readonly options: ReconcileOptions = {},
    private readonly isInPlace = false,
  ) {
    checkMergeOptions(options);
    this.collection = new Collection(new Spool(), options);
  }

  write(record: AtomRecord): void {
    if (this.isInPlace && record.kind === 'feed' && isKeptArchive(record)) this.beginArchive();
    this.collection.write(record);
  }

  nextInput(file?: string): void {
    this.collection.nextInput(file);
  }

  /** What follows is the stored result of earlier merges. */
  beginArchive(): void {
    this.collection.begin('archive');
  }

  end(): Iterable<AtomRecord> {
    return this.recordsOf(this.merged());
  }

  close(): void {
    this.collection.close();
  }

  protected merged(): MergedFeed {
    const { limit, limitPerSource, since, until } = this.options;
    const isSelection = !this.isInPlace && (limit ?? limitPerSource ?? since ?? until) !== undefined;
    return new MergedFeed(decideAll(this.collection, this.options), this.collection.useless, isSelection);
  }

  protected recordsOf(merged: MergedFeed): Iterable<AtomRecord> {
    this.prefixes = merged.prefixes;
    return merged.records(({ document }) => {
      this.currentFile = document.file;
    });
  }
}
