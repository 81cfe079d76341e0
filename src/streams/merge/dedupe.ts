import type { Collection } from '../../holding/collection.js';
import type { HeldEntry } from '../../holding/held.js';
import { pageKeyOf, urlOf } from '../../model/links.js';
import { compareText, groupBy } from '../../model/order.js';
import type { MergeOptions } from './options.js';

type Key = NonNullable<MergeOptions['dedupe']>[number];

/** Makes one entry of several that have different ids. */
export class Deduper {
  constructor(private readonly collection: Collection) {}

  /** `winners` come in the order in which their entries were first met. */
  deduped(winners: readonly HeldEntry[], by: Key): HeldEntry[] {
    const keyOf = (held: HeldEntry): unknown => (by === 'link' ? this.#linkKey(held) : this.#titleKey(held)) ?? held;
    const kept = new Map<HeldEntry, HeldEntry | undefined>();
    for (const group of groupBy(winners, keyOf).values()) {
      if (group.length === 1 || (by === 'link' && this.#onlyShareLink(group))) continue;
      const [original, ...others] = group.toSorted(byOriginality) as [HeldEntry, ...HeldEntry[]];
      for (const other of others) kept.set(other, undefined);
      kept.set(original, this.#latestOf(original, others));
    }
    return winners.flatMap((held) => (kept.has(held) ? (kept.get(held) ?? []) : held));
  }

  #linkKey(held: HeldEntry): string | undefined {
    const entry = this.collection.entry(held);
    const key = pageKeyOf(urlOf(entry.links));
    // Many podcasts give every episode the address of the site.
    return key === pageKeyOf(urlOf((entry.source ?? held.home.feed)?.links)) ? undefined : key;
  }

  #titleKey(held: HeldEntry): string | undefined {
    const { title, date, link } = this.collection.lookOf(held);
    // With no date to compare, the address must agree.
    return title ? JSON.stringify([held.origin, title, (!held.isFirstSeen && date) || link]) : undefined;
  }

  /** One feed gives the address to entries with different files, or to three with different titles. */
  #onlyShareLink(group: readonly HeldEntry[]): boolean {
    return [...groupBy(group, ({ origin }) => origin).values()].some((ofOneFeed) => {
      const entries = ofOneFeed.map((held) => this.collection.entry(held));
      const files = new Set(entries.flatMap(({ enclosure }) => pageKeyOf(enclosure)?.replace(/\?.*/, '') ?? []));
      return files.size > 1 || new Set(entries.map(({ title }) => title)).size > 2;
    });
  }

  /** The original, or under its id a later version from its own feed. Another feed's copy never replaces it. */
  #latestOf(original: HeldEntry, others: readonly HeldEntry[]): HeldEntry {
    let latest = original;
    for (const other of others.filter(({ origin }) => origin === original.origin)) {
      const order = other.date === undefined ? 0 : compareText(other.date, latest.date);
      const mayBeEdit = order === 0 && latest.home.isArchive && !other.home.isArchive;
      const [a, b] = [this.collection.lookOf(other), this.collection.lookOf(latest)];
      const readsTheSame = a.title === b.title && a.text === b.text;
      if (order > 0 || (mayBeEdit && !readsTheSame)) latest = other;
    }
    return latest === original
      ? original
      : { ...latest, id: original.id, identity: original.identity, namesake: original };
  }
}

/** What is stored, then what was published first, then what came from its own feed. */
function byOriginality(a: HeldEntry, b: HeldEntry): number {
  const dateOf = ({ published, date }: HeldEntry): string => published ?? date ?? 'undated';
  return (
    Number(b.identity?.isStored) - Number(a.identity?.isStored) ||
    compareText(dateOf(a), dateOf(b)) ||
    Number(a.hasSource) - Number(b.hasSource)
  );
}
