import { groupBy } from '../base/order.js';
import { hasLooseId, standInsOf } from '../model/identity/key.js';
import { PostMatcher, trustOf } from '../model/identity/matcher.js';
import type { Match, Post } from '../model/identity/post.js';
import { Renames } from '../model/identity/renames.js';
import { hidingKeysOf } from '../model/identity/same-post.js';
import { conflict } from '../model/identity/traits.js';
import { isTrash } from '../model/marks.js';
import { isLooseFormat } from '../model/records.js';
import type { Decision } from './decisions.js';
import type { Evidence } from './evidence.js';
import { entryOf, traitsOfVersion, withRef } from './records.js';
import {
  archivesIn,
  byDocument,
  givenIdOf,
  type HeldTombstone,
  hasArrived,
  isNewlyRenamed,
  publishedAt,
  type Version,
} from './versions.js';

export interface IdentifyOptions {
  perSource?: boolean;
  exactIds?: boolean;
  /** A post may come under a new id. */
  recognises?: boolean;
  /** The inputs' entries have been told apart already. */
  areIdsFinal?: boolean;
}

/** The name of the RSS or JSON feed that it has come in. Such a feed may have no id but the address of its site. */
const feedNameOf = (version: Version): string =>
  (hasArrived(version) &&
    !version.hasSource &&
    isLooseFormat(version.document.feed?.format) &&
    version.document.feed?.title) ||
  '';

const compare = (a: Version, b: Version) => ({
  isRedated: publishedAt(a) !== publishedAt(b) || publishedAt(a) === undefined,
  isOneRevision: a.document === b.document && a.date === b.date && !hasLooseId(a),
  hasOtherFeedName: conflict(feedNameOf(a), feedNameOf(b)),
});

function matcherFor(
  { tombstones }: Evidence,
  { perSource, exactIds, recognises }: IdentifyOptions,
): PostMatcher<Version> {
  const refs = new Set(tombstones.map(({ ref }) => ref));
  const retired = new Set(tombstones.filter(({ isInferred }) => !isInferred).map(({ ref }) => ref));
  const traitsOf = traitsOfVersion;
  const renames = recognises ? new Renames({ traitsOf, retired, dateOf: publishedAt }) : undefined;
  return new PostMatcher({ entryOf, traitsOf, perSource, exactIds, compare, refs, retired, renames });
}

/** A publisher's tombstone names a post by the id that it has now. Those who read the archive know it by its first. */
function underFirstIds({ tombstones }: Evidence, matcher: PostMatcher<Version>): HeldTombstone[] {
  return tombstones.filter(hasArrived).flatMap((held) => {
    // If the feed lists a post under another id, it is only the one id that has been given up.
    const isNamed = ({ latest }: Post<Version>): boolean => !hasArrived(latest) || givenIdOf(latest) === held.ref;
    return [...new Set(matcher.aliased(held.ref, held.origin))].filter(isNamed).map(({ id }) => withRef(held, id));
  });
}

/** Gives a post that the owner has hidden the id that its tombstone names, unless its feed still lists that id. */
export function withHiddenPosts(evidence: Evidence): Evidence {
  const { versions } = evidence;
  const hiding = evidence.tombstones.filter(({ hides }) => hides);
  if (hiding.length === 0) return evidence;
  const listed = new Set(versions.filter(hasArrived).map(({ id }) => id));
  const byOrigin = groupBy(
    hiding.filter(({ ref }) => !listed.has(ref)),
    ({ origin }) => origin,
  );
  const hidden = (version: Version): Version => {
    const candidates = version.post?.isStored ? undefined : byOrigin.get(version.origin);
    const keys = candidates ? hidingKeysOf(traitsOfVersion(version)) : [];
    const tombstone = candidates?.find(({ hides }) => hides?.some((key) => keys.includes(key)));
    return tombstone ? { ...version, id: tombstone.ref } : version;
  };
  return { ...evidence, versions: versions.map(hidden) };
}

/** Works out which versions are one post, and gives each the id under which that was first met. */
export function withPosts(evidence: Evidence, options: IdentifyOptions): Evidence {
  const [archive] = archivesIn(evidence);
  const matcher = matcherFor(evidence, options);
  const versions: Version[] = [];
  for (const [document, own] of byDocument(evidence.versions)) {
    const { role, feed, hasMoved } = document;
    const trust = role === 'archive' ? 'stored' : options.areIdsFinal || isTrash(feed) ? 'final' : trustOf(feed);
    const formerOrigins = archive && own.some(hasLooseId) ? (options.perSource ? [] : standInsOf(feed)) : undefined;
    const matches = matcher.identified(own, { trust, formerOrigins, hasMoved });
    const isRenamedAgain = ({ version, post, isRenamed }: Match<Version>): boolean =>
      isRenamed && (post.first.alias ?? version.id) !== version.id;
    const hasFleetingId = matches.length > 1 && matches.every(isRenamedAgain);
    for (const { version, post, isRenamed } of matches) {
      const { id, alias, hasSource } = version;
      // Records that come with no feed become the archive's own, so its tombstones must cover them from the start.
      const feedKey = archive && !feed && !hasSource ? archive.feedKey : version.feedKey;
      const plain = { ...version, post, feedKey };
      const renaming = isRenamed && { takesIdOf: post.first, hasFleetingId, alias: id === post.id ? alias : id };
      versions.push(
        id === post.id && !isRenamed ? plain : { ...plain, ...renaming, id: post.id, hasNewId: id !== post.id },
      );
    }
  }
  const renamed = versions
    .filter((version) => isNewlyRenamed(version) && version.takesIdOf?.document !== version.document)
    .map(
      (version): Decision => ({
        kind: 'renamed',
        version,
        reason: `its feed now calls it ${version.guid ?? givenIdOf(version)}`,
      }),
    );
  const tombstones = [...evidence.tombstones, ...underFirstIds(evidence, matcher)];
  return { ...evidence, versions, tombstones, decisions: [...evidence.decisions, ...renamed] };
}
