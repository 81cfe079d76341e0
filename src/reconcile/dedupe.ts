import { type DedupeKey, duplicatesAmong, type Story } from '../identity/duplicates.js';
import { readsTheSame } from '../identity/traits.js';
import { compareText } from '../order.js';
import type { Collection } from './collection.js';
import { isStored, type Version } from './versions.js';

/** What is stored, then what was published first, then what came from its own feed. */
function byOriginality(a: Version, b: Version): number {
  const dateOf = ({ published, date }: Version): string => published ?? date ?? 'undated';
  return (
    Number(b.post?.isStored) - Number(a.post?.isStored) ||
    compareText(dateOf(a), dateOf(b)) ||
    Number(a.hasSource) - Number(b.hasSource)
  );
}

/** The original, or under its id a later version from its own feed. Another feed's version never replaces it. */
function latestOf(original: Version, others: readonly Version[], collection: Collection): Version {
  let latest = original;
  for (const other of others.filter(({ origin }) => origin === original.origin)) {
    const order = other.date === undefined ? 0 : compareText(other.date, latest.date);
    const mayBeEdit = order === 0 && isStored(latest) && !isStored(other);
    if (order > 0 || (mayBeEdit && !readsTheSame(collection.traitsOf(other), collection.traitsOf(latest))))
      latest = other;
  }
  return latest === original ? original : { ...latest, id: original.id, post: original.post, takesIdOf: original };
}

/** Keeps one of each group of duplicates. `chosen` come in the order in which their posts were first met. */
export function deduped(chosen: readonly Version[], by: DedupeKey, collection: Collection): Version[] {
  const storyOf = (version: Version): Story => ({
    entry: collection.entry(version),
    origin: version.origin,
    feed: version.document.feed,
  });
  const kept = new Map<Version, Version | undefined>();
  for (const group of duplicatesAmong(chosen, by, storyOf)) {
    const [original, ...others] = group.toSorted(byOriginality) as [Version, ...Version[]];
    for (const other of others) kept.set(other, undefined);
    kept.set(original, latestOf(original, others, collection));
  }
  return chosen.flatMap((version) => (kept.has(version) ? (kept.get(version) ?? []) : version));
}
