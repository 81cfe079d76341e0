import { type Dates, publishedOf, updatedOf } from './snapshot.js';
import { longestFalling } from './window.js';

// How a feed has changed from one snapshot to the next, by the positions of its posts.

/** A post in a snapshot. */
export interface Place {
  digest: string;
  /** Posts that entered the feed together have the same number, and later ones a higher. */
  batch: number;
}

/** Posts that stood together and have left, while a post below them stays. */
export interface Gap {
  /** Those of them that have an older post below them that came no later. Only these can have been deleted. */
  fromMiddle: string[];
  size: number;
  /** The digest of the post just below. */
  floor: string;
  /** No post above it stays. */
  isAtTop: boolean;
  /** How many posts stay below it. */
  depth: number;
}

export interface Movement {
  /** The new snapshot, newest first. */
  places: Place[];
  gaps: Gap[];
  /** The posts that have entered, but for those that only fill up the end. */
  arrivals: string[];
  hasTailMoved: boolean;
  /** Posts have changed places, or have entered below the top. */
  isShuffled: boolean;
  /** A post has moved up under a new date, or has come back after it had left. */
  isRestless: boolean;
}

export interface Posts {
  /** Undefined for a post that is neither stored nor in the new snapshot. */
  datesOf(digest: string): Dates | undefined;
  /** Whether it was met before this snapshot. */
  isKnown(digest: string): boolean;
  /** Whether this snapshot gives it a later date of publication than it had. */
  isRedated(digest: string): boolean;
}

export function newestFirst(digests: readonly string[], { datesOf }: Posts): readonly string[] {
  const dates = digests.map(datesOf).filter((each): each is Dates => each?.updated !== undefined);
  const slopeBy = (dateIn: (dates: Dates) => number): number =>
    dates.reduce((sum, each, index) => sum + Math.sign(dateIn(each) - dateIn(dates[index - 1] ?? each)), 0);
  // The order that fits best decides, as a site's `updated` may be only when it was built.
  return slopeBy(publishedOf) + slopeBy(updatedOf) > 0 ? digests.toReversed() : digests;
}

function isOlder(a: Dates | undefined, b: Dates | undefined): boolean {
  if (a?.updated === undefined || b?.updated === undefined) return true;
  return publishedOf(a) < publishedOf(b) || (publishedOf(a) !== publishedOf(b) && updatedOf(a) < updatedOf(b));
}

/** How far below a gap to look for an older post. Further down, a long feed would cost the square of its size. */
const MOST_LOOKED_AT = 200;

function gapsIn(
  before: readonly Place[],
  present: ReadonlySet<string>,
  inPlace: ReadonlySet<string>,
  posts: Posts,
): Gap[] {
  const staying = before.filter(({ digest }) => inPlace.has(digest));
  const gaps: Gap[] = [];
  let [left, above]: [Place[], number] = [[], 0];
  for (const place of before) {
    if (!present.has(place.digest)) left.push(place);
    if (!inPlace.has(place.digest)) continue;
    const below = left.length > 0 ? staying.slice(above, above + MOST_LOOKED_AT) : [];
    const olderThan = ({ digest }: Place): Place[] =>
      below.filter((other) => isOlder(posts.datesOf(other.digest), posts.datesOf(digest)));
    // Posts of one date may leave the end in any order.
    const size = left.filter((gone) => olderThan(gone).length > 0).length;
    // A cache forgets posts in the order in which it met them, whatever their dates.
    const fromMiddle = left.filter((gone) => olderThan(gone).some(({ batch }) => batch <= gone.batch));
    if (size > 0) {
      gaps.push({
        fromMiddle: fromMiddle.map(({ digest }) => digest),
        size,
        floor: place.digest,
        isAtTop: above === 0,
        depth: staying.length - above,
      });
    }
    left = [];
    above++;
  }
  return gaps;
}

const NO_DATES: Dates = { published: undefined, updated: undefined };

/** Both snapshots come newest first. */
export function movementOf(before: readonly Place[], digests: readonly string[], posts: Posts): Movement {
  const positions = new Map(before.map(({ digest }, position) => [digest, position]));
  const survivors = digests.filter((digest) => positions.has(digest));
  // A post that was dated anew has moved up, and holds no place for others.
  const inOrder = longestFalling(survivors.map((digest) => -(positions.get(digest) ?? 0)));
  const inPlace = new Set(inOrder.map((index) => survivors[index] ?? ''));
  const [top, bottom] = [
    digests.findIndex((digest) => inPlace.has(digest)),
    digests.findLastIndex((digest) => inPlace.has(digest)),
  ];
  const isFilling = (index: number): boolean => bottom !== -1 && index > bottom;
  const nextBatch = before.reduce((most, { batch }) => Math.max(most, batch), -1) + 1;
  const present = new Set(digests);
  const arrivals = digests.filter((digest, index) => !positions.has(digest) && !isFilling(index));
  const dateAt = (index: number): number => publishedOf(posts.datesOf(digests[index] ?? '') ?? NO_DATES);
  // Posts of one date may come in any order.
  const isOutOfPlace = (digest: string, index: number): boolean =>
    !inPlace.has(digest) &&
    (positions.has(digest) || (index > top && index < bottom)) &&
    ![index - 1, index + 1].some((neighbour) => dateAt(neighbour) === dateAt(index));
  return {
    places: digests.map((digest, index) => ({
      digest,
      batch: before[positions.get(digest) ?? -1]?.batch ?? (isFilling(index) && posts.isKnown(digest) ? 0 : nextBatch),
    })),
    gaps: gapsIn(before, present, inPlace, posts),
    arrivals,
    hasTailMoved: !present.has(before.at(-1)?.digest ?? ''),
    isShuffled: digests.some(isOutOfPlace),
    isRestless:
      survivors.some((digest) => !inPlace.has(digest) && posts.isRedated(digest)) || arrivals.some(posts.isKnown),
  };
}
