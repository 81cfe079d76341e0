import { alikeBy, likenessKeyOf, SAME_POST } from './same-post.js';
import type { Traits } from './traits.js';

// Sites give old posts new ids: they move to another host, rename a slug, or make up guids at every build. Taken at
// their word, they would fill an archive with doubles, and have every post told twice.
//
// So an item whose id is unknown is compared with the posts of its own source that its document lacks, by the rows of
// same-post.ts.
//
// A false match costs a post, so three things guard against it. A post that the feed still lists under its old id is no
// candidate. A row must fit one item and one post alone. And a row that could fit by chance counts only if most of the
// feed has changed its ids at once.

/** Fewer posts than this may agree by chance, even if they are the whole feed. */
const FEWEST_FOR_REBUILD = 3;
/** The share of a feed that must have changed its ids for that to be a rebuild. The rest may be new or edited. */
const SHARE_FOR_REBUILD = 0.5;

export const mayBeRebuild = (changed: number, all: number): boolean =>
  changed >= Math.max(FEWEST_FOR_REBUILD, all * SHARE_FOR_REBUILD);

export interface Search<Item> {
  hasMoved: boolean;
  /** Its id has told which post it is. It still counts as another item that a row would fit. */
  isKnown(item: Item): boolean;
  hasMadeUpId(item: Item): boolean;
}

/** Of the items of one source in one document, those that are one of `candidates` under a new id. */
export function recognised<Item, Post>(
  items: ReadonlyMap<Item, Traits>,
  candidates: ReadonlyMap<Post, Traits>,
  { hasMoved, isKnown, hasMadeUpId }: Search<Item>,
): Map<Item, Post> {
  const found = new Map<Item, Post>();
  const taken = new Set<Post>();
  const oldest = [...items.values()].flatMap(({ date }) => date || []).sort()[0] ?? '';
  for (const row of SAME_POST) {
    const { newId, onlyIf } = row;
    if (!newId) continue;
    // An audio and a video file of one episode are two entries.
    const keyOf = (traits: Traits): string | undefined => likenessKeyOf(row, traits)?.concat('\0', traits.fileKind);
    const pairs = [...alikeBy(keyOf, items, candidates)].flatMap(([[item, ...others], [post, ...rivals]]) => {
      if (!item || !post || others.length + rivals.length > 0 || isKnown(item) || found.has(item) || taken.has(post))
        return [];
      const [fresh, known] = [items.get(item) as Traits, candidates.get(post) as Traits];
      const circumstances = { hasMoved, hasMadeUpId: hasMadeUpId(item), hasLeftGap: known.date >= oldest };
      return !onlyIf || circumstances[onlyIf] ? { item, post, fresh, known } : [];
    });
    const isRebuild = mayBeRebuild(found.size + pairs.length, items.size);
    for (const { item, post } of pairs.filter((pair) => isRebuild || newId(pair))) {
      found.set(item, post);
      taken.add(post);
    }
  }
  return found;
}
