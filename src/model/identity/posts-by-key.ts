import type { Post } from './post.js';

/** So many posts under one label are always compared. Of more, only those are that share a further key with a version. */
const FEW = 16;

/** Posts by their labels. Thousands of feeds may call their first post "1", and must not all be compared with each other. */
export class PostsByKey<Version> {
  readonly #byLabel = new Map<string | undefined, Post<Version>[]>();

  constructor(private readonly furtherKeysOf: (version: Version) => string[]) {}

  file(label: string, post: Post<Version>): void {
    const posts = this.#byLabel.get(label);
    if (!posts) this.#byLabel.set(label, [post]);
    else if (posts.length > FEW || !posts.includes(post)) posts.push(post);
  }

  /** Those that `version` is to be compared with, in the order in which they were filed. */
  under(label: string | undefined, version?: Version): readonly Post<Version>[] {
    const posts = this.#byLabel.get(label) ?? [];
    if (posts.length < FEW || !version) return posts;
    const labelsOf = (each: Version): string[] => this.furtherKeysOf(each).map((key) => `${label} ${key}`);
    for (const post of posts.splice(FEW)) for (const further of labelsOf(post.latest)) this.file(further, post);
    return [...posts, ...labelsOf(version).flatMap((further) => this.under(further).slice(-FEW))];
  }
}
