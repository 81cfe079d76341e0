// A page of the newest 50 posts of 1,000 feeds has room for few of those feeds. The decider need not hear of the others.

import { dateFromTime } from '../model/options.js';
import { disturbedIn, treatsSourcesApart } from './absorbed.js';
import { Dating } from './dating.js';
import { decide, type Outcome } from './decide.js';
import { keptIn } from './decisions.js';
import type { Evidence } from './evidence.js';
import type { ReconcileOptions } from './options.js';
import { newestFirst } from './sort.js';
import { byDocument, type Version } from './versions.js';

/** The versions of each document of which nothing shows in the result, or in a message, unless there is room for its posts. */
function plainListingsIn(evidence: Evidence): Version[][] {
  const { versions, tombstones } = evidence;
  const isDisturbed = disturbedIn(evidence, true);
  const refs = new Set(tombstones.map(({ ref }) => ref));
  const withTombstones = new Set(tombstones.map(({ document }) => document));
  const isPlain = ({ id, date, origin, document }: Version): boolean =>
    date !== undefined && origin === document.feedId && !refs.has(id);
  return Array.from(byDocument(versions)).flatMap(([document, own]) => {
    const isAlone = !isDisturbed(document) && !withTombstones.has(document);
    return isAlone && own.every(isPlain) && new Set(own.map(({ id }) => id)).size === own.length ? [own] : [];
  });
}

/** What decide() gives on the feeds that can get within --limit. Undefined if it must be told of all. */
export function decidedAmongContenders(evidence: Evidence, options: ReconcileOptions): Outcome | undefined {
  const { limit, limitPerSource: _, ...others } = options;
  const { perSource, inferDeletions, sort, now } = others;
  if (!limit || evidence.hasArchive || !perSource || inferDeletions || sort === 'none' || !treatsSourcesApart(others))
    return undefined;
  const order = newestFirst(new Dating(dateFromTime(now), false), sort === 'published');
  const newest = plainListingsIn(evidence).map((own) => own.reduce((a, b) => (order(a, b) <= 0 ? a : b)));
  const outrun = newest.sort(order).slice(limit);
  if (!outrun[0]) return undefined;
  const leftOut = new Set(outrun.map(({ document }) => document));
  const versions = evidence.versions.filter(({ document }) => !leftOut.has(document));
  const outcome = decide({ ...evidence, versions }, options);
  const last = keptIn(outcome.decisions)[limit - 1];
  return last && order(last, outrun[0]) < 0 ? outcome : undefined;
}
