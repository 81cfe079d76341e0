import { compareText, groupsOf } from '../base/order.js';
import { idFromGuid } from '../model/ids.js';
import type { Evidence } from './evidence.js';
import { withRef } from './records.js';
import type { Version } from './versions.js';
import { givenIdOf, hasArrived, publishedAt } from './versions.js';

// Two feeds may give one id to different posts, and a feed may hold an id only once (RFC 4287 section 4.1.1).

const firstOf = (version: Version): Version => version.post?.first ?? version;

/** A stored post keeps its id, and otherwise the oldest, so that a newcomer renames no other. */
const byClaim = (a: Version, b: Version): number =>
  Number(hasArrived(a)) - Number(hasArrived(b)) ||
  Number(publishedAt(a) === undefined) - Number(publishedAt(b) === undefined) ||
  compareText(publishedAt(a), publishedAt(b)) ||
  compareText(a.origin, b.origin);

/** Of the posts that have one id, each but one gets an id made from that and its feed's. Its feed's tombstones follow. */
export function withDistinctIds(evidence: Evidence): Evidence {
  const posts = evidence.versions.filter(
    (version) => version.index === firstOf(version).index && version.document === firstOf(version).document,
  );
  const renamed = groupsOf(posts, ({ id }) => id).flatMap((same) => same.sort(byClaim).slice(1).filter(hasArrived));
  if (renamed.length === 0) return evidence;
  const ids = new Map(renamed.map(({ post, origin, id }) => [post, idFromGuid(origin, id)]));
  const byName = new Map(renamed.map(({ post, origin, id }) => [`${origin} ${id}`, ids.get(post)]));
  const versions = evidence.versions.map((version): Version => {
    const id = ids.get(version.post);
    return id ? { ...version, id, hasNewId: true, takesIdOf: firstOf(version), alias: givenIdOf(version) } : version;
  });
  const tombstones = evidence.tombstones.flatMap((held) => {
    const ref = hasArrived(held) && byName.get(`${held.origin} ${held.ref}`);
    return ref ? withRef(held, ref) : held;
  });
  return { ...evidence, versions, tombstones };
}
