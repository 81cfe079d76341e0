import { type Instant, secondsOf, secondsOfInstant } from '../base/dates/dates.js';
import { digestOf } from '../base/digest.js';
import { scopeOf } from '../model/identity/labels.js';
import { likenessKeysOf } from '../model/identity/same-post.js';
import { hostIn } from '../model/identity/traits.js';
import { feedIdOf } from '../model/ids.js';
import { selfOf } from '../model/links.js';
import { listMarkOf, markOf } from '../model/marks.js';
import type { Feed } from '../model/records.js';
import { isCompleteMark } from '../model/selection.js';
import { ownDateOf } from '../model/supplied-date.js';
import type { KnownPosts, ListedPost, Snapshot } from './deletions/snapshot.js';
import { traitsOfVersion } from './records.js';
import { postDigestOf, type Version } from './versions.js';

// The rule of deletions knows a post by its digest and dates alone. This puts versions into those terms.

const seconds = (instant: Instant | undefined): number | undefined => instant && secondsOfInstant(instant);

function listed(digest: string, { date, published, isFirstSeen }: Version): ListedPost {
  return { digest, published: seconds(published), updated: isFirstSeen ? undefined : seconds(date) };
}

/** A date after `now` would make every snapshot until then look stale. */
export function snapshotOf(feed: Feed, present: readonly Version[], isComplete: boolean, now: string): Snapshot {
  const date = secondsOf(ownDateOf(feed));
  const byDigest = new Map(present.map((version) => [postDigestOf(version), version]));
  return {
    posts: Array.from(byDigest, ([digest, version]) => listed(digest, version)),
    from: digestOf(`${scopeOf(feedIdOf(feed))} ${scopeOf(selfOf(feed.links))}${markOf(feed, 'filter') ?? ''}`),
    date: date && Math.min(date, secondsOf(now) ?? date),
    isComplete: isComplete || feed.extensions.some(isCompleteMark),
    now: secondsOf(now) ?? 0,
  };
}

/** Beside one snapshot. `versions` has the newest earlier version of each post, by its digest. */
export function knownPostsOf(
  versions: ReadonlyMap<string, Version>,
  feed: Feed,
  present: readonly Version[],
  hasTombstone: (version: Version) => boolean = () => false,
): Omit<KnownPosts, 'wasDeleted'> {
  const hidden = new Set(listMarkOf(feed, 'hidden'));
  const likenessesOf = (version: Version | undefined): string[] =>
    version ? likenessKeysOf('preventsDeletion', traitsOfVersion(version)) : [];
  let likenesses: Set<string> | undefined;
  let listedNow: Map<string, Version> | undefined;
  return {
    siteOf: (digest) => {
      listedNow ??= new Map(present.map((version) => [postDigestOf(version), version]));
      const version = listedNow.get(digest) ?? versions.get(digest);
      return version ? hostIn(traitsOfVersion(version).page) : '';
    },
    all: () => Array.from(versions, ([digest, version]) => listed(digest, version)),
    get: (digest) => {
      const version = versions.get(digest);
      return version && listed(digest, version);
    },
    isExplained: (digest) => {
      const version = versions.get(digest);
      const isHidden = hidden.has(digest) || hidden.has(digestOf(version?.alias ?? ''));
      return isHidden || (version !== undefined && hasTombstone(version));
    },
    hasLookalike: (digest) => {
      likenesses ??= new Set(present.flatMap(likenessesOf));
      return likenessesOf(versions.get(digest)).some((key) => likenesses?.has(key));
    },
  };
}
