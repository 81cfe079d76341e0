import { cluesOf, readAlike } from '../identity/clues.js';
import { isStub } from '../identity/stub.js';
import { Spool } from '../io/spool.js';
import { edited, withoutChange } from '../model/edit.js';
import type { Entry } from '../model/records.js';
import { ownDateOf, withoutSuppliedDate } from '../model/supplied-date.js';
import { compareText } from '../order.js';
import { Collection } from '../reconcile/collection.js';
import type { Memory } from '../reconcile/memory.js';
import type { MergeOptions } from '../reconcile/options.js';
import { reconcile } from '../reconcile/reconcile.js';
import { meetSources, storiesOf } from '../reconcile/telling.js';
import { isStored, type Version } from '../reconcile/versions.js';

/** A new entry. */
export interface NewsItem {
  /** As it is told: with its feed as source, and with its feed's date if it has none. */
  entry: Entry;
  /** What to record once it has been told: itself as it was published, and its duplicates. */
  recorded: Entry[];
}

export interface NewsOptions extends MergeOptions {
  /** Tell nothing of a source that has never been met. */
  skipBacklog?: boolean;
}

export interface FoundNews {
  /** Oldest first. Each is read when it is called for. */
  items: (() => NewsItem)[];
  /** To record at once: backlogs, duplicates of what has been told, and known entries that have changed. */
  untold: Iterable<Entry>;
  memory: Memory;
}

/** What some inputs have that a seen file has not. Write the inputs to `collection`, then begin its archive, if any. */
export class News {
  readonly collection: Collection;

  constructor(private readonly options: NewsOptions) {
    this.collection = new Collection(new Spool(), options, true);
  }

  find(): FoundNews {
    const { collection } = this;
    const { skipBacklog = false, dedupe = [], limit } = this.options;
    const outcome = reconcile(collection, this.options);
    const [fresh, outdated]: [Version[], Version[]] = [[], []];
    for (const [version, before] of outcome.arrivals()) {
      if (!outcome.known.has(version)) fresh.push(version);
      else if (before && this.#isOutdated(before, version)) outdated.push(version);
    }
    const isOfNewSource = meetSources(collection, outcome.memory, skipBacklog);
    const isBacklog = (version: Version): boolean => skipBacklog && isOfNewSource(version);
    const known = collection.versions.filter(isStored);
    const { told, untold } = storiesOf(collection, { fresh, known }, isBacklog, dedupe);
    const oldestFirst = outcome.inOrder([...told.keys()]).reverse();
    return {
      items: oldestFirst.slice(0, limit).map((version) => () => this.#itemOf(version, told.get(version) ?? [])),
      untold: this.#allPublished([...outdated, ...untold]),
      memory: outcome.memory,
    };
  }

  /** A post whose title changes today and whose address changes tomorrow has nothing in common with its first stub. */
  #isOutdated(before: Version, fresh: Version): boolean {
    const stored = this.collection.entry(before);
    const isOlder = fresh.date !== undefined && !before.isFirstSeen && compareText(fresh.date, before.date) < 0;
    return !isOlder && isStub(stored) && !readAlike(cluesOf(stored), cluesOf(this.collection.entry(fresh)));
  }

  #itemOf(version: Version, duplicates: readonly Version[]): NewsItem {
    const published = this.#published(version);
    const { feed } = version.document;
    const feedDate = version.date === undefined ? feed && ownDateOf(feed) : undefined;
    return {
      entry: feedDate ? edited(published, { updated: feedDate }) : published,
      recorded: [published, ...this.#allPublished(duplicates)],
    };
  }

  *#allPublished(versions: readonly Version[]): Iterable<Entry> {
    for (const version of versions) yield this.#published(version);
  }

  #published(version: Version): Entry {
    const { document, id } = version;
    const own = withoutChange(withoutSuppliedDate(this.collection.entry(version)));
    return edited(this.collection.withSource(own, document), { id, standalone: undefined });
  }
}
