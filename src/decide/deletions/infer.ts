import { notAbovePins } from './compare.js';
import { type DateOrder, dateOrderOf, publishedOf } from './date-order.js';
import { type Movement, movementOf } from './movement.js';
import type { Fate } from './rule.js';
import { CHANGE, changeOf, picksPosts, RECORD_LENGTH, ruleFor } from './rule.js';
import { isStale, type KnownPosts, type Snapshot } from './snapshot.js';

// Compares a snapshot of a feed with the last one, and asks rule.ts what becomes of the posts that have left.

/** What is remembered of the last snapshot of a source. */
export interface LastSnapshot extends Omit<Snapshot, 'posts' | 'now'> {
  /** The digests of its posts, newest first. */
  readonly shown: readonly string[];
  /** A letter of CHANGE for each of its last changes, the latest last. */
  readonly record: string;
  readonly waiting: readonly string[];
  /** The digest of the post just below the last gap. */
  readonly floor: string | undefined;
}

export interface Verdict {
  readonly kind: 'deleted' | 'ignored';
  /** Undefined for the snapshot as a whole. */
  readonly digest?: string;
  readonly reason: string;
}

export interface Judgement {
  readonly last: LastSnapshot | undefined;
  readonly verdicts: readonly Verdict[];
  readonly isStale?: boolean;
  /** When the feed began to serve what looks like an old copy that lacks posts. */
  readonly staleSince?: number;
  /** How many posts are missing, where that is too many to believe. */
  readonly refused?: number;
}

/** An archive that has never inferred may hold many posts that have passed above a fixed tail. */
const MOST_AT_FIRST_SIGHT = 3;

/** No cache holds a copy for so many seconds. It is less than a day, so that the next run of a daily job is late enough. */
const LONGEST_STALE = 20 * 3600;

const digestsOf = (posts: readonly { digest: string }[]): string[] => posts.map(({ digest }) => digest);
const each = (kind: Verdict['kind'], digests: readonly string[], reason: string): Verdict[] =>
  digests.map((digest) => ({ kind, digest, reason }));

function afterChange(last: LastSnapshot, order: DateOrder, movement: Movement, left: readonly string[]): Judgement {
  const { missing, stayed } = movement;
  const isInDateOrder = order.kinds.length > 0;
  const difference = {
    ...movement,
    isInDateOrder,
    isAtLastGap: missing.some(({ floor }) => floor.digest === last.floor),
  };
  const change = changeOf(difference);
  const record = (last.record + CHANGE[change]).slice(-RECORD_LENGTH);
  const rule = ruleFor({ ...difference, change, before: last.record, record, size: last.shown.length });
  const postsThatAre = (fate: Fate): string[] => [
    ...(rule.waiting === fate ? last.waiting : []),
    ...(rule.left === fate ? left : []),
  ];
  const floor = change === 'removal' ? last.floor : (missing.at(-1)?.floor.digest ?? last.floor);
  const isSurprise = missing.length > stayed && isInDateOrder && !picksPosts(last.record);
  return {
    last: { ...last, record, floor, waiting: postsThatAre('waiting') },
    verdicts: [
      ...each('deleted', postsThatAre('deleted'), rule.reason),
      ...each('ignored', postsThatAre('kept'), rule.reason),
    ],
    refused: isSurprise ? missing.length : undefined,
  };
}

export interface Past {
  readonly last?: LastSnapshot;
  /** The feed's last date, for an archive that has no last snapshot. */
  readonly date?: number;
  readonly staleSince?: number;
  /** There will be no later run, as for a diff: a missing post then goes at once, unless pins may explain it. */
  readonly cannotWait?: boolean;
}

/** Where there is nothing to wait for, posts go at once, unless more of them are `missing` than stay. */
function atOnce(
  gone: readonly string[],
  missing: number,
  { stayed }: Movement,
  reason: string,
): Omit<Judgement, 'last'> {
  return missing > stayed ? { verdicts: [], refused: missing } : { verdicts: each('deleted', gone, reason) };
}

/** What one snapshot of a source shows. */
export function judge(snapshot: Snapshot, known: KnownPosts, past: Past): Judgement {
  const [{ posts, from, date, isComplete }, before] = [snapshot, past.last];
  const order = dateOrderOf(posts);
  const listed = new Set(digestsOf(order.newestFirst));
  const isLacked = (digest: string): boolean => !listed.has(digest) && !known.isExplained(digest);
  const waiting = isComplete ? [] : (before?.waiting.filter(isLacked) ?? []);
  const last = { record: '', floor: undefined, ...before, from, date, isComplete, waiting, shown: [...listed] };
  if (before && before.from !== from) {
    const reason = "it has another address or filter than the last, and may be the site's feed for one category";
    return { last, verdicts: [{ kind: 'ignored', reason }] };
  }
  const isGuess = !before || (isComplete && !before.isComplete);
  const [kind = publishedOf] = order.kinds;
  const shown = isGuess ? digestsOf(known.all().sort((a, b) => kind(b) - kind(a))) : before.shown;
  const lacked = shown.filter(isLacked);
  // A feed that is dated by its newest post goes back in time when that post is withdrawn, and stays there.
  const staleSince = lacked.length > 0 ? Math.min(past.staleSince ?? snapshot.now, snapshot.now) : undefined;
  const hasLasted = staleSince !== undefined && snapshot.now - staleSince >= LONGEST_STALE;
  if (!hasLasted && isStale(snapshot, before ? before.date : past.date, lacked, known)) {
    const verdicts = [{ kind: 'ignored', reason: 'it is older than the last' } as const];
    return { last: before, verdicts, isStale: true, staleSince: before && staleSince };
  }
  if (!isGuess && shown.length === listed.size && shown.every((digest) => listed.has(digest)))
    return { last: before, verdicts: [] };

  const movement = movementOf(shown, order, known);
  const { missing, gaps } = movement;
  const hasNoLookalike = (digest: string): boolean => !known.hasLookalike(digest);
  if (isComplete)
    return {
      last,
      ...atOnce(lacked.filter(hasNoLookalike), lacked.length, movement, 'its feed is complete, and lacks it'),
    };
  if (past.cannotWait) {
    const gone = digestsOf(notAbovePins(movement, order, shown.at(-1), known)).filter(hasNoLookalike);
    return {
      last,
      ...(order.kinds.length > 0 ? atOnce(gone, missing.length, movement, 'its feed lacks it') : { verdicts: [] }),
    };
  }
  // The gaps of a guess may have opened at any time, and say nothing of the feed's habits.
  const isVague = isGuess && (gaps > 1 || missing.length > MOST_AT_FIRST_SIGHT);
  if (shown.length === 0 || isVague) return { last, verdicts: [] };
  return afterChange(last, order, movement, digestsOf(missing).filter(hasNoLookalike));
}
