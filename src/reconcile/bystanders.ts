// Most stored posts are older than any that a run touches. The decider need not be told of them. In doubt, it is told.

import { idLabel } from '../identity/labels.js';
import { mostCandidatesFor } from '../identity/renames.js';
import { isMergedFeed } from '../model/derived.js';
import { markOf } from '../model/marks.js';
import { instantFromTime } from '../model/options.js';
import { groupBy } from '../order.js';
import type { Evidence } from './evidence.js';
import type { ReconcileOptions } from './options.js';
import { optionsMarkOf } from './remembered-options.js';
import { archivesIn, hasArrived, type InputDocument, isStored, publishedAt, type Version } from './versions.js';

/** `rank` is the place of a stored version among those of its source. */
type Touches = (version: Version, rank: number) => boolean;

/** A version that is known by its heading may be a stored post of any date. */
const datesOf = (version: Version): string[] =>
  version.madeUp ? [''] : [version.date ?? '', publishedAt(version) ?? ''];

/** The ways in which identity/ finds a stored post: among the latest of its source, by its date, and by a name. */
function touchedBy(arrived: readonly Version[], { tombstones }: Evidence, since: string): Touches {
  // The first shows the decider that the archive knows this source.
  const latest = Math.max(mostCandidatesFor(arrived.length), 1);
  const [oldest] = arrived.flatMap(datesOf).sort();
  const isRecent = (date = ''): boolean => oldest !== undefined && date >= oldest;
  const given = [...arrived.flatMap(({ id, guid }) => [id, guid ?? id]), ...tombstones.map(({ ref }) => ref)];
  const names = new Set(given.map(idLabel));
  const isNamed = (name: string | undefined): boolean => name !== undefined && names.has(idLabel(name));
  return ({ id, guid, alias, date, published, unread }, rank) => {
    const isSettled = unread !== undefined && date !== undefined && date >= since;
    return !isSettled || rank < latest || isRecent(date) || isRecent(published) || [id, guid, alias].some(isNamed);
  };
}

/** An option that is not noted yet may follow from any entry, and a planet's own feed speaks for all its members. */
function involvesAll(evidence: Evidence, options: ReconcileOptions): boolean {
  const [{ feed, feedId } = {}] = archivesIn(evidence);
  if (!feed || options.sort === 'none' || optionsMarkOf(options) !== (markOf(feed, 'options') ?? '')) return true;
  const hasOwnInput = evidence.documents.some((document) => document.role === 'input' && document.feedId === feedId);
  return (hasOwnInput || !isMergedFeed(feed)) && evidence.versions.some(({ origin }) => origin !== feedId);
}

/** Of the source of each input, the stored versions after the last that the run touches. The absorbed inputs are `unread`. */
export function bystandersIn(
  evidence: Evidence,
  unread: ReadonlySet<InputDocument>,
  options: ReconcileOptions,
): Set<Version> {
  const { documents, versions, memory } = evidence;
  if (involvesAll(evidence, options)) return new Set();
  const [stored, since] = [versions.filter(isStored), instantFromTime(options.since) ?? ''];
  const bySource = groupBy(stored, ({ origin }) => origin);
  const untouched = (inputs: readonly InputDocument[], touches: Touches): Version[] =>
    [...new Set(inputs.map(({ feedId }) => feedId))].flatMap((origin) => {
      const own = bySource.get(origin) ?? [];
      return own.slice(own.findLastIndex(touches) + 1);
    });
  const quiet = [...unread].filter(({ feedId = '' }) => !memory.get(feedId)?.suspects);
  const changed = documents.filter((document) => document.role === 'input' && !unread.has(document));
  // A snapshot is compared with all posts of its source, and versions under one id with each other.
  const old = options.inferDeletions ? [] : untouched(changed, touchedBy(versions.filter(hasArrived), evidence, since));
  const hasRepeats = old.length > 0 && new Set(stored.map(({ id }) => id)).size < stored.length;
  return new Set([...untouched(quiet, touchedBy([], evidence, since)), ...(hasRepeats ? [] : old)]);
}
