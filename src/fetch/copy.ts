import { existsSync, readFileSync } from 'node:fs';
import { dateFromSeconds, type Instant, later, secondsOfInstant } from '../dates/dates.js';
import { AtompipeError, type Warn } from '../diagnostics.js';
import { hasLooseId } from '../identity/key.js';
import { replaceFile } from '../io/atomic-file.js';
import { Spool } from '../io/spool.js';
import { attempt } from '../io/system-error.js';
import { edited, overridden } from '../model/edit.js';
import { selfOf } from '../model/links.js';
import { type AtomRecord, type Entry, type Feed, isItem } from '../model/records.js';
import { withSourceId } from '../model/source.js';
import { passedThrough } from '../model/stage.js';
import {
  hasSuppliedMark,
  ownDateOf,
  withoutSuppliedDate,
  withSeenMark,
  withSuppliedMark,
} from '../model/supplied-date.js';
import { createReader, type ParseOptions } from '../reading/reader.js';
import { Collection } from '../reconcile/collection.js';
import { identify } from '../reconcile/identify.js';
import { type InputDocument, prefixesAmong, type Version } from '../reconcile/versions.js';
import { InjectSourceStage } from '../streams/inject-source.js';
import { createSerializeStage } from '../streams/serialize.js';
import type { Subscription } from './subscription.js';

/** Turns one download into the copy of its feed. */
export class CopyMaker {
  readonly #collection: Collection;
  #self = '';

  constructor(
    private readonly subscription: Subscription,
    private readonly now: string,
    private readonly warn: Warn,
  ) {
    this.#collection = new Collection(new Spool(), { onWarning: warn });
  }

  /** Reads a download that came from `base`. `self` stands in if the feed has no link to itself. */
  async read(bytes: AsyncIterable<Buffer>, options: ParseOptions, self: string): Promise<void> {
    const { address } = this.subscription;
    const { documents } = this.#collection;
    const emit = (record: AtomRecord): void => {
      if (record.kind === 'feed' && documents.length > 0)
        throw new AtompipeError('second-feed', 'the reply holds a second feed');
      if (record.kind !== 'feed' && (documents.length === 0 || (isItem(record) && record.standalone))) {
        throw new AtompipeError('not-a-feed', 'not a feed: the reply is a single entry or tombstone');
      }
      if (record.kind === 'feed') this.#collection.write(edited(record, { id: address }));
      else this.#collection.write(isItem(record) && record.source ? withSourceId(record, address) : record);
    };
    // Markup does not carry the base, so that its addresses go on meaning what they do on the entry's page.
    const reader = createReader(
      { ...options, onWarning: this.warn },
      { emit, idSeed: address, marksBase: false, onHarmless() {} },
    );
    for await (const chunk of bytes) {
      await reader.write(chunk);
      // What the reader inflated would not count towards the limit.
      if (reader.isCompressed) throw new AtompipeError('gzip', 'the reply is compressed too many times');
    }
    await reader.end();
    if (documents.length === 0) throw new AtompipeError('not-a-feed', 'not a feed: the reply holds no records');
    this.#self = self;
  }

  /** Replaces the copy at `path`, unless nothing has changed but the feed's own date. */
  async save(path: string): Promise<{ size: number; entries: number; hasChanged: boolean }> {
    const collection = this.#collection;
    const [document] = collection.documents as [InputDocument];
    const old = existsSync(path) ? attempt('read', path, () => readFileSync(path)) : undefined;
    if (old) await this.#readOld(old);
    identify(collection);
    const entries = this.#entriesOf(document);
    const head = this.#headOf(document.feed as Feed, entries);
    const before = collection.documents[1]?.feed;
    const redated =
      before && hasSuppliedMark(before) === hasSuppliedMark(head)
        ? this.#dated(head, before.updated, hasSuppliedMark(head))
        : head;
    const asBefore = old && this.#xml(redated, document, entries);
    const hasChanged = !old || asBefore !== old.toString();
    const xml =
      asBefore && (!hasChanged || redated.updated === head.updated) ? asBefore : this.#xml(head, document, entries);
    if (hasChanged) replaceFile(path, xml);
    return { size: Buffer.byteLength(xml), entries: entries.length, hasChanged };
  }

  close(): void {
    this.#collection.close();
  }

  async #readOld(bytes: Buffer): Promise<void> {
    this.#collection.begin('archive');
    const reader = createReader(
      { maxRecordSize: Number.POSITIVE_INFINITY },
      { emit: (record) => this.#collection.write(record) },
    );
    // A copy that someone has damaged is replaced; only the dates of its undated entries are lost.
    await reader
      .write(bytes)
      .then(() => reader.end())
      .catch((error) => (error instanceof AtompipeError ? undefined : Promise.reject(error)));
  }

  /** Each item once, and an undated one with the date on which it was first seen. */
  #entriesOf(document: InputDocument): Version[] {
    const all = this.#collection.versions;
    const stored = new Map(
      all.filter((held) => held.document !== document && held.isFirstSeen).map((held) => [held.post, held]),
    );
    const met = new Set<unknown>();
    const isRepeat = (held: Version): boolean => hasLooseId(held) && met.size === met.add(held.post).size;
    const entries = all.filter((held) => held.document === document && !isRepeat(held));
    for (const held of entries.filter(({ date }) => date === undefined)) {
      const earlier = stored.get(held.post);
      held.suppliedDate = earlier ? this.#collection.entry(earlier).updated : this.now;
      held.isBacklog = earlier ? earlier.isBacklog : this.#collection.archives.length === 0;
    }
    return entries;
  }

  #dated(feed: Feed, updated: string | undefined, isSupplied: boolean): Feed {
    const dated = edited(withoutSuppliedDate(feed), { updated });
    return isSupplied ? withSuppliedMark(dated) : dated;
  }

  #headOf(feed: Feed, entries: readonly Version[]): Feed {
    const head = overridden(feed, {
      title: this.subscription.title,
      self: selfOf(feed.links) ? undefined : this.#self,
    });
    if (ownDateOf(head)) return head;
    const dates = entries.map((held) => held.suppliedDate ?? dateFromSeconds(secondsOfInstant(held.date as Instant)));
    return this.#dated(head, dates.reduce(later, undefined) ?? this.now, true);
  }

  *#records(head: Feed, document: InputDocument, entries: readonly Version[]): Iterable<AtomRecord> {
    const collection = this.#collection;
    yield head;
    for (const held of collection.tombstones) if (held.document === document) yield collection.tombstone(held);
    for (const held of entries) {
      const entry: Entry = edited(withoutSuppliedDate(collection.entry(held)), { id: held.id });
      yield held.date === undefined
        ? withSeenMark(edited(entry, { updated: held.suppliedDate }), held.isBacklog)
        : entry;
    }
  }

  #xml(head: Feed, document: InputDocument, entries: readonly Version[]): string {
    const prefixes = prefixesAmong(
      entries,
      this.#collection.tombstones.filter((held) => held.document === document),
    );
    const writer = createSerializeStage(
      { now: this.now, onWarning: this.warn },
      { isSettled: true, prefixes: () => prefixes },
    );
    const pinned = passedThrough(
      new InjectSourceStage({ origin: this.subscription.address }),
      this.#records(head, document, entries),
    );
    return [...passedThrough(writer, pinned)].join('');
  }
}
