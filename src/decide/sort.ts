import { addTo, compareText, groupBy } from '../base/order.js';
import { isMergedFeed } from '../model/derived.js';
import type { Dating } from './dating.js';
import type { Version } from './versions.js';

/**
 * The order among entries of equal date: that in which they were first met, but a newcomer goes just ahead of the next
 * known entry of its own document, so that a feed's order holds across snapshots. `versions` come in input order, and
 * `winnerOf` gives the version that is written for each.
 */
function ranksOf(
  versions: readonly Version[],
  winnerOf: (version: Version) => Version | undefined,
  dateOf: (winner: Version) => string | undefined,
): Map<Version, number> {
  const placedBy = new Map<Version, Version>();
  const ahead = new Map<Version, Version[][]>();
  const order: Version[] = [];
  const waiting = new Map<string | undefined, Version[]>();
  const endDocument = (): void => {
    for (const newcomers of waiting.values()) for (const newcomer of newcomers) order.push(newcomer);
    waiting.clear();
  };
  for (const [index, version] of versions.entries()) {
    if (version.document !== versions[index - 1]?.document) endDocument();
    const winner = winnerOf(version);
    // Where an older version stood says nothing of where this one does.
    const isRedated = version.date !== undefined && winner?.date !== undefined && version.date !== winner.date;
    if (!winner || (isRedated && version.origin === winner.origin)) continue;
    const date = dateOf(winner);
    const earlier = placedBy.get(winner);
    const newcomers = waiting.get(date);
    if (!earlier) {
      placedBy.set(winner, version);
      addTo(waiting, date, winner);
    } else if (newcomers && earlier.document !== version.document && earlier.origin === version.origin) {
      addTo(ahead, winner, newcomers);
      waiting.delete(date);
    }
  }
  endDocument();
  // From the last to the first, and with no recursion: each snapshot may add a link to one chain.
  const ranks = new Map<Version, number>();
  for (let winner = order.pop(); winner; winner = order.pop()) {
    ranks.set(winner, -ranks.size);
    for (const newcomer of ahead.get(winner)?.flat() ?? []) order.push(newcomer);
  }
  return ranks;
}

const dateToSortBy = (version: Version, dating: Dating, byPublished: boolean): string | undefined =>
  (byPublished && version.published) || dating.of(version);

/** A planet's own order holds among its members' posts. Where we merge, posts of equal date go by origin. */
export function newestFirst(
  dating: Dating,
  byPublished: boolean,
  isOneFeed = false,
): (a: Version, b: Version) => number {
  return (a, b) =>
    Number(dating.isLast(a)) - Number(dating.isLast(b)) ||
    compareText(dateToSortBy(b, dating, byPublished), dateToSortBy(a, dating, byPublished)) ||
    (isOneFeed ? 0 : compareText(a.origin, b.origin));
}

/** Newest first. `versions` are all that `unsorted` were chosen from, in input order. */
export function sorted(
  unsorted: readonly Version[],
  versions: readonly Version[],
  dating: Dating,
  byPublished = false,
): Version[] {
  const dateOf = (version: Version): string | undefined => dateToSortBy(version, dating, byPublished);
  const ownId = versions[0]?.document.feedId;
  const isOwn = ({ document }: Version): boolean => document.feedId === ownId && !isMergedFeed(document.feed);
  const byDateAndOrigin = newestFirst(dating, byPublished, ownId !== undefined && versions.every(isOwn));
  const chosen = unsorted.toSorted(byDateAndOrigin);
  // Ranks are costly, and only a date at which that leaves a tie needs them.
  const ties = chosen.filter((each, index) => index > 0 && byDateAndOrigin(chosen[index - 1] as Version, each) === 0);
  if (ties.length === 0) return chosen;

  const tiedDates = new Set(ties.map(dateOf));
  const tied = new Set(chosen.filter((version) => tiedDates.has(dateOf(version))).map(({ post }) => post));
  const isTied = ({ post }: Version): boolean => tied.has(post);
  const winners = groupBy(chosen.filter(isTied), ({ post }) => post);
  const revised = [...winners].filter(([, all]) => all.length > 1);
  const revisions = new Map(revised.map(([post, all]) => [post, groupBy(all, ({ date }) => date)]));
  const winnerOf = ({ post, date }: Version): Version | undefined =>
    (revisions.has(post) ? revisions.get(post)?.get(date) : winners.get(post))?.[0];
  const ranks = ranksOf(versions.filter(isTied), winnerOf, dateOf);
  return chosen.sort(
    (a, b) =>
      byDateAndOrigin(a, b) ||
      (a.post === b.post ? compareText(dating.of(b), dating.of(a)) : 0) ||
      (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0),
  );
}
