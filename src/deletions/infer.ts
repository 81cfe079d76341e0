import { notAbovePins } from './compare.js';
import { type DateOrder, dateOrderOf, publishedOf } from './date-order.js';
import { type Movement, movementOf } from './movement.js';
import { isStale, type KnownPosts, type Snapshot } from './snapshot.js';

// Hardly any site announces a deletion: the post just leaves the feed, as posts also do that scroll off its end, drop
// out of a ranking, or pass above a fixed tail. This is the rule, as docs/deletions.md has it:
//
// 1. A post that leaves a feed while an older one stays is deleted at once if the change only removed posts, or if it
//    alone left the middle in an otherwise calm change, after three calm changes or, if nothing took its place and two
//    older posts stay, only calm ones.
// 2. Any other such post waits, and is deleted when the feed has made three calm changes in a row, or two if it shows
//    ten posts at most and has always been calm before.
// 3. Nothing is deleted from a feed that picks what it shows: six of its last hundred changes were not calm, or in one of
//    its last eight it was out of date order, lost more posts than it kept, or took in a post while losing others in
//    several places or in the same place as before.

/** What is remembered of the last snapshot of a source. */
export interface LastSnapshot extends Omit<Snapshot, 'posts'> {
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
  /** How many posts are missing, where that is too many to believe. */
  readonly refused?: number;
}

/** Archives hold these letters. A plain removal says nothing of a feed's habits, and gets none. */
const CHANGE = { calm: '.', redating: '~', gap: 'g', erratic: 'X', removal: '' } as const;

/** A ranking seldom goes so long without dropping a post from its middle. */
const CALM_TO_SETTLE = 3;
/** Blogs show this many posts, and rankings and caches mostly more. */
const SHORT_FEED = 10;
/** A blog that has shuffled its posts once is believed again after so many changes. */
const ERRATIC_COUNTS_FOR = 8;
/** An app's feed that shows its habit in bursts, with calm months between them, has this many in so long a record. */
const UNCALM_FOR_HABIT = 6;
const RECORD_LENGTH = 100;
/** An archive that has never inferred may hold many posts that have passed above a fixed tail. */
const MOST_AT_FIRST_SIGHT = 3;

const calmChangesOf = (record: string): number => /\.*$/.exec(record)?.[0].length ?? 0;

const uncalmChangesOf = (record: string): number => record.replaceAll(CHANGE.calm, '').length;

/** The second sentence. Gives how many more calm changes the waiting posts need. */
export function calmChangesNeeded({ record, shown }: LastSnapshot): number {
  const isPlainBlog = shown.length <= SHORT_FEED && uncalmChangesOf(record) <= 1;
  return CALM_TO_SETTLE - Number(isPlainBlog) - calmChangesOf(record);
}

/** The third sentence. */
function picksPosts(record: string): boolean {
  return uncalmChangesOf(record) >= UNCALM_FOR_HABIT || record.slice(-ERRATIC_COUNTS_FOR).includes(CHANGE.erratic);
}

function changeOf(last: LastSnapshot, { kinds }: DateOrder, movement: Movement): string {
  const { missing, gaps, stayed, arrived, isRedating } = movement;
  const isSamePlace = missing.some(({ floor }) => floor.digest === last.floor);
  if (kinds.length === 0 || missing.length > stayed || (arrived > 0 && (gaps > 1 || isSamePlace)))
    return CHANGE.erratic;
  if (missing.length === 0) return isRedating ? CHANGE.redating : CHANGE.calm;
  return arrived === 0 && !isRedating ? CHANGE.removal : CHANGE.gap;
}

/** The first sentence. Gives the reason, if the missing posts go at once. */
function reasonToDelete({ record }: LastSnapshot, change: string, movement: Movement): string | undefined {
  const { missing, arrived, scrolledOff, isRedating } = movement;
  if (change === CHANGE.removal) return 'it left its feed, and nothing took its place';
  if (missing.length !== 1 || missing[0]?.wasNewest || isRedating) return undefined;
  if (calmChangesOf(record) >= CALM_TO_SETTLE) return 'it left the middle of a feed that had been calm';
  // The arrivals have pushed as many off the end. In a feed with a past of gaps, or at the end of a cache, that may be chance.
  const hasLeftRoom = arrived <= scrolledOff && uncalmChangesOf(record) === 0 && !missing[0]?.wasNextToLast;
  return hasLeftRoom ? 'it left its feed, and nothing took its place' : undefined;
}

const digestsOf = (posts: readonly { digest: string }[]): string[] => posts.map(({ digest }) => digest);
const each = (kind: Verdict['kind'], digests: readonly string[], reason: string): Verdict[] =>
  digests.map((digest) => ({ kind, digest, reason }));

function afterChange(last: LastSnapshot, order: DateOrder, movement: Movement, fresh: readonly string[]): Judgement {
  const { missing, stayed } = movement;
  const change = changeOf(last, order, movement);
  const record = (last.record + change).slice(-RECORD_LENGTH);
  const floor = change === CHANGE.removal ? last.floor : (missing.at(-1)?.floor.digest ?? last.floor);
  const next = { ...last, record, floor, waiting: [] };
  if (picksPosts(record)) {
    const why = order.kinds.length > 0 ? 'picks what it shows' : 'does not run by date';
    const isSurprise = missing.length > stayed && order.kinds.length > 0 && !picksPosts(last.record);
    const verdicts = each('ignored', [...last.waiting, ...fresh], `it has left a feed that ${why}, and is kept`);
    return { last: next, verdicts, refused: isSurprise ? missing.length : undefined };
  }
  if (change === CHANGE.calm && calmChangesNeeded(next) <= 0)
    return { last: next, verdicts: each('deleted', last.waiting, 'it left its feed, which has been calm since') };
  const reason = reasonToDelete(last, change, movement);
  return {
    last: { ...next, waiting: reason ? last.waiting : [...last.waiting, ...fresh] },
    verdicts: reason ? each('deleted', fresh, reason) : [],
  };
}

export interface Past {
  readonly last?: LastSnapshot;
  /** The feed's last date, for an archive that has no last snapshot. */
  readonly date?: number;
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
  if (isStale(snapshot, before ? before.date : past.date, lacked, known))
    return { last: before, verdicts: [{ kind: 'ignored', reason: 'it is older than the last' }], isStale: true };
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
