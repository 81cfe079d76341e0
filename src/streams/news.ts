import { cluesOf, readAlike } from '../identity/clues.js';
import { isStub } from '../identity/stub.js';
import { Spool } from '../io/spool.js';
import { edited, withoutChange } from '../model/edit.js';
import type { Entry } from '../model/records.js';
import { SourceInjector } from '../model/source.js';
import { ownDateOf, withoutSuppliedDate } from '../model/supplied-date.js';
import { compareText } from '../order.js';
import { Collection } from '../reconcile/collection.js';
import type { Memory } from '../reconcile/memory.js';
import type { MergeOptions } from '../reconcile/options.js';
import { reconcile } from '../reconcile/reconcile.js';
import type { InputDocument, Version } from '../reconcile/versions.js';

/** An entry that has arrived, in the two forms that atom-each needs. */
export interface Arrived {
  /** As it is told: with its feed as source, and with its feed's date if it has none. */
  entry: Entry;
  /** As it is recorded. */
  published: Entry;
}

/** What some inputs have that a seen file has not. Write the inputs to `collection`, then begin its archive. */
export class News {
  readonly collection: Collection;
  readonly #injectors = new Map<InputDocument, SourceInjector>();

  constructor(private readonly options: MergeOptions) {
    this.collection = new Collection(new Spool(), options, true);
  }

  /** `fresh` are the new entries, oldest first. `outdated` are known, and must be recorded again to stay so. */
  find(): { fresh: Iterable<Arrived>; outdated: Iterable<Arrived>; memory: Memory } {
    const outcome = reconcile(this.collection, this.options);
    const [fresh, outdated]: [Version[], Version[]] = [[], []];
    for (const [version, before] of outcome.arrivals()) {
      if (!outcome.known.has(version)) fresh.push(version);
      else if (before && this.#isOutdated(before, version)) outdated.push(version);
    }
    return {
      fresh: this.#entries(outcome.inOrder(fresh).reverse()),
      outdated: this.#entries(outdated),
      memory: outcome.memory,
    };
  }

  /** A post whose title changes today and whose address changes tomorrow has nothing in common with its first stub. */
  #isOutdated(before: Version, fresh: Version): boolean {
    const stored = this.collection.entry(before);
    const isOlder = fresh.date !== undefined && !before.isFirstSeen && compareText(fresh.date, before.date) < 0;
    return !isOlder && isStub(stored) && !readAlike(cluesOf(stored), cluesOf(this.collection.entry(fresh)));
  }

  *#entries(versions: readonly Version[]): Iterable<Arrived> {
    for (const version of versions) {
      const { document, id } = version;
      const { feed, feedId } = document;
      const injector = this.#injectors.get(document) ?? (feed && new SourceInjector(feed, feedId));
      if (injector) this.#injectors.set(document, injector);
      const own = withoutChange(withoutSuppliedDate(this.collection.entry(version)));
      const published = edited(injector?.inject(own) ?? own, { id, standalone: undefined });
      const feedDate = version.date === undefined ? feed && ownDateOf(feed) : undefined;
      yield { published, entry: feedDate ? edited(published, { updated: feedDate }) : published };
    }
  }
}
