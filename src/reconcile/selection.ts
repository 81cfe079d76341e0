import type { Warning } from '../diagnostics.js';
import { groupBy, groupsOf } from '../order.js';
import { newestTooOld, withinDates, withinLimits } from './bounds.js';
import { reusedIdWarnings, VersionChooser } from './choice.js';
import type { Dating } from './dating.js';
import type { Decision, PostDecision } from './decisions.js';
import { deduped } from './dedupe.js';
import type { Evidence } from './evidence.js';
import type { Memory } from './memory.js';
import type { ReconcileOptions } from './options.js';
import type { Settlement } from './settle.js';
import { sorted } from './sort.js';
import { turnedAwayIn } from './turned-away.js';
import { withDropped } from './undated.js';
import { hasArrived, isNewlyRenamed, type Version } from './versions.js';

export interface Selection {
  /** Those for the posts that are kept come first, in the order in which they are written. */
  readonly decisions: readonly Decision[];
  readonly warnings: readonly Warning[];
  /** What an archive is to note: of its sources, the newest entry that was too old, and the mark `turnedAway`. */
  readonly memory: Memory;
  readonly newestDropped: Version | undefined;
  readonly turnedAway: string | undefined;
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

/** Chooses the best version of each post that no tombstone deletes, and of those the ones that there is room for. */
export function selected(
  evidence: Evidence,
  settlement: Settlement,
  options: ReconcileOptions,
  dating: Dating,
): Selection {
  const { records } = evidence;
  const { keepRevisions, sort = 'updated', dedupe = [] } = options;
  const { survivors } = settlement;
  const all = groupsOf(survivors, ({ post }) => post);
  const groups = withinDates(all, options);
  const { isRepeat, markAfter } = turnedAwayIn(groups, options, evidence);
  const chooser = new VersionChooser(records, dating, options);
  const isKnown = (version: Version): boolean => Boolean(version.post?.isStored) && !isNewlyRenamed(version);
  const admitted = (isRepeat ? groups.map((group) => group.filter(isKnown)) : groups).filter(
    ({ length }) => length > 0,
  );
  const best = keepRevisions
    ? admitted.flatMap((group) => chooser.revisions(group))
    : admitted.map((group) => chooser.best(group));
  const distinct = [...new Set(isRepeat ? [] : dedupe)].reduce((left, by) => deduped(left, by, records), best);
  const kept = withinLimits(
    sort === 'none' ? distinct : sorted(distinct, survivors, dating, sort === 'published'),
    options,
  );
  const steps: Step[] = [
    [best, 'its date is outside --since and --until'],
    [distinct, 'it is a duplicate'],
    [kept, 'there is no room for it'],
  ];
  const [keeping, dropping] = decisionsOn(kept, survivors, steps);
  const several = groups.filter(({ length }) => length > 1);
  const mayLoseVersions = keepRevisions ? several.flatMap((group) => groupsOf(group, ({ date }) => date)) : several;
  const dateOf = (version: Version): string =>
    (version.date && records.entry(version).updated) || dating.supplied(version);
  return {
    decisions: [...keeping, ...evidence.decisions, ...settlement.decisions, ...dropping],
    warnings: [
      ...evidence.warnings,
      ...settlement.warnings,
      ...mayLoseVersions.flatMap((group) => reusedIdWarnings(group, records)),
    ],
    memory: evidence.hasArchive ? withDropped(evidence.memory, best, kept, dateOf) : evidence.memory,
    newestDropped: newestTooOld(all, options),
    turnedAway: markAfter(kept),
  };
}
