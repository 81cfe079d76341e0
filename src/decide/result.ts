import { groupBy } from '../base/order.js';
import { dateFromTime } from '../model/options.js';
import { newestOf, withinLimits } from './bounds.js';
import type { Collection } from './collection.js';
import { Dating } from './dating.js';
import type { Outcome } from './decide.js';
import { decide } from './decide.js';
import type { PostDecision } from './decisions.js';
import { explanationOf } from './decisions.js';
import { deduped } from './dedupe.js';
import { groupsIn } from './groups.js';
import { memoryOf } from './memory.js';
import type { ReconcileOptions } from './options.js';
import { entryOf } from './records.js';
import { withRemembered } from './remembered-options.js';
import { sorted } from './sort.js';
import { turnedAwayIn, withoutNewcomers } from './turned-away.js';
import { withDropped } from './undated.js';
import type { Posts, Version } from './versions.js';
import { byPlace, hasArrived } from './versions.js';

// The last step of an update, on keys: the outcomes of all groups are put together, sorted, and cut to the bounds.

export interface Result extends Omit<Outcome, 'chosen' | 'candidates'> {
  /** With those that the archive remembers. */
  readonly options: ReconcileOptions;
  readonly dating: Dating;
  /** In the order in which they are written. Their decisions come first. */
  readonly kept: readonly Version[];
  /** What an archive is to note as the mark `turnedAway`. */
  readonly turnedAway: string | undefined;
}

/** With the clock set, and with those that the collection's archive remembers. */
export const optionsFor = (collection: Collection, options: ReconcileOptions) =>
  withRemembered({ ...options, now: dateFromTime(options.now) }, collection);

/** What a collection gives decide(): its posts by their roles, and what its archive remembers. */
export function givenIn(collection: Collection, options: ReconcileOptions) {
  const stored = collection.hasArchive ? collection.postsIn('archive') : undefined;
  return {
    stored,
    snapshots: collection.postsIn('old', 'input'),
    memory: options.memory ?? memoryOf(stored?.documents ?? []),
    options: optionsFor(collection, options),
  };
}

/** The versions that were left after a step, and why the others were not. */
type Step = readonly [left: readonly Version[], reason: string];

/** A decision for each version that is kept, and for each from before this run that is not. */
function decisionsOn(
  kept: readonly Version[],
  survivors: readonly Version[],
  steps: readonly Step[],
): [keeping: PostDecision[], dropping: PostDecision[]] {
  const isKept = new Set(kept);
  const lost = survivors.filter((version) => !hasArrived(version) && !isKept.has(version));
  const replaced = groupBy(lost, ({ post }) => post);
  const keeping = kept.map((version): PostDecision => {
    if (!hasArrived(version)) return { kind: 'same', version, reason: 'no other version is better' };
    const before = replaced.get(version.post)?.shift();
    return before || version.post?.isStored
      ? { kind: 'edited', version, before, reason: 'its feed has a better version' }
      : { kind: 'new', version, reason: 'it is none of the stored posts' };
  });
  const gone = [...replaced.values()].flat();
  const postsLeft = gone.length > 0 ? steps.map(([left]) => new Set(left.map(({ post }) => post))) : [];
  const reasonFor = ({ post }: Version): string =>
    steps[postsLeft.findIndex((posts) => !posts.has(post))]?.[1] ?? 'another version of it is kept';
  return [keeping, gone.map((version): PostDecision => ({ kind: 'deleted', version, reason: reasonFor(version) }))];
}

function joinedOutcomes(stored: Posts | undefined, outcomes: readonly Outcome[]): Outcome {
  const all = <Value>(listOf: (outcome: Outcome) => Iterable<Value>): Value[] =>
    outcomes.flatMap((each) => [...listOf(each)]);
  const firstOf = (version: Version): Version => version.post?.first ?? version;
  const arrived = all(({ documents }) => documents.filter(({ role }) => role !== 'archive'));
  return {
    hasArchive: stored !== undefined,
    documents: [...(stored?.documents ?? []), ...arrived.sort((a, b) => a.rank - b.rank)],
    versions: all(({ versions }) => versions),
    survivors: all(({ survivors }) => survivors).sort(byPlace),
    candidates: all(({ candidates }) => candidates),
    chosen: all(({ chosen }) => chosen).sort((a, b) => byPlace(firstOf(a), firstOf(b))),
    tombstones: all(({ tombstones }) => tombstones),
    memory: new Map(all(({ memory }) => memory)),
    stale: new Set(all(({ stale }) => stale)),
    decisions: all(({ decisions }) => decisions),
    warnings: all(({ warnings }) => warnings),
    newestDropped: newestOf(outcomes.flatMap(({ newestDropped }) => newestDropped ?? [])),
  };
}

/** Also passes on what the decisions have to say. */
export function resultOf(stored: Posts | undefined, outcomes: readonly Outcome[], options: ReconcileOptions): Result {
  const { chosen, candidates, ...all } = joinedOutcomes(stored, outcomes);
  const { sort = 'updated', dedupe = [] } = options;
  const dating = new Dating(dateFromTime(options.now), all.hasArchive);
  const { isRepeat, markAfter } = turnedAwayIn(candidates, options, all);
  const best = isRepeat ? withoutNewcomers(chosen, candidates) : chosen;
  const distinct = [...new Set(isRepeat ? [] : dedupe)].reduce(deduped, best);
  const kept = withinLimits(
    sort === 'none' ? distinct : sorted(distinct, all.survivors, dating, sort === 'published'),
    options,
  );
  const [keeping, dropping] = decisionsOn(kept, all.survivors, [
    [best, 'its date is outside --since and --until'],
    [distinct, 'it is a duplicate'],
    [kept, 'there is no room for it'],
  ]);
  const remarks = [...all.decisions, ...dropping];
  for (const warning of all.warnings) options.onWarning?.(warning);
  if (options.explain) for (const decision of remarks) options.explain(explanationOf(decision));
  const dateOf = (version: Version): string => (version.date && entryOf(version).updated) || dating.supplied(version);
  return {
    ...all,
    options,
    dating,
    kept: options.reverse ? kept.toReversed() : kept,
    decisions: [...keeping, ...remarks],
    memory: all.hasArchive ? withDropped(all.memory, best, kept, dateOf) : all.memory,
    turnedAway: markAfter(kept),
  };
}

/** Decides every group of a collection. */
export function decideAll(collection: Collection, given: ReconcileOptions): Result {
  const { stored, snapshots, memory, options } = givenIn(collection, given);
  const outcomes = groupsIn(stored, snapshots, memory).map((group) =>
    decide(group.stored, group.snapshots, group.memory, options),
  );
  return resultOf(stored, outcomes, options);
}
