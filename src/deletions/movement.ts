import { groupBy } from '../order.js';
import { type DateOrder, longestFalling, publishedOf } from './date-order.js';
import type { KnownPosts, ListedPost } from './snapshot.js';

// How a feed has changed from one snapshot to the next.

/** A post in a snapshot. Posts that entered the feed together have the same batch, and later ones a higher. */
export interface Place {
  readonly digest: string;
  readonly batch: number;
}

/** A post that has left, while an older one below it stays. */
export interface MissingPost {
  readonly digest: string;
  /** The post that stays just below it. Neighbours that left together have the same. */
  readonly floor: ListedPost;
  /** Whether posts stay above it, and more than one below it. */
  readonly wasNewest: boolean;
  readonly wasNextToLast: boolean;
  /** A cache forgets posts in the order in which it met them, and only posts that came later stay below this one. */
  readonly cameFirst: boolean;
}

export interface Movement {
  /** The new snapshot, newest first. */
  readonly places: readonly Place[];
  readonly missing: readonly MissingPost[];
  /** At how many places posts are missing. */
  readonly gaps: number;
  /** How many posts stay, have entered (but for those that only fill up the end), and have scrolled off the end. */
  readonly stayed: number;
  readonly arrived: number;
  readonly scrolledOff: number;
  /** Posts have changed places. */
  readonly isShuffled: boolean;
  /** A post has moved up under a new date, or has come back after it had left. */
  readonly isRedating: boolean;
}

/** How far below a post to look for an older one. Further down, a long feed would cost the square of its size. */
const MOST_LOOKED_AT = 200;

/** The places of an archive that has no last snapshot: all its posts, by date. */
export function placesOfAll(known: KnownPosts, { kinds: [kind = publishedOf] }: DateOrder): Place[] {
  const dated = known.all().sort((a, b) => kind(b) - kind(a));
  return dated.map(({ digest }) => ({ digest, batch: 0 }));
}

function missingAmong(
  before: readonly Place[],
  inPlace: ReadonlyMap<string, ListedPost>,
  datesIfLeft: (digest: string) => ListedPost | undefined,
  { kinds }: DateOrder,
): MissingPost[] {
  const staying = before.flatMap(({ digest, batch }) => {
    const post = inPlace.get(digest);
    return post ? { post, batch } : [];
  });
  let above = 0;
  return before.flatMap(({ digest, batch }) => {
    if (inPlace.has(digest)) above++;
    const [dates, floor] = [datesIfLeft(digest), staying[above]?.post];
    if (dates?.updated === undefined || !floor) return [];
    // Posts of one date may leave the end in any order.
    const older = staying
      .slice(above, above + MOST_LOOKED_AT)
      .filter(({ post }) => post.updated !== undefined && kinds.every((kind) => kind(post) < kind(dates)));
    const cameFirst = older.every((other) => other.batch > batch);
    return older.length > 0
      ? { digest, floor, wasNewest: above === 0, wasNextToLast: older.length === 1, cameFirst }
      : [];
  });
}

export function movementOf(shown: readonly Place[], order: DateOrder, known: KnownPosts): Movement {
  const posts = order.newestFirst;
  const listed = new Set(posts.map(({ digest }) => digest));
  const before = shown.filter(({ digest }) => listed.has(digest) || !known.isExplained(digest));
  const positions = new Map(before.map(({ digest }, position) => [digest, position]));
  const stayed = posts.filter(({ digest }) => positions.has(digest));
  // A post that was dated anew has moved up, and holds no place for others.
  const inOrder = new Set(longestFalling(stayed.map(({ digest }) => -(positions.get(digest) ?? 0))));
  const inPlace = new Map(stayed.flatMap((post, index) => (inOrder.has(index) ? [[post.digest, post]] : [])));
  const moved = stayed.filter(({ digest }) => !inPlace.has(digest));
  const end = posts.findLastIndex(({ digest }) => inPlace.has(digest)) + 1 || posts.length;
  const arrived = posts.slice(0, end).filter(({ digest }) => !positions.has(digest));
  const missing = missingAmong(
    before,
    inPlace,
    (digest) => (listed.has(digest) ? undefined : known.get(digest)),
    order,
  );
  const nextBatch = before.reduce((most, { batch }) => Math.max(most, batch), -1) + 1;
  const byDate = groupBy(moved.length > 0 ? posts : [], publishedOf);
  return {
    places: posts.map(({ digest }, index) => ({
      digest,
      batch: before[positions.get(digest) ?? -1]?.batch ?? (index >= end && known.get(digest) ? 0 : nextBatch),
    })),
    missing,
    gaps: new Set(missing.map(({ floor }) => floor)).size,
    stayed: stayed.length,
    arrived: arrived.length,
    scrolledOff: before.length - stayed.length - missing.length,
    // Posts of one date may come in any order.
    isShuffled: moved.some((post) => byDate.get(publishedOf(post))?.length === 1),
    isRedating:
      moved.some((post) => publishedOf(post) > publishedOf(known.get(post.digest) ?? post)) ||
      arrived.some(({ digest }) => known.get(digest) || known.wasDeleted(digest)),
  };
}
