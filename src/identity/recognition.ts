import { groupBy } from '../order.js';
import { agree, type Clues, conflict, hostIn } from './clues.js';

// Sites give old posts new ids: they move to another host, rename a slug, or make up guids at every build. Taken at
// their word, they would fill an archive with doubles, and have every post told twice.
//
// So an item whose id is unknown is compared with the posts of its own source that its document lacks. Each sign below
// names the clues that must be equal.
//
// A false match costs a post, so three things guard against it. A post that the feed still lists under its old id is no
// candidate. The clues must fit one item and one post alone. And a sign that could be chance counts only if most of the
// feed has changed its ids at once.

interface Sign {
  /** The clues that must be equal; undefined or an empty one if the sign does not apply. */
  partsOf(clues: Clues): (string | undefined)[];
  /** Whether one such pair is proof enough. If not, it takes a feed full of them. */
  isProof(fresh: Clues, known: Clues): boolean;
  /** It counts only in the run in which the feed comes from a new address. */
  needsMove?: boolean;
  /** It does not count for a post that may have scrolled off: a weekly thread has one title and text too. */
  needsGap?: boolean;
}

/** Fewer posts than this may agree by chance, even if they are the whole feed. */
const FEWEST_FOR_REBUILD = 3;
/** The share of a feed that must have changed its ids for that to be a rebuild. The rest may be new or edited. */
const SHARE_FOR_REBUILD = 0.5;

export const mayBeRebuild = (changed: number, all: number): boolean =>
  changed >= Math.max(FEWEST_FOR_REBUILD, all * SHARE_FOR_REBUILD);

const never = (): boolean => false;
const undated = ({ date }: Clues): string | undefined => (date === '' ? 'undated' : undefined);
/** Two parts of one episode may differ in nothing but their files. */
const hasSameFile = (a: Clues, b: Clues): boolean => !conflict(a.file, b.file);
/** An hourly forecast may be dated by its day alone. Its text then tells the issues apart. */
const isOneOccasion = (a: Clues, b: Clues): boolean => hasSameFile(a, b) && (a.isMoment || !conflict(a.text, b.text));

const SIGNS: readonly Sign[] = [
  // Guids that change on every build, with the text to tell apart the items that agree in all else.
  { partsOf: ({ page, title, date, text, file }) => [`${page} ${title} ${file}`, date, text], isProof: () => true },
  { partsOf: ({ page, title, date }) => [page, title, date], isProof: isOneOccasion },
  // A new host, a build for localhost, or a parameter that changes in link and guid.
  {
    partsOf: ({ path, title, date }) => [path, title, date],
    isProof: (a, b) =>
      isOneOccasion(a, b) || (a.page !== b.page && hasSameFile(a, b) && hostIn(a.page) !== hostIn(b.page)),
  },
  // A new slug. A job board posts two notices of one title, and dates both at its midnight.
  {
    partsOf: ({ title, date }) => [title, date],
    isProof: (a, b) => hasSameFile(a, b) && (a.isExactMoment || !conflict(a.text, b.text)),
  },
  // A post that is dated anew, where the id is made from the date.
  { partsOf: ({ undatedId, title, text }) => [undatedId, title, text], isProof: hasSameFile, needsGap: true },
  // A corrected title, where the guid is made from the title.
  { partsOf: ({ page, date }) => [page, date], isProof: (a, b) => hasSameFile(a, b) && agree(a.text, b.text) },
  // The same with no dates. A daily post has one title and link too, but another text.
  { partsOf: (clues) => [undated(clues), `${clues.path} ${clues.title}`, clues.text], isProof: hasSameFile },
  { partsOf: (clues) => [undated(clues), clues.path, clues.title, clues.text || 'no text'], isProof: never },
  // A story that a news site dates anew and ranks anew.
  { partsOf: ({ rankedGuid, page, text }) => [rankedGuid, page, text], isProof: hasSameFile },
  { partsOf: ({ rankedGuid, page, title }) => [rankedGuid, page, title], isProof: never },
  // A scraper that stamps each build with new guids and the present time.
  { partsOf: ({ page, title, text }) => [page, title, text], isProof: never },
  // An import into another host, which dates every post anew.
  { partsOf: ({ title, text }) => [title, text], isProof: never, needsMove: true },
  { partsOf: ({ path, title }) => [path, title], isProof: never, needsMove: true },
];

/** With no guid, a link of its own is the best id that an item has: news sites rewrite a story's headline and date. */
const REWRITTEN: Sign = { partsOf: ({ page, text }) => [page, text], isProof: hasSameFile };

export interface Arrival {
  clues: Clues;
  /** Its id has told which post it is. It still counts as another item that a sign would fit. */
  isKnown: boolean;
  hasOwnId: boolean;
}

function* pairsBy<Item, Post>(
  sign: Sign,
  items: ReadonlyMap<Item, Arrival>,
  posts: ReadonlyMap<Post, Clues>,
): Iterable<[Item, Post]> {
  const keyOf = (clues: Clues): string | undefined => {
    const parts = sign.partsOf(clues);
    // An audio and a video file of one episode are two entries.
    return parts.every(Boolean) ? [...parts, clues.fileKind].join('\0') : undefined;
  };
  const postsByKey = groupBy([...posts], ([, clues]) => keyOf(clues));
  for (const [key, [first, ...others]] of groupBy([...items], ([, { clues }]) => keyOf(clues))) {
    const [match, ...rivals] = (key !== undefined && postsByKey.get(key)) || [];
    if (first && match && others.length + rivals.length === 0 && !first[1].isKnown) yield [first[0], match[0]];
  }
}

/** Of the items of one source in one document, those that are one of `candidates` under a new id. */
export function recognised<Item, Post>(
  items: ReadonlyMap<Item, Arrival>,
  candidates: ReadonlyMap<Post, Clues>,
  hasMoved: boolean,
): Map<Item, Post> {
  const found = new Map<Item, Post>();
  const taken = new Set<Post>();
  const oldest = [...items.values()].flatMap(({ clues }) => clues.date || []).sort()[0] ?? '';
  for (const sign of [...SIGNS, REWRITTEN]) {
    if (sign.needsMove && !hasMoved) continue;
    const pairs = [...pairsBy(sign, items, candidates)].filter(
      ([item, post]) => !found.has(item) && !taken.has(post) && (sign !== REWRITTEN || !items.get(item)?.hasOwnId),
    );
    const isRebuild = mayBeRebuild(found.size + pairs.length, items.size);
    for (const [item, post] of pairs) {
      if (!isRebuild && !sign.isProof((items.get(item) as Arrival).clues, candidates.get(post) as Clues)) continue;
      if (sign.needsGap && (candidates.get(post) as Clues).date < oldest) continue;
      found.set(item, post);
      taken.add(post);
    }
  }
  return found;
}
