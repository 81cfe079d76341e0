import type { HeldEntry } from '../../holding/held.js';
import { compareText, groupBy } from '../../model/order.js';
import type { Dating } from './dating.js';

/**
 * The order among entries of equal date: that in which they were first met, but a newcomer goes just ahead of the next
 * known entry of its own document, so that a feed's order holds across snapshots. `copies` come in input order, and
 * `winnerOf` gives the copy that is written for each.
 */
function ranksOf(
  copies: readonly HeldEntry[],
  winnerOf: (copy: HeldEntry) => HeldEntry | undefined,
  dateOf: (winner: HeldEntry) => string | undefined,
): Map<HeldEntry, number> {
  const placedBy = new Map<HeldEntry, HeldEntry>();
  const ahead = new Map<HeldEntry, HeldEntry[]>();
  const order: HeldEntry[] = [];
  const waiting = new Map<string | undefined, HeldEntry[]>();
  const endDocument = (): void => {
    for (const newcomers of waiting.values()) for (const newcomer of newcomers) order.push(newcomer);
    waiting.clear();
  };
  for (const [index, copy] of copies.entries()) {
    if (copy.home !== copies[index - 1]?.home) endDocument();
    const winner = winnerOf(copy);
    // Where an older version stood says nothing of where this one does.
    if (
      !winner ||
      (copy.date !== undefined &&
        copy.date !== winner.date &&
        winner.date !== undefined &&
        copy.origin === winner.origin)
    )
      continue;
    const date = dateOf(winner);
    const earlier = placedBy.get(winner);
    const newcomers = waiting.get(date);
    if (!earlier) {
      placedBy.set(winner, copy);
      if (newcomers) newcomers.push(winner);
      else waiting.set(date, [winner]);
    } else if (newcomers && earlier.home !== copy.home && earlier.origin === copy.origin) {
      ahead.set(winner, [...(ahead.get(winner) ?? []), ...newcomers]);
      waiting.delete(date);
    }
  }
  endDocument();
  const ranks = new Map<HeldEntry, number>();
  const place = (winner: HeldEntry): void => {
    for (const newcomer of ahead.get(winner) ?? []) place(newcomer);
    ranks.set(winner, ranks.size);
  };
  for (const winner of order) place(winner);
  return ranks;
}

export interface SortOptions {
  dating: Dating;
  byPublished: boolean;
  /** Entries of equal date then go by origin. */
  isMerged: boolean;
  isLast(held: HeldEntry): boolean;
}

/** Newest first. `copies` are all that `chosen` were chosen from, in input order. */
export function sorted(
  chosen: HeldEntry[],
  copies: readonly HeldEntry[],
  { dating, byPublished, isMerged, isLast }: SortOptions,
): HeldEntry[] {
  const dateOf = (held: HeldEntry): string | undefined => (byPublished && held.published) || dating.of(held);
  const byDate = (a: HeldEntry, b: HeldEntry): number =>
    Number(isLast(a)) - Number(isLast(b)) || compareText(dateOf(b), dateOf(a));
  chosen.sort(byDate);
  // Ranks are costly, and only entries that share their date need one.
  const tied = new Set<unknown>();
  for (let index = 1; index < chosen.length; index++) {
    const [a, b] = [chosen[index - 1], chosen[index]] as [HeldEntry, HeldEntry];
    if (dateOf(a) === dateOf(b)) tied.add(a.identity).add(b.identity);
  }
  if (tied.size === 0) return chosen;

  const isTied = ({ identity }: HeldEntry): boolean => tied.has(identity);
  const winners = groupBy(chosen.filter(isTied), ({ identity }) => identity);
  const winnerOf = ({ identity, date }: HeldEntry): HeldEntry | undefined => {
    const revisions = winners.get(identity) ?? [];
    return revisions.length === 1 ? revisions[0] : revisions.find((revision) => revision.date === date);
  };
  const ranks = ranksOf(copies.filter(isTied), winnerOf, dateOf);
  return chosen.sort(
    (a, b) =>
      byDate(a, b) ||
      (isMerged ? compareText(a.origin, b.origin) : 0) ||
      (a.identity === b.identity ? compareText(dating.of(b), dating.of(a)) : 0) ||
      (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0),
  );
}
