import type { Instant } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import { readsTheSame } from '../model/identity/traits.js';
import { type DedupeKey, duplicatesAmong } from './duplicates.js';
import { traitsOfVersion } from './records.js';
import { hasArrived, type Version } from './versions.js';

/** What is stored, then what was published first, then what came from its own feed. */
export function byOriginality(a: Version, b: Version): number {
  const dateOf = ({ published, date }: Version): string => published ?? date ?? 'undated';
  return (
    Number(b.post?.isStored) - Number(a.post?.isStored) ||
    compareText(dateOf(a), dateOf(b)) ||
    Number(a.hasSource) - Number(b.hasSource)
  );
}

const ownDate = ({ date, isFirstSeen }: Version): Instant | undefined => (isFirstSeen ? undefined : date);

/** The original, or under its id a later version from its own feed. Another feed's version never replaces it. */
function latestOf(original: Version, others: readonly Version[]): Version {
  const own = others.filter(({ origin }) => origin === original.origin);
  const listed = [original, original.post?.latest].find((version) => version && hasArrived(version));
  // Nothing shows that another is later than an undated original.
  if (listed && !ownDate(listed)) return original;
  const newest = own.reduce((a, b) => (compareText(ownDate(b), ownDate(a)) > 0 ? b : a), original);
  const edits = own.filter((other) => hasArrived(other) && [undefined, original.date].includes(ownDate(other)));
  // While the feed lists the original too, or one that reads as it does, a duplicate of the same date is no edit of it.
  const isListed = listed || edits.some((edit) => readsTheSame(traitsOfVersion(edit), traitsOfVersion(original)));
  const latest = newest === original && !isListed ? (edits[0] ?? original) : newest;
  if (latest === original) return original;
  return { ...latest, id: original.id, post: original.post, takesIdOf: original, alias: undefined };
}

/** Keeps one of each group of duplicates. `chosen` come in the order in which their posts were first met. */
export function deduped(chosen: readonly Version[], by: DedupeKey): readonly Version[] {
  const kept = new Map<Version, Version | undefined>();
  for (const group of duplicatesAmong(chosen, by)) {
    const [original, ...others] = group.toSorted(byOriginality) as [Version, ...Version[]];
    for (const other of others) kept.set(other, undefined);
    kept.set(original, latestOf(original, others));
  }
  return chosen.flatMap((version) => (kept.has(version) ? (kept.get(version) ?? []) : version));
}
