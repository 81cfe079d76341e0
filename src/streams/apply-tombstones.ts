// In: records.
// Out, once the input has ended: the same feeds, less the entries that their tombstones delete (RFC 6721 section 3).

import { Spool } from '../base/io/spool.js';
import { groupBy } from '../base/order.js';
import { Collection } from '../decide/collection.js';
import { evidenceOf } from '../decide/decide.js';
import type { TombstoneOptions } from '../decide/options.js';
import { entryOf, tombstoneOf, withSource } from '../decide/records.js';
import { distinctTombstones, settled } from '../decide/settle.js';
import { type HeldTombstone, type InputDocument, prefixesAmong, type Version } from '../decide/versions.js';
import { feedOf } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { isKeptArchive } from '../model/marks.js';
import { dateFromTime, type Time } from '../model/options.js';
import { withUsedNamespaces } from '../model/prefixes.js';
import type { AtomRecord, DeletedEntry, Feed } from '../model/records.js';
import type { OnDrop, Stage } from '../model/stage.js';
import { feedsNamed, hidingTombstones, withoutFeeds } from './parts/removal.js';
import { datedBy } from './parts/tombstones-first.js';
import type { RecordStream } from './parts/transform.js';
import { streamOf } from './parts/transform.js';

export interface ApplyTombstonesOptions extends TombstoneOptions {
  /** More tombstones to apply, each after the `feed` record it came with, if any. Other records are ignored. */
  tombstones?: Iterable<AtomRecord>;
  /** Remove all that is of the feeds with these names or addresses. */
  feed?: readonly string[];
  /** Hide the posts with these ids, guids or links. */
  id?: readonly string[];
  /** The date of their tombstones. */
  now?: Time;
}

/** What is told of each thing that goes. */
export interface PruneHooks {
  onDrop?: OnDrop;
  onDropTombstone?(tombstone: DeletedEntry): void;
}

export function applyTombstones(options: ApplyTombstonesOptions = {}, hooks: PruneHooks = {}): RecordStream {
  return streamOf(options, (given) => new ApplyTombstonesStage(given, hooks));
}

/** A tombstone from outside goes into the document that it deleted from. */
function documentOf({ isExtra, deleted, document }: HeldTombstone): InputDocument {
  return isExtra && deleted ? deleted.document : document;
}

class ApplyTombstonesStage implements Stage {
  currentFile: string | undefined;
  #findPrefixes: (() => Set<string>) | undefined;
  /** The tombstones for `id`, each with its document. */
  #made: [DeletedEntry, InputDocument][] = [];
  readonly #collection: Collection;

  constructor(
    private readonly options: ApplyTombstonesOptions,
    private readonly hooks: PruneHooks,
  ) {
    this.#collection = new Collection(new Spool(), options);
  }

  /** Worked out only when asked for: a file that is rewritten in place keeps its own. */
  get prefixes(): Set<string> | undefined {
    return this.#findPrefixes?.();
  }

  write(record: AtomRecord): void {
    this.#collection.write(record);
  }

  nextInput(file?: string): void {
    this.#collection.nextInput(file);
  }

  *end(): Iterable<AtomRecord> {
    const collection = this.#collection;
    const { survivors, deleted, tombstones, feeds } = this.#settle();
    this.#tellOfDropped(deleted, [...tombstones.values()].flat());
    this.#findPrefixes = () => prefixesAmong(survivors, ...tombstones.values());
    const entries = groupBy(survivors, ({ document }) => document);
    const useless = groupBy(this.options.dropTombstones ? [] : collection.useless, ({ document }) => document);
    for (const document of collection.documents) {
      this.currentFile = document.file;
      const retractions = this.#made.filter(([, of]) => of === document).map(([tombstone]) => tombstone);
      const { feed } = document;
      if (feed) yield withoutFeeds(isKeptArchive(feed) ? feed : datedBy(retractions, feed), feeds);
      for (const held of tombstones.get(document) ?? []) {
        // RFC 6721 section 3: a tombstone that stands in another feed says where it is from.
        const isForeign = held.isExtra && held.origin !== undefined && held.origin !== held.deleted?.origin;
        const whole = isForeign
          ? withSource(tombstoneOf({ ...held, takesSourceOf: undefined }), held.document)
          : tombstoneOf(held);
        const tombstone =
          feeds.has(held.origin) && whole.source
            ? withUsedNamespaces(edited(whole, { source: { id: held.origin } }))
            : whole;
        yield held.isExtra && held.deleted
          ? edited(tombstone, { standalone: entryOf(held.deleted).standalone })
          : tombstone;
      }
      for (const held of useless.get(document) ?? []) yield tombstoneOf(held);
      for (const held of entries.get(document) ?? []) yield entryOf(held);
    }
  }

  #tellOfDropped(deleted: readonly Version[], kept: readonly HeldTombstone[]): void {
    const { onDrop, onDropTombstone } = this.hooks;
    for (const held of deleted) onDrop?.(entryOf(held), held.document.feed, held.id);
    const keptIndexes = new Set(kept.map(({ index }) => index));
    for (const held of this.#collection.tombstones)
      if (!held.isExtra && !keptIndexes.has(held.index)) onDropTombstone?.(tombstoneOf(held));
  }

  close(): void {
    this.#collection.close();
  }

  #settle(): {
    survivors: readonly Version[];
    deleted: readonly Version[];
    tombstones: Map<InputDocument, HeldTombstone[]>;
    feeds: Map<string | undefined, string[]>;
  } {
    let feed: Feed | undefined;
    for (const record of this.options.tombstones ?? []) {
      if (record.kind === 'feed') feed = record;
      else if (record.kind === 'deleted-entry') this.#collection.addExtra(record, feedOf(record, feed));
    }
    const { feed: feedNames = [], id: ids = [], now, ...settling } = this.options;
    const feeds = feedsNamed(feedNames, this.#collection);
    this.#made = hidingTombstones(ids, this.#collection, dateFromTime(now));
    for (const made of this.#made) this.#collection.addTombstone(...made);
    const { survivors, deleted, tombstones, warnings } = settled(
      evidenceOf(undefined, this.#collection.postsIn('input'), new Map()),
      { ...settling, now },
    );
    // A post stays hidden if its feed is listed again.
    const stays = (held: Version | HeldTombstone): boolean =>
      !feeds.has(held.origin) || ('hides' in held && held.hides !== undefined);
    for (const warning of warnings) this.options.onWarning?.(warning);
    const groups = Array.from(
      groupBy(tombstones.filter(stays), documentOf),
      ([document, group]) => [document, distinctTombstones(group)] as const,
    );
    const removed = survivors.filter((version) => !stays(version));
    return {
      survivors: survivors.filter(stays),
      deleted: [...deleted, ...removed],
      tombstones: new Map(groups),
      feeds,
    };
  }
}
