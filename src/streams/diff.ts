// In: the records of an old feed, and then those of a new one.
// Out, once the input has ended: a feed of what changed. Merging it into the old feed applies the changes.

import { Spool } from '../base/io/spool.js';
import { groupBy } from '../base/order.js';
import { Collection } from '../decide/collection.js';
import { decide } from '../decide/decide.js';
import { decisionsOfKind } from '../decide/decisions.js';
import { wasDroppedIn } from '../decide/known.js';
import { entryOf, tombstoneOf } from '../decide/records.js';
import { resultOf } from '../decide/result.js';
import { distinctTombstones } from '../decide/settle.js';
import { edited } from '../model/edit.js';
import { marked, unmarked } from '../model/marks.js';
import { instantFromTime, type Time, type WarningOptions } from '../model/options.js';
import { Concealer } from '../model/privacy/conceal.js';
import { type AtomRecord, type Feed, isItem } from '../model/records.js';
import { headOfSelection } from '../model/selection.js';
import type { Stage } from '../model/stage.js';
import type { RecordStream } from './parts/transform.js';
import { streamOf } from './parts/transform.js';

export interface DiffOptions extends WarningOptions {
  /** The records of the old feed. Without them, the first feed of the stream is the old one. */
  old?: Iterable<AtomRecord>;
  /** The new feed holds all its entries. */
  complete?: boolean;
  /** The date of inferred tombstones. */
  now?: Time;
}

export function diff(options: DiffOptions = {}): RecordStream {
  return streamOf(options, (given) => new DiffStage(given));
}

/** Whoever reads a diff must not take it for the whole feed. */
const headOfDiff = (feed: Feed): Feed => marked(headOfSelection(unmarked(feed)), 'partial');

class DiffStage implements Stage {
  readonly isSettled = true;
  currentFile: string | undefined;
  readonly #collection: Collection;
  #hasOld: boolean;
  #wasStandalone = false;

  constructor(private readonly options: DiffOptions = {}) {
    instantFromTime(options.now);
    this.#collection = new Collection(new Spool(), options, new Concealer());
    this.#collection.begin('old');
    for (const record of options.old ?? []) this.#collection.write(record);
    this.#hasOld = options.old !== undefined;
    if (this.#hasOld) this.#collection.begin('input');
  }

  write(record: AtomRecord): void {
    const { documents } = this.#collection;
    const beginsDocument = record.kind === 'feed' || (isItem(record) && (record.standalone || this.#wasStandalone));
    if (!this.#hasOld && this.currentFile === undefined && documents.length > 0 && beginsDocument) this.#beginNew();
    this.#wasStandalone = isItem(record) && Boolean(record.standalone);
    this.#collection.write(record);
  }

  #beginNew(): void {
    this.#hasOld = true;
    this.#collection.begin('input');
  }

  nextInput(file?: string): void {
    if (this.currentFile !== undefined) this.#beginNew();
    this.currentFile = file;
    this.#collection.nextInput(file);
  }

  *end(): Iterable<AtomRecord> {
    const collection = this.#collection;
    const { complete, now, onWarning } = this.options;
    const options = { inferDeletions: true, cannotWait: true, sort: 'none', complete, now, onWarning } as const;
    // The two are compared as one group, whatever feeds they hold.
    const outcome = decide(undefined, collection.postsIn('old', 'input'), new Map(), options);
    const evidence = resultOf(undefined, [outcome], options);
    const wasDropped = wasDroppedIn(evidence);
    const changed = decisionsOfKind(evidence.decisions, 'new', 'edited').filter(({ version }) => !wasDropped(version));
    const changes = groupBy(
      changed.sort((a, b) => a.version.index - b.version.index),
      ({ version }) => version.document,
    );
    const deleted = groupBy(distinctTombstones(evidence.tombstones), ({ document }) => document);
    for (const document of evidence.documents.filter(({ role }) => role === 'input')) {
      if (document.feed) yield headOfDiff(document.feed);
      for (const held of deleted.get(document) ?? []) yield tombstoneOf(held);
      for (const { version, kind } of changes.get(document) ?? [])
        yield edited(entryOf(version), { id: version.id, change: kind === 'new' ? 'new' : 'edited' }, document.feed);
    }
  }

  close(): void {
    this.#collection.close();
  }
}
