import type { Post } from './post.js';

/** Up to this many posts under one label are all compared. More are a crowd, in which they are looked up by keys. */
export const FEW = 16;

export type KeysOf<Version> = (post: Post<Version>) => string[];

/** How far the filings under a label have been read, and their posts by further keys. */
interface Lookup<Version> {
  read: number;
  readonly byKey: Map<string, Set<Post<Version>>>;
}

/** Posts by their labels. Thousands of feeds may call their first post "1", and must not all be compared with each other. */
export class PostsByKey<Version> {
  readonly #byLabel = new Map<string | undefined, Post<Version>[]>();
  readonly #lookups = new Map<KeysOf<Version>, Map<string, Lookup<Version>>>();

  /** In the order in which they were filed. */
  under(label: string | undefined): readonly Post<Version>[] {
    return this.#byLabel.get(label) ?? [];
  }

  /** A post of a crowd is filed again with each version, which may have other keys. */
  file(label: string, post: Post<Version>): void {
    const posts = this.#byLabel.get(label);
    if (!posts) this.#byLabel.set(label, [post]);
    else if (posts.length > FEW || !posts.includes(post)) posts.push(post);
  }

  /** Of a crowd, up to `most` posts for each of `keys`. A post may still be found by the keys of an earlier version. */
  withKeys(
    label: string,
    keysOf: KeysOf<Version>,
    keys: Iterable<string>,
    most = Number.POSITIVE_INFINITY,
  ): Post<Version>[] {
    const lookups = this.#lookups.get(keysOf) ?? new Map<string, Lookup<Version>>();
    const lookup = lookups.get(label) ?? { read: 0, byKey: new Map<string, Set<Post<Version>>>() };
    this.#lookups.set(keysOf, lookups.set(label, lookup));
    for (const post of this.under(label).slice(lookup.read))
      for (const key of keysOf(post)) lookup.byKey.set(key, (lookup.byKey.get(key) ?? new Set()).add(post));
    lookup.read = this.under(label).length;
    const found = new Set<Post<Version>>();
    for (const key of new Set(keys)) {
      let count = 0;
      for (const post of lookup.byKey.get(key) ?? []) {
        if (count++ === most) break;
        found.add(post);
      }
    }
    return [...found];
  }
}
