import { digestOf } from '../base/digest.js';
import { groupBy } from '../base/order.js';
import { markOf } from '../model/marks.js';
import { isBounded, isFuture } from './bounds.js';
import type { Evidence } from './evidence.js';
import type { MergeOptions } from './options.js';
import { archivesIn, givenIdOf, hasArrived, isNewlyRenamed, isStored, type Version } from './versions.js';

/**
 * What a bounded archive drops, it forgets. So the same input could fare differently a second time: a duplicate gets in
 * once its original has had to go. The archive therefore notes a digest of the last input that it turned anything away
 * from, and while that input comes again, nothing more gets in. `candidates` are the versions within the dates.
 */
export function turnedAwayIn(
  candidates: readonly Version[],
  options: MergeOptions,
  evidence: Evidence,
): { isRepeat: boolean; markAfter(kept: readonly Version[]): string | undefined } {
  const [archive] = archivesIn(evidence);
  const noted = archive?.feed && markOf(archive.feed, 'turnedAway');
  if (!evidence.hasArchive || !isBounded(options)) return { isRepeat: false, markAfter: () => noted };
  const { limit, limitPerSource, dedupe = [], sort } = options;
  const keys = candidates
    .filter(hasArrived)
    .map((version) => `${givenIdOf(version)} ${version.date}${isFuture(version, options) ? ' ahead' : ''}`);
  const input = JSON.stringify([limit, limitPerSource, dedupe, sort, keys.sort()]);
  const storedCount = candidates.length - keys.length;
  // If entries have been pruned since, there is room again. So the count is part of the digest.
  const digestWith = (count: number): string => digestOf(`${count} ${input}`);
  return {
    isRepeat: noted === digestWith(storedCount),
    markAfter(kept) {
      // The mark changes only with the archive's entries.
      if (kept.length === storedCount && !kept.some(hasArrived)) return noted;
      const keptPosts = new Set(kept.map(({ post }) => post));
      return candidates.every(({ post }) => keptPosts.has(post)) ? undefined : digestWith(kept.length);
    },
  };
}

/** Each stored post under the name that it has had, and no other. */
export function withoutNewcomers(chosen: readonly Version[], candidates: readonly Version[]): Version[] {
  const stored = groupBy(candidates.filter(isStored), ({ post }) => post);
  return chosen.flatMap((version) => {
    if (!version.post?.isStored) return [];
    return isNewlyRenamed(version) ? (stored.get(version.post)?.[0] ?? []) : version;
  });
}
