import { Collection, type TombstoneOptions } from '../holding/collection.js';
import { type HeldEntry, type HeldTombstone, type InputDocument, prefixesAmong } from '../holding/held.js';
import { distinctTombstones, settle } from '../holding/settle.js';
import { feedOf } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { groupBy } from '../model/order.js';
import type { AtomRecord, Entry, Feed } from '../model/records.js';
import type { Stage, StoredEntry } from '../model/stage.js';

export interface ApplyTombstonesOptions extends TombstoneOptions {
  /** More tombstones to apply, each after the `feed` record it came with, if any. Other records are ignored. */
  tombstones?: Iterable<AtomRecord>;
}

export type Removal = { entry: Entry; id: string } | { ref: string; when: string | undefined };

/** A tombstone from outside goes into the document that it deleted from. */
function homeOf({ isExtra, deleted, home }: HeldTombstone): InputDocument {
  return isExtra && deleted ? deleted.home : home;
}

export class ApplyTombstonesStage implements Stage {
  currentFile: string | undefined;
  prefixes: Set<string> | undefined;
  readonly #collection: Collection;

  constructor(private readonly options: ApplyTombstonesOptions = {}) {
    this.#collection = new Collection(options);
  }

  write(record: AtomRecord): void {
    this.#collection.add(record);
  }

  writeStored(outline: Entry, stored: StoredEntry): void {
    this.#collection.addStored(outline, stored);
  }

  nextInput(file?: string): void {
    this.#collection.nextInput(file);
  }

  *end(): Iterable<AtomRecord> {
    const collection = this.#collection;
    const { survivors, tombstones } = this.#settle();
    this.prefixes = prefixesAmong(survivors, ...tombstones.values());
    const entries = groupBy(survivors, ({ home }) => home);
    const useless = groupBy(this.options.dropTombstones ? [] : collection.useless, ({ home }) => home);
    for (const document of collection.documents) {
      this.currentFile = document.file;
      if (document.feed) yield document.feed;
      for (const held of tombstones.get(document) ?? []) {
        const tombstone = collection.tombstone(held);
        yield held.isExtra && held.deleted
          ? edited(tombstone, { standalone: collection.entry(held.deleted).standalone })
          : tombstone;
      }
      for (const held of useless.get(document) ?? []) yield collection.tombstone(held);
      for (const held of entries.get(document) ?? []) if (!held.stored?.copy()) yield collection.entry(held);
    }
  }

  /** In place of end(): what it would leave out. */
  *removals(): Iterable<Removal> {
    const collection = this.#collection;
    const { deleted, tombstones } = this.#settle();
    for (const held of deleted) yield { entry: collection.entry(held), id: held.id };
    const kept = new Set([...tombstones.values()].flat());
    for (const held of collection.tombstones) {
      if (!held.isExtra && !kept.has(held)) yield { ref: held.ref, when: collection.tombstone(held).when };
    }
  }

  close(): void {
    this.#collection.close();
  }

  #settle(): { survivors: HeldEntry[]; deleted: HeldEntry[]; tombstones: Map<InputDocument, HeldTombstone[]> } {
    let feed: Feed | undefined;
    for (const record of this.options.tombstones ?? []) {
      if (record.kind === 'feed') feed = record;
      else if (record.kind === 'deleted-entry') this.#collection.addExtra(record, feedOf(record, feed));
    }
    const { survivors, deleted, tombstones } = settle(this.#collection);
    const groups = Array.from(
      groupBy(tombstones, homeOf),
      ([home, group]) => [home, distinctTombstones(group)] as const,
    );
    return { survivors, deleted, tombstones: new Map(groups) };
  }
}
