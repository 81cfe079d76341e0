import { secondsOfInstant } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import { isOneBuild } from './deletions/date-order.js';
import type { Evidence } from './evidence.js';
import { byDocument, hasArrived, publishedAt, type Version } from './versions.js';

// Some dates say nothing of a post: the time of a build, which a feed stamps on every item, and the time at which a copy
// first saw an undated post, if the archive saw it earlier. Such a version takes the dates of its post's first one.

const firstOf = (version: Version): Version => version.post?.first ?? version;

/** Of the versions of one document. One date that has changed alone is a correction, and may be that of a neighbour. */
function stampedAmong(versions: readonly Version[]): Version[] {
  const redated = versions.filter(
    (version) => compareText(publishedAt(version), publishedAt(firstOf(version)) ?? publishedAt(version)) > 0,
  );
  if (redated.length === 0 || versions.length === 1) return [];
  const stamps = versions.flatMap((version) => publishedAt(version) ?? []).map(secondsOfInstant);
  const isDayOnly = stamps.every((seconds) => seconds % 86_400 === 0);
  return stamps.length === versions.length && isOneBuild(stamps) && (redated.length > 1 || !isDayOnly) ? redated : [];
}

export function withFirstDates(evidence: Evidence): Evidence {
  const arrived = evidence.versions.filter(hasArrived);
  const seenAgain = arrived.filter(
    (version) => version.isFirstSeen && compareText(version.date, firstOf(version).date ?? version.date) > 0,
  );
  const redated = new Set([...seenAgain, ...[...byDocument(arrived).values()].flatMap(stampedAmong)]);
  const withDatesOfFirst = (version: Version): Version => {
    const { date, published, isFirstSeen, isBacklog } = firstOf(version);
    return { ...version, date, published, isFirstSeen, isBacklog, takesDatesOf: firstOf(version) };
  };
  if (redated.size === 0) return evidence;
  return {
    ...evidence,
    versions: evidence.versions.map((version) => (redated.has(version) ? withDatesOfFirst(version) : version)),
  };
}
