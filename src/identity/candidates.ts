import type { Instant } from '../dates/dates.js';

/** A short feed may have been longer before. */
const FEWEST_CANDIDATES = 20;

/** How many of a source's posts are worth reading for a document of this size. */
export const reachOf = (size: number): number => Math.max(2 * size, FEWEST_CANDIDATES);

/** The posts of one source, so that those that an unknown item may be are found without reading the others. */
export class Candidates<Post> {
  /** The latest to be met come last. */
  readonly #posts: Post[] = [];
  readonly #byDate = new Map<Instant, Post[]>();

  add(post: Post, date: Instant | undefined, isNew: boolean): void {
    if (isNew) this.#posts.push(post);
    if (date === undefined) return;
    const ofDate = this.#byDate.get(date);
    if (!ofDate) this.#byDate.set(date, [post]);
    else if (ofDate.at(-1) !== post) ofDate.push(post);
  }

  /** Those of these dates, and if asked the latest, for a document of `size` items. */
  near(dates: Iterable<Instant | undefined>, withLatest: boolean, size: number): Set<Post> {
    const near = new Set(withLatest ? this.#posts.slice(-reachOf(size)) : []);
    for (const date of new Set(dates))
      for (const post of (date && this.#byDate.get(date)?.slice(-reachOf(size))) || []) near.add(post);
    return near;
  }
}
