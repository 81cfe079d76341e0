import { isGlobalId } from '../iri.js';
import { isLocalAddress, pageKeyOf } from '../links.js';
import { likenessKeysOf } from './same-post.js';
import type { Traits } from './traits.js';
import { agree, hostIn } from './traits.js';

// A feed that comes from an unknown address may be a known one that has moved. It may as well be the same site's feed
// for one category, or another site with the same headline. Only its posts can tell.

/** A feed, or what an archive has of a source. */
export interface Listing {
  title: string | undefined;
  /** The address of its site. */
  site: string | undefined;
  posts: readonly (Traits & { id: string })[];
}

/** So many posts in common are no chance: under the same name, and under another. */
const FEWEST_IN_COMMON = 2;
const FEWEST_IF_RENAMED = 3;
/** A feed that has moved holds little that the source lacks, but for new posts. One that gathers several sites does. */
const LEAST_SHARE_KNOWN = 0.5;

type Post = Listing['posts'][number];

const labelsOf = (post: Post): string[] => [`id ${post.id}`, ...likenessKeysOf('showsMove', post)];

function inCommon(posts: readonly Post[], others: readonly Post[]): Post[] {
  const labels = new Set(others.flatMap(labelsOf));
  return posts.filter((post) => labelsOf(post).some((label) => labels.has(label)));
}

/** A new blog has one post. Two sites may carry one headline, but not with one id, or one text at one path or time. */
function isSamePostBeyondDoubt(fresh: Post, known: Post, feed: Listing, source: Listing): boolean {
  const wasPreviewed = isLocalAddress(feed.site) !== isLocalAddress(source.site);
  return (
    (fresh.id === known.id && isGlobalId(fresh.id) && !isLocalAddress(fresh.id)) ||
    wasPreviewed ||
    (agree(fresh.text, known.text) &&
      (agree(fresh.path, known.path) || (agree(fresh.date, known.date) && fresh.hasTime)))
  );
}

/** Whether `feed` goes on where `source` left off. */
export function continues(feed: Listing, source: Listing): boolean {
  const [fresh, known] = [inCommon(feed.posts, source.posts), inCommon(source.posts, feed.posts)];
  if (!fresh[0] || !known[0]) return false;
  const dates = known.map(({ date }) => date).sort();
  const [oldest = '', newest = ''] = [dates[0], dates.at(-1)];
  const hasSameName = feed.title === source.title;
  const isEnough =
    fresh.length >= (hasSameName ? FEWEST_IN_COMMON : FEWEST_IF_RENAMED) ||
    (hasSameName && isSamePostBeyondDoubt(fresh[0], known[0], feed, source));
  const inSameSpan = feed.posts.filter(
    ({ date }) => date >= oldest && date <= newest && (date !== '' || oldest === ''),
  );
  if (!isEnough || fresh.length < inSameSpan.length * LEAST_SHARE_KNOWN) return false;
  if (hostIn(pageKeyOf(feed.site)) !== hostIn(pageKeyOf(source.site))) return true;
  // A category's feed skips posts, and a feed that has only changed its address does not.
  const isKnown = new Set(known);
  return hasSameName && source.posts.every((post) => post.date <= oldest || isKnown.has(post));
}
