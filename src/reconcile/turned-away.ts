import { digestOf } from '../digest.js';
import { markOf } from '../model/marks.js';
import type { Evidence } from './evidence.js';
import type { MergeOptions } from './options.js';
import { archivesIn, givenIdOf, hasArrived, type Version } from './versions.js';

/**
 * What a bounded archive drops, it forgets. So the same input could fare differently a second time: a duplicate gets in
 * once its original has had to go. The archive therefore notes a digest of the last input that it turned anything away
 * from, and while that input comes again, nothing more gets in. `posts` are the versions within the dates, by post.
 */
export function turnedAwayIn(
  posts: readonly Version[][],
  { limit, limitPerSource, dedupe = [], sort }: MergeOptions,
  evidence: Evidence,
): { isRepeat: boolean; markAfter(kept: readonly Version[]): string | undefined } {
  const [archive] = archivesIn(evidence);
  const noted = archive?.feed && markOf(archive.feed, 'turnedAway');
  const isBounded = evidence.hasArchive && (limit !== undefined || limitPerSource !== undefined || dedupe.length > 0);
  if (!isBounded) return { isRepeat: false, markAfter: () => noted };
  const candidates = posts.flat();
  const keys = candidates.filter(hasArrived).map((version) => `${givenIdOf(version)} ${version.date}`);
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
