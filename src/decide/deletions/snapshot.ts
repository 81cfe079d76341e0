/** A post's dates by its publisher's word, in seconds. `updated` is its `published` if it has no other. */
export interface Dates {
  readonly published: number | undefined;
  readonly updated: number | undefined;
}

export interface ListedPost extends Dates {
  readonly digest: string;
}

/** A feed as one fetch gave it. */
export interface Snapshot {
  /** In document order. */
  readonly posts: readonly ListedPost[];
  /** The digest of its address and filter. Two feeds of one site may have one id. */
  readonly from: string;
  /** The feed's own date, in seconds. */
  readonly date: number | undefined;
  /** When it was met, in seconds. */
  readonly now: number;
  /** It holds all its feed's posts. */
  readonly isComplete: boolean;
}

/** What is known of a source's posts before a snapshot, by their digests. */
export interface KnownPosts {
  all(): ListedPost[];
  get(digest: string): ListedPost | undefined;
  /** The host that a post links to, whether it is known or in the snapshot. */
  siteOf(digest: string): string;
  /** Whether inference has deleted the post. */
  wasDeleted(digest: string): boolean;
  /** Whether the post has a tombstone already, or the user's filter has left it out. */
  isExplained(digest: string): boolean;
  /** Whether the snapshot has an entry that may be the same post under another id. */
  hasLookalike(digest: string): boolean;
}

/** An author may withdraw the latest post or two. A snapshot that lacks more of the newest comes from a cache. */
const MOST_WITHDRAWN = 2;

/** Whether a snapshot is an old copy. `lacked` are the posts that the feed showed at `lastDate`, and lacks now. */
export function isStale(
  { posts, date, isComplete }: Snapshot,
  lastDate: number | undefined,
  lacked: readonly string[],
  known: KnownPosts,
): boolean {
  const newest = posts.reduce((most, { updated = 0 }) => Math.max(most, updated), 0);
  const withdrawn = lacked.filter((digest) => (known.get(digest)?.updated ?? 0) > newest);
  const unknown = posts.filter(({ digest }) => !known.get(digest) && !known.wasDeleted(digest));
  if (date === undefined || lastDate === undefined)
    return !isComplete && withdrawn.length > MOST_WITHDRAWN && unknown.length < posts.length;
  // Many generators date a feed by its newest post. A complete feed that was stale after all brings the post back.
  if (isComplete && withdrawn.length > 0 && date <= newest) return false;
  // A date may go back for good, as when a clock is put right. A later post then shows that the feed is alive.
  return date < lastDate && !unknown.some(({ updated = 0 }) => updated > lastDate);
}
