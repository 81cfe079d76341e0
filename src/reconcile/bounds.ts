import { type Instant, instantOf } from '../dates/dates.js';
import { scopeOf } from '../identity/labels.js';
import { isMergedFeed } from '../model/derived.js';
import { feedIdOf } from '../model/ids.js';
import { markOf } from '../model/marks.js';
import { checkLimit, instantFromTime } from '../model/options.js';
import type { Feed } from '../model/records.js';
import { compareText } from '../order.js';
import type { MergeOptions } from './options.js';
import type { Version } from './versions.js';

/** Which entries a merge has room for. Undated entries are within any dates. */
export class Bounds {
  readonly #since: Instant | undefined;
  readonly #until: Instant | undefined;
  readonly #limit: number;
  readonly #limitPerSource: number;
  /** The newest entry that was too old. */
  newestDropped: Version | undefined;

  constructor({ since, until, limit, limitPerSource }: MergeOptions) {
    this.#since = instantFromTime(since);
    this.#until = instantFromTime(until);
    this.#limit = checkLimit(limit);
    this.#limitPerSource = checkLimit(limitPerSource);
  }

  /** Of the versions of one entry, those that count. A version from the future must not cost the one that is stored. */
  withinDates(versions: Version[]): Version[] {
    const [since, until] = [this.#since, this.#until];
    if (!(since ?? until) || versions.some(({ date, isFirstSeen }) => date === undefined || isFirstSeen))
      return versions;
    return versions.filter((version) => {
      const { date = '' } = version;
      const isTooOld = since !== undefined && date < since;
      if (isTooOld && date > (this.newestDropped?.date ?? '')) this.newestDropped = version;
      return !isTooOld && (until === undefined || date < until);
    });
  }

  /** Whether what was dropped up to `date` would be dropped now too. */
  stillDrops(date: string | undefined): boolean {
    return date !== undefined && compareText(instantOf(date), this.#since) < 0;
  }

  withinLimits(sorted: Version[]): Version[] {
    const counts = new Map<unknown, number>();
    const hasRoom = ({ origin, feedKey }: Version): boolean => {
      const count = (counts.get(origin ?? feedKey) ?? 0) + 1;
      counts.set(origin ?? feedKey, count);
      return count <= this.#limitPerSource;
    };
    return (Number.isFinite(this.#limitPerSource) ? sorted.filter(hasRoom) : sorted).slice(0, this.#limit);
  }
}

/** Whether `archive` lacks the post only because it is older than what that keeps. */
export function wasDroppedFrom(archive: Feed, { date, isFirstSeen, origin }: Version): boolean {
  const dropped = instantOf(markOf(archive, 'dropped'));
  if (date === undefined || dropped === undefined || date > dropped || isFirstSeen) return false;
  return isMergedFeed(archive) || scopeOf(origin) === scopeOf(feedIdOf(archive));
}
