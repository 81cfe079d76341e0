import { type DateOrder, longestFalling, publishedOf } from './date-order.js';
import type { KnownPosts, ListedPost } from './snapshot.js';

// How a feed has changed from one snapshot to the next.

/** A post that has left, while an older one below it stays. */
export interface MissingPost {
  readonly digest: string;
  /** The post that stays just below it. Neighbours that left together have the same. */
  readonly floor: ListedPost;
  /** No post stays above it. */
  readonly wasNewest: boolean;
  /** Only one older post stays below it. */
  readonly wasNextToLast: boolean;
  /** The feed still shows posts that link to its site, and all the older ones link to others. */
  readonly wasOldestOfSite: boolean;
}

export interface Movement {
  readonly missing: readonly MissingPost[];
  /** At how many places posts are missing. */
  readonly gaps: number;
  /** How many posts stay, and how many have entered, but for those that only fill up the end. */
  readonly stayed: number;
  readonly arrived: number;
  /** A post has moved up under a new date, or has come back after it had left. */
  readonly isRedating: boolean;
}

/** How far below a post to look for an older one. Further down, a long feed would cost the square of its size. */
const MOST_LOOKED_AT = 200;

/** `shown` are the digests of the last snapshot, newest first. */
export function movementOf(
  shown: readonly string[],
  { newestFirst: posts, kinds }: DateOrder,
  known: KnownPosts,
): Movement {
  const listed = new Set(posts.map(({ digest }) => digest));
  const before = shown.filter((digest) => listed.has(digest) || !known.isExplained(digest));
  const positions = new Map(before.map((digest, position) => [digest, position]));
  const stayed = posts.filter(({ digest }) => positions.has(digest));
  // A post that was dated anew has moved up, and holds no place for others.
  const inOrder = new Set(longestFalling(stayed.map(({ digest }) => -(positions.get(digest) ?? 0))));
  const [inPlace, moved] = [stayed.filter((_, at) => inOrder.has(at)), stayed.filter((_, at) => !inOrder.has(at))];
  const end = posts.indexOf(inPlace.at(-1) as ListedPost) + 1 || posts.length;
  const arrived = posts.slice(0, end).filter(({ digest }) => !positions.has(digest));
  let above = 0;
  const missing = before.flatMap((digest): MissingPost[] => {
    if (inPlace[above]?.digest === digest) above++;
    const [dates, floor] = [listed.has(digest) ? undefined : known.get(digest), inPlace[above]];
    if (dates?.updated === undefined || !floor) return [];
    // Posts of one date may leave the end in any order.
    const older = inPlace
      .slice(above, above + MOST_LOOKED_AT)
      .filter((post) => post.updated !== undefined && kinds.every((kind) => kind(post) < kind(dates)));
    if (older.length === 0) return [];
    const isOfItsSite = (post: ListedPost): boolean => known.siteOf(post.digest) === known.siteOf(digest);
    const wasOldestOfSite = !older.some(isOfItsSite) && posts.some(isOfItsSite);
    return [{ digest, floor, wasNewest: above === 0, wasNextToLast: older.length === 1, wasOldestOfSite }];
  });
  return {
    missing,
    gaps: new Set(missing.map(({ floor }) => floor)).size,
    stayed: stayed.length,
    arrived: arrived.length,
    isRedating:
      moved.some((post) => publishedOf(post) > publishedOf(known.get(post.digest) ?? post)) ||
      arrived.some(({ digest }) => known.get(digest) || known.wasDeleted(digest)),
  };
}
