import { dateOrderOf, publishedOf } from './date-order.js';
import { type Judgement, judge } from './infer.js';
import { type MissingPost, movementOf, placesOfAll } from './movement.js';
import { isStale, type KnownPosts, type Snapshot } from './snapshot.js';

/**
 * For a diff, which knows no habits and has no later run to wait for: every post is deleted that a snapshot lacks while
 * an older one stays, unless it may have scrolled off above posts that are pinned to the end.
 */
export function judgeAlone(snapshot: Snapshot, known: KnownPosts, knownDate?: number): Judgement {
  if (snapshot.isComplete) return judge(snapshot, undefined, known, knownDate);
  const order = dateOrderOf(snapshot.posts);
  const shown = placesOfAll(known, order);
  const isOld = isStale(
    snapshot,
    knownDate,
    shown.map(({ digest }) => digest),
    known,
  );
  if (isOld || order.kinds.length === 0) return { last: undefined, verdicts: [] };
  const { missing, stayed, arrived } = movementOf(shown, order, known);
  if (missing.length > stayed) return { last: undefined, verdicts: [], refused: missing.length };
  const newest = snapshot.posts.reduce((most, post) => Math.max(most, publishedOf(post)), 0);
  const isEndCrowded = missing.filter(({ wasNextToLast }) => wasNextToLast).length > 1;
  const hasEndStayed = snapshot.posts.some(({ digest }) => digest === shown.at(-1)?.digest);
  const isAbovePins = ({ digest, floor, wasNewest, wasNextToLast }: MissingPost): boolean => {
    const date = publishedOf(known.get(digest) ?? floor);
    const followsLeap = hasEndStayed && !wasNewest && date - publishedOf(floor) > newest - date;
    // A feed that runs oldest first has its pins at this end.
    return followsLeap || (wasNextToLast && (isEndCrowded || order.isReversed));
  };
  const gone = missing.filter((post) => !(arrived > 0 && isAbovePins(post)) && !known.hasLookalike(post.digest));
  return {
    last: undefined,
    verdicts: gone.map(({ digest }) => ({ kind: 'deleted', digest, reason: 'its feed lacks it' })),
  };
}
