import type { HeldEntry } from '../../holding/held.js';

/**
 * The order among entries of equal date: that in which they were first met, but a newcomer goes just ahead of the next
 * known entry of its own document, so that a feed's order holds across snapshots. `copies` come in input order, and
 * `winnerOf` gives the copy that is written for each.
 */
export function ranksOf(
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
