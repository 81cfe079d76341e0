import { groupsOf } from '../base/order.js';
import { newPost } from '../model/identity/post.js';
import { dateFromTime } from '../model/options.js';
import { beforeUntil, newestOf, tooOldAmong } from './bounds.js';
import { chosenFrom, reusedIdWarnings } from './choice.js';
import { Dating } from './dating.js';
import { withDistinctIds } from './distinct-ids.js';
import type { Evidence } from './evidence.js';
import { withFirstDates } from './first-dates.js';
import type { Group } from './groups.js';
import { withHiddenPosts, withPosts } from './identify.js';
import type { Memory } from './memory.js';
import { withInferredDeletions } from './missing.js';
import type { ReconcileOptions } from './options.js';
import { settled } from './settle.js';
import { withMoves } from './sources.js';
import { withBacklogs } from './undated.js';
import type { Posts, Version } from './versions.js';

// The centre of every update. Each step takes values and gives new ones: nothing here changes its arguments, or reads
// or writes a file. docs/architecture.md follows an entry through the steps.

/** What has been decided of one group of sources. Its versions have their posts, and its tombstones are those to keep. */
export interface Outcome extends Evidence {
  /** The versions that no tombstone deletes, and those of them that are within --since and --until. */
  readonly survivors: readonly Version[];
  readonly candidates: readonly Version[];
  /** The best version of each post. */
  readonly chosen: readonly Version[];
  /** The newest version that was too old. */
  readonly newestDropped: Version | undefined;
}

export function evidenceOf(stored: Posts | undefined, snapshots: Posts, memory: Memory): Evidence {
  return {
    documents: [...(stored?.documents ?? []), ...snapshots.documents],
    versions: [...(stored?.versions ?? []), ...snapshots.versions],
    // Only an archive's owner hides a post in it.
    tombstones: stored
      ? [...stored.tombstones, ...snapshots.tombstones.map((held) => ({ ...held, hides: undefined }))]
      : snapshots.tombstones,
    hasArchive: stored !== undefined,
    memory,
    stale: new Set(),
    decisions: [],
    warnings: [],
  };
}

/** Says of each version which source it is from, which post it is, and when it was first seen. Their order stays. */
export function identified(gathered: Evidence, options: ReconcileOptions): Evidence {
  const recognises = gathered.hasArchive && !options.exactIds && !options.areIdsFinal;
  const located = withMoves(gathered, recognises);
  const matched = withPosts(located, { ...options, recognises });
  const named = withHiddenPosts(options.perSource ? matched : withDistinctIds(matched));
  return gathered.hasArchive ? withBacklogs(withFirstDates(named)) : named;
}

/** What is stored of a group of sources, and what has arrived of them, give a decision on each post. With no archive, `stored` is undefined. */
export function decide(
  stored: Posts | undefined,
  snapshots: Posts,
  memory: Memory,
  options: ReconcileOptions,
): Outcome {
  const dating = new Dating(dateFromTime(options.now), stored !== undefined);
  const evidence = withInferredDeletions(
    identified(evidenceOf(stored, snapshots, memory), options),
    options,
    dating.now,
  );
  const { survivors, tombstones, decisions, warnings } = settled(evidence, options);
  const posts = beforeUntil(
    groupsOf(survivors, ({ post }) => post),
    options,
  );
  const [best, isTooOld] = [chosenFrom(posts, dating, options), tooOldAmong(survivors, options)];
  return {
    ...evidence,
    survivors,
    candidates: posts.flat().filter((version) => !isTooOld(version)),
    chosen: best.filter((version) => !isTooOld(version)),
    newestDropped: newestOf(survivors.filter(isTooOld)),
    tombstones,
    decisions: [...evidence.decisions, ...decisions],
    warnings: [...evidence.warnings, ...warnings, ...reusedIdWarnings(posts, options)],
  };
}

/** For a group that is known to stay as it is. */
export function unchanged({ stored, snapshots, memory }: Group): Outcome {
  const versions = (stored?.versions ?? []).map((version) => ({
    ...version,
    post: newPost(version.id, version, true),
  }));
  const evidence = evidenceOf(stored, { ...snapshots, versions: [], tombstones: [] }, memory);
  return {
    ...evidence,
    versions,
    survivors: versions,
    candidates: versions,
    chosen: versions,
    newestDropped: undefined,
  };
}
