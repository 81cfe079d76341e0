import { type DateOrder, publishedOf } from './date-order.js';
import type { MissingPost, Movement } from './movement.js';
import type { KnownPosts } from './snapshot.js';

/** The missing posts, less those that may have scrolled off above posts that are pinned to the end. `oldest` was the last one shown. */
export function notAbovePins(
  { missing, arrived }: Movement,
  { newestFirst, isReversed }: DateOrder,
  oldest: string | undefined,
  known: KnownPosts,
): readonly MissingPost[] {
  const newest = newestFirst.reduce((most, post) => Math.max(most, publishedOf(post)), 0);
  const isEndCrowded = missing.filter(({ wasNextToLast }) => wasNextToLast).length > 1;
  const hasEndStayed = newestFirst.some(({ digest }) => digest === oldest);
  const isAbovePins = ({ digest, floor, wasNewest, wasNextToLast }: MissingPost): boolean => {
    const date = publishedOf(known.get(digest) ?? floor);
    const followsLeap = hasEndStayed && !wasNewest && date - publishedOf(floor) > newest - date;
    // A feed that runs oldest first has its pins at this end.
    return followsLeap || (wasNextToLast && (isEndCrowded || isReversed));
  };
  return missing.filter((post) => !post.wasOldestOfSite && !(arrived > 0 && isAbovePins(post)));
}
