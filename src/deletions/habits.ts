import type { Gap, Movement, Place } from './movement.js';

// Posts leave the middle of real feeds without being deleted: a window moves above a fixed tail, a ranked selection is
// sorted by date, a cache of other feeds forgets. One snapshot cannot tell these from a deletion.
//
// But such feeds do it again and again, and a deletion is rare. So each source has a record of how it has changed. A
// post that leaves is deleted at once only if nothing else explains it. Otherwise it is a suspect, until calm snapshots
// confirm it.
//
// While the record shows that posts often leave the middle, the source is not trusted: it has no suspects, and nothing
// that leaves it then is ever deleted.

/** What is remembered of one source. */
export interface Habits {
  /** The last snapshot, newest first. */
  places: Place[];
  /** A letter of EVENT for each of its last changes, the latest last. */
  record: string;
  suspects: Suspect[];
  /** The digest of the post just below the last gap. */
  floor?: string;
}

export interface Suspect {
  digest: string;
  /** How many calm snapshots have come since it left. */
  calm: number;
  /** How many it takes, for how it left. The source's record may ask for more. */
  needs: number;
}

const EVENT = {
  /** Posts came at the top, or left at the end. */
  calm: '.',
  /** Likewise, but a post was dated anew or came back. */
  restless: '~',
  /** Posts left the middle, and none came. */
  removal: 'r',
  /** Posts left from one place in the middle, and others came. */
  gap: 'g',
  /** It did what deletions do not explain: it had several gaps, or one above a fixed tail, or took a suspect back. */
  erratic: 'X',
} as const;

/** How many changes are remembered. A cache that is fetched every hour shows its habit only over days. */
const RECORD_LENGTH = 100;
/** How many gaps one erratic change counts as. */
const WEIGHT_OF_ERRATIC = 3;
/** A busy news site retracts a story now and then. So many gaps within so many changes are a habit. */
const HABITS = [
  { gaps: 3, within: 3 },
  { gaps: 5, within: 8 },
  { gaps: 8, within: RECORD_LENGTH },
];
/** A cache that forgets by the clock may lose posts while none come. No blog deletes so many. */
const MOST_REMOVALS = 12;
/** Gaps among so many of the last changes make each suspect wait longer. */
const RECENT = 12;
/** A feed that dates posts anew so often, and in this share of its changes, picks what it shows. A blog does it once. */
const FEWEST_FOR_RESTLESS = 2;
const SHARE_FOR_RESTLESS = 0.15;
/** More posts than this are seldom deleted at one go, but a feed may shrink by as many. */
const MOST_AT_ONCE = 3;
/** When more posts than this come, a ranked feed has had to make room for them. */
const MOST_ARRIVALS = 2;
/** A ranked feed or a cache drops its older posts first: a gap with no more than this share below it may be that. */
const SHARE_NEAR_END = 1 / 3;
/** A source that has changed less often than this may not have shown its habit yet. */
const FEWEST_TO_KNOW = 8;
/** A blog's feed is often this short. Rankings and caches are mostly longer. */
const SHORT = 10;
/** In a short feed a third is most of the middle, so there only a gap with this few posts below it is near the end. */
const NEAR_END_IF_SHORT = 2;
/** However doubtful a suspect, so many calm snapshots confirm it. */
const MOST_CALM_NEEDED = 4;

const countIn = (record: string, event: string): number => record.split(event).length - 1;
const gapsIn = (record: string): number =>
  countIn(record, EVENT.gap) + WEIGHT_OF_ERRATIC * countIn(record, EVENT.erratic);

export function isTrusted(record: string): boolean {
  const isHabit = HABITS.some(({ gaps, within }) => gapsIn(record.slice(-within)) >= gaps);
  return !isHabit && countIn(record, EVENT.removal) <= MOST_REMOVALS;
}

function isRestless(record: string): boolean {
  return countIn(record, EVENT.restless) >= Math.max(FEWEST_FOR_RESTLESS, record.length * SHARE_FOR_RESTLESS);
}

/** The calm snapshots that it takes to confirm a suspect of a source with this record and so many posts. */
function calmNeeded({ needs }: Suspect, record: string, size: number): number {
  // One gap may be the suspect's own.
  const otherGaps = Math.max(gapsIn(record.slice(-RECENT)) - 1, 0);
  if (needs + otherGaps === 0) return 0;
  const mayHideHabit = record.length < FEWEST_TO_KNOW && (otherGaps > 0 || size > SHORT);
  return Math.min(needs + otherGaps + 2 * Number(mayHideHabit), MOST_CALM_NEEDED);
}

/** What else is known when a source has changed. */
export interface Circumstances {
  /** The posts that this snapshot alone suggests to be deleted. */
  suggested: ReadonlySet<string>;
  /** So many have gone that it cannot be believed. */
  isRefused: boolean;
  /** Whether we have deleted this post by inference. */
  wasDeleted(digest: string): boolean;
  /** The last snapshot is only a guess, from the posts that an archive has. */
  isGuess: boolean;
}

function eventOf({ floor, suspects }: Habits, movement: Movement, { isRefused, wasDeleted }: Circumstances): string {
  const { gaps, arrivals, isShuffled } = movement;
  const suspected = new Set(suspects.map(({ digest }) => digest));
  // One that returns to the top was missing from a stale copy.
  const hasWronged = isShuffled && arrivals.some((digest) => suspected.has(digest) || wasDeleted(digest));
  const hasFixedTail = gaps.some((gap) => gap.floor === floor);
  if (isRefused || hasWronged || (arrivals.length > 0 && (gaps.length > 1 || hasFixedTail))) return EVENT.erratic;
  if (gaps.length > 0) return arrivals.length > 0 ? EVENT.gap : EVENT.removal;
  return movement.isRestless ? EVENT.restless : EVENT.calm;
}

/** The calm snapshots that it takes to confirm the posts of a gap: one for each other explanation that it has. */
function explanationsOf(gap: Gap, { gaps, arrivals, hasTailMoved, places, ...movement }: Movement): number {
  const isShuffled = movement.isShuffled || movement.isRestless;
  const isMany = gaps.reduce((sum, { size }) => sum + size, 0) > MOST_AT_ONCE;
  if (arrivals.length === 0) return 2 * Number(isMany) + 2 * Number(isShuffled);
  const mayHaveFixedTail = !hasTailMoved;
  const mayHaveMadeRoom = arrivals.length > MOST_ARRIVALS;
  const isNearEnd =
    gap.depth <= Math.min(places.length * SHARE_NEAR_END, places.length > SHORT ? places.length : NEAR_END_IF_SHORT);
  // An app's feed replaces its latest release by the next.
  const mayBeReplaced = gap.isAtTop;
  return (
    Number(mayHaveFixedTail) +
    Number(mayHaveMadeRoom) +
    Number(isNearEnd) +
    Number(gap.size > 1) +
    2 * (Number(isShuffled) + Number(mayBeReplaced) + Number(isMany))
  );
}

export interface Judgement {
  habits: Habits;
  /** The digests of the posts to delete, each with the reason. */
  deleted: Map<string, string>;
}

/** Takes one change of a source into its habits. */
export function judged(before: Habits, movement: Movement, circumstances: Circumstances): Judgement {
  const { gaps, places, arrivals } = movement;
  const event = eventOf(before, movement, circumstances);
  const deleted = new Map<string, string>();
  // The gaps of a guess may have opened at any time, and say nothing of the source's habits.
  const isVague = circumstances.isGuess && (gaps.length > 1 || gaps.some(({ size }) => size > MOST_AT_ONCE));
  if (isVague) return { habits: { places, record: before.record, suspects: [] }, deleted };
  const record = (before.record + event).slice(-RECORD_LENGTH);
  const floor = event === EVENT.gap ? gaps[0]?.floor : event === EVENT.erratic ? gaps.at(-1)?.floor : before.floor;
  const habits: Habits = { places, record, suspects: [], floor };
  if (!isTrusted(record) || (isRestless(record) && event !== EVENT.removal)) return { habits, deleted };

  const present = new Set(places.map(({ digest }) => digest));
  const isCalm = event === EVENT.calm;
  const waiting = before.suspects
    .filter(({ digest }) => !present.has(digest))
    .map((suspect) => ({ ...suspect, calm: suspect.calm + Number(isCalm) }));
  const fresh = gaps.flatMap((gap) =>
    gap.fromMiddle
      .filter((digest) => circumstances.suggested.has(digest))
      .map((digest) => ({ digest, calm: 0, needs: explanationsOf(gap, movement) })),
  );
  for (const suspect of [...waiting, ...fresh]) {
    const isPlain = suspect.needs === 0 && arrivals.length === 0;
    const needs = isPlain ? 0 : calmNeeded(suspect, record, places.length);
    if (suspect.calm < needs) habits.suspects.push(suspect);
    else if (suspect.calm > 0) deleted.set(suspect.digest, 'it left the middle of its feed, which has been calm since');
    else
      deleted.set(
        suspect.digest,
        `it left the middle of its feed, and ${isPlain ? 'nothing arrived' : 'the end of the feed moved on'}`,
      );
  }
  return { habits, deleted };
}
