import type { Post } from './post.js';

/** Up to this many posts under one label are all compared. More are a crowd, in which they are looked up by keys. */
export const FEW = 16;

export type KeysOf<Version> = (post: Post<Version>) => string[];

/** The posts under one label, by further keys. It catches up when it is asked. */
class Lookup<Version> {
  readonly stale: Set<Post<Version>>;
  readonly #byKey = new Map<string, Set<Post<Version>>>();
  readonly #keys = new Map<Post<Version>, string[]>();

  constructor(
    posts: Iterable<Post<Version>>,
    private readonly keysOf: KeysOf<Version>,
  ) {
    this.stale = new Set(posts);
  }

  *under(keys: Iterable<string>, most: number): Iterable<Post<Version>> {
    for (const post of this.stale) this.#refile(post);
    this.stale.clear();
    for (const key of new Set(keys)) {
      let count = 0;
      for (const post of this.#byKey.get(key) ?? []) {
        if (count++ === most) break;
        yield post;
      }
    }
  }

  #refile(post: Post<Version>): void {
    const keys = this.keysOf(post);
    for (const key of this.#keys.get(post) ?? []) if (!keys.includes(key)) this.#byKey.get(key)?.delete(post);
    for (const key of keys) this.#byKey.set(key, (this.#byKey.get(key) ?? new Set()).add(post));
    this.#keys.set(post, keys);
  }
}

interface Crowd<Version> {
  ranks: Map<Post<Version>, number>;
  lookups: Map<KeysOf<Version>, Lookup<Version>>;
}

const NONE: readonly never[] = [];

/** Posts by their labels. */
export class Shelves<Version> {
  readonly #byLabel = new Map<string, Post<Version>[]>();
  readonly #crowds = new Map<string, Crowd<Version>>();
  readonly #crowdsOf = new Map<Post<Version>, Crowd<Version>[]>();

  /** In the order in which they were filed. */
  under(label: string | undefined): readonly Post<Version>[] {
    return (label !== undefined && this.#byLabel.get(label)) || NONE;
  }

  file(label: string, post: Post<Version>): void {
    const posts = this.#byLabel.get(label);
    const crowd = posts && posts.length > FEW ? this.#crowdUnder(label) : undefined;
    if (crowd ? crowd.ranks.has(post) : posts?.includes(post)) return;
    if (!posts?.push(post)) this.#byLabel.set(label, [post]);
    if (crowd) this.#join(crowd, post);
  }

  /** Call it when a post has got a new version, which may have other keys. */
  touch(post: Post<Version>): void {
    for (const { lookups } of this.#crowdsOf.get(post) ?? NONE)
      for (const { stale } of lookups.values()) stale.add(post);
  }

  /** Of a crowd, up to `most` posts for each of `keys`, in the order in which they were filed. */
  withKeys(
    label: string,
    keysOf: KeysOf<Version>,
    keys: Iterable<string>,
    most = Number.POSITIVE_INFINITY,
  ): Post<Version>[] {
    const { ranks, lookups } = this.#crowdUnder(label);
    const lookup = lookups.get(keysOf) ?? new Lookup(ranks.keys(), keysOf);
    lookups.set(keysOf, lookup);
    return [...new Set(lookup.under(keys, most))].sort((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
  }

  #crowdUnder(label: string): Crowd<Version> {
    let crowd = this.#crowds.get(label);
    if (crowd) return crowd;
    crowd = { ranks: new Map(), lookups: new Map() };
    this.#crowds.set(label, crowd);
    for (const post of this.under(label)) this.#join(crowd, post);
    return crowd;
  }

  #join(crowd: Crowd<Version>, post: Post<Version>): void {
    crowd.ranks.set(post, crowd.ranks.size);
    if (!this.#crowdsOf.get(post)?.push(crowd)) this.#crowdsOf.set(post, [crowd]);
    for (const { stale } of crowd.lookups.values()) stale.add(post);
  }
}
