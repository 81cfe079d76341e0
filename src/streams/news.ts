import { Spool } from '../io/spool.js';
import { edited, withoutChange } from '../model/edit.js';
import type { Entry } from '../model/records.js';
import { ownDateOf, withoutSuppliedDate } from '../model/supplied-date.js';
import { Collection } from '../reconcile/collection.js';
import { Dating } from '../reconcile/dating.js';
import type { Outcome } from '../reconcile/decide.js';
import { decisionsOfKind } from '../reconcile/decisions.js';
import { knownIn } from '../reconcile/known.js';
import type { Memory } from '../reconcile/memory.js';
import type { ReconcileOptions } from '../reconcile/options.js';
import { sorted } from '../reconcile/sort.js';
import { meetingOf, storiesOf } from '../reconcile/telling.js';
import { hasArrived, isStored, type Version } from '../reconcile/versions.js';

/** A new entry. */
export interface NewsItem {
  /** As it is told: with its feed as source, and with its feed's date if it has none. */
  entry: Entry;
  /** What to record once it has been told: itself as it was published, and its duplicates. */
  recorded: Entry[];
}

export interface NewsOptions extends ReconcileOptions {
  /** Tell nothing of a source that has never been met. */
  skipBacklog?: boolean;
}

export interface FoundNews {
  /** Oldest first. Each is read when it is called for. */
  items: (() => NewsItem)[];
  /** To record at once: backlogs, duplicates of what has been told, and known entries that have changed. */
  untold: Iterable<Entry>;
  /** What is known of the sources, if this run has learnt anything. */
  memory: Memory | undefined;
  outcome: Outcome;
  /** Whether a version is no news any more, once all `items` have been told. */
  isTold(version: Version): boolean;
}

/** What some inputs have that a seen file has not. Write the inputs to `collection`, then begin its archive, if any. */
export class News {
  readonly collection: Collection;

  constructor(private readonly options: NewsOptions) {
    this.collection = new Collection(new Spool(), options);
  }

  find(): FoundNews {
    const { collection } = this;
    const { skipBacklog = false, dedupe = [], limit, ...options } = this.options;
    const before = collection.evidence().memory;
    const outcome = collection.decide({
      ...options,
      memory: before,
      isForSeenFile: true,
      keepRevisions: false,
      sort: 'none',
    });
    const { evidence, decisions, settlement, dating } = outcome;
    const isKnown = knownIn(evidence);
    const versionsThatAre = (kind: 'new' | 'edited'): Version[] =>
      decisionsOfKind(decisions, kind).map(({ version }) => version);
    const fresh = versionsThatAre('new').filter((version) => !isKnown(version));
    const { memory, isOfNewSource } = meetingOf(evidence, skipBacklog);
    const isBacklog = (version: Version): boolean => skipBacklog && isOfNewSource(version);
    const known = collection.versions.filter(isStored);
    const { told, untold } = storiesOf(collection, { fresh, known }, isBacklog, dedupe);
    const arrived = settlement.survivors.filter(hasArrived);
    const oldestFirst = sorted([...told.keys()], arrived, new Dating(dating.now, false)).reverse();
    const beyondLimit = oldestFirst.slice(limit ?? oldestFirst.length);
    const waiting = new Set(
      beyondLimit.flatMap((first) => [first, ...(told.get(first) ?? [])]).map(({ post }) => post),
    );
    return {
      items: oldestFirst.slice(0, limit).map((version) => () => this.#itemOf(version, told.get(version) ?? [])),
      untold: this.#allPublished([...versionsThatAre('edited'), ...untold]),
      memory: memory === before ? undefined : memory,
      outcome,
      isTold: ({ post }) => !waiting.has(post),
    };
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
