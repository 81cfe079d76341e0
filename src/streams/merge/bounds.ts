import type { HeldEntry } from '../../holding/held.js';
import { type Instant, instantOf } from '../../model/dates.js';
import { checkLimit, instantFromTime } from '../../model/options.js';
import { compareText } from '../../model/order.js';
import type { MergeOptions } from './options.js';

/** Which entries a merge has room for. Undated entries are within any dates. */
export class Bounds {
  readonly #since: Instant | undefined;
  readonly #until: Instant | undefined;
  readonly #limit: number;
  readonly #limitPerSource: number;
  /** The newest entry that was too old. */
  newestDropped: HeldEntry | undefined;

  constructor({ since, until, limit, limitPerSource }: MergeOptions) {
    this.#since = instantFromTime(since);
    this.#until = instantFromTime(until);
    this.#limit = checkLimit(limit);
    this.#limitPerSource = checkLimit(limitPerSource);
  }

  /** Of the copies of one entry, those that count. A copy from the future must not cost the one that is stored. */
  withinDates(copies: HeldEntry[]): HeldEntry[] {
    const [since, until] = [this.#since, this.#until];
    if (!(since ?? until) || copies.some(({ date, isFirstSeen }) => date === undefined || isFirstSeen)) return copies;
    return copies.filter((copy) => {
      const { date = '' } = copy;
      const isTooOld = since !== undefined && date < since;
      if (isTooOld && date > (this.newestDropped?.date ?? '')) this.newestDropped = copy;
      return !isTooOld && (until === undefined || date < until);
    });
  }

  /** Whether what was dropped up to `date` would be dropped now too. */
  stillDrops(date: string | undefined): boolean {
    return date !== undefined && compareText(instantOf(date), this.#since) < 0;
  }

  withinLimits(sorted: HeldEntry[]): HeldEntry[] {
    const counts = new Map<unknown, number>();
    const hasRoom = ({ origin, document }: HeldEntry): boolean => {
      const count = (counts.get(origin ?? document) ?? 0) + 1;
      counts.set(origin ?? document, count);
      return count <= this.#limitPerSource;
    };
    return (Number.isFinite(this.#limitPerSource) ? sorted.filter(hasRoom) : sorted).slice(0, this.#limit);
  }
}
