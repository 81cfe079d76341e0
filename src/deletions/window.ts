// Which dates a snapshot covers, from the order of its entries. Dates are seconds.

/** With fewer entries in order than this, one that is out of order makes a ranking, not a pin. */
const FEWEST_BESIDE_PINS = 3;
/** A pause this many times the usual one is taken to lead to an old post that is pinned or was edited. */
const LEAP = 3;
/** Several such posts are rare, so further from the end it takes a longer one. */
const INNER_LEAP = 10;
/** A feed this short, from which nothing has scrolled off, is taken to show all its posts. */
const SHORT = 5;
/** A short feed has so few entries that two deletions may well fall beside its oldest. */
const MOST_BESIDE_OLDEST_IF_SHORT = 2;
/** In a long feed, this share of misplaced entries does not make a ranking: a late post, or one dated by hand. */
const MOST_MISPLACED = 1 / 10;
/** The share of a feed that may be pins, if they are older than all the rest; and if they are not. */
const MOST_OLD_PINS = 1 / 3;
const MOST_PINS = 1 / 4;
/** How many of the oldest entries may be pins that happen to stand in order. */
const MOST_PINS_IN_ORDER = 3;

/** The indexes of a longest series whose dates never rise. */
export function longestFalling(dates: readonly number[]): number[] {
  const ends: number[] = [];
  const before: (number | undefined)[] = [];
  for (const [index, date] of dates.entries()) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((dates[ends[middle] ?? 0] ?? 0) >= date) low = middle + 1;
      else high = middle;
    }
    before[index] = ends[low - 1];
    ends[low] = index;
  }
  const series: number[] = [];
  for (let index = ends.at(-1); index !== undefined; index = before[index]) series.push(index);
  return series.reverse();
}

/** The dates that are in order, oldest first; undefined if too many are not. */
function runOf(written: readonly number[], isOldestFirst: boolean): number[] | undefined {
  const dates = isOldestFirst ? written.toReversed() : written;
  const series = longestFalling(dates);
  const run = series.map((index) => dates[index] ?? 0).reverse();
  const strays = dates.length - run.length;
  if (strays <= dates.length * MOST_MISPLACED) return run;
  // Pins stand at the top, which in a reversed feed may be either end.
  const standAtAnEnd = series[0] === strays || (isOldestFirst && series.at(-1) === run.length - 1);
  const areOld = dates.filter((date) => date < (run[0] ?? 0)).length === strays;
  const areFew = strays <= Math.max(1, dates.length * (areOld ? MOST_OLD_PINS : MOST_PINS));
  return standAtAnEnd && areFew && run.length >= FEWEST_BESIDE_PINS ? run : undefined;
}

/** The oldest entry of `run` that is there for its date. An older one may be a pin that happens to stand in order. */
function floorOf(run: readonly number[], missing: readonly number[], isOldestFirst: boolean): number {
  const [oldest = 0] = run;
  const newest = run.at(-1) ?? 0;
  const missingBetween = (from: number, to: number): number[] => missing.filter((date) => date > from && date < to);
  let floor = oldest;
  for (let index = 0; index < Math.min(MOST_PINS_IN_ORDER, run.length * MOST_OLD_PINS, run.length - 1); index++) {
    const [from = 0, to = 0] = run.slice(index, index + 2);
    const gap = missingBetween(from, to);
    const steps = run.length - index - 2 + missingBetween(to, newest).length;
    const firstStep = gap.reduce((least, date) => Math.min(least, date), to) - from;
    const isLeap = steps > 0 && newest > to && firstStep > ((index === 0 ? LEAP : INNER_LEAP) * (newest - to)) / steps;
    // Posts that scroll off past a pin leave a gap just like deleted ones, and a feed that runs oldest first has its pins here.
    const showsAll = run.length <= SHORT && !missing.some((date) => date < oldest);
    const mostInLastGap = showsAll ? MOST_BESIDE_OLDEST_IF_SHORT : isOldestFirst ? 0 : 1;
    if (isLeap || (index === 0 && gap.length > mostInLastGap)) floor = to;
  }
  return floor;
}

/**
 * The date after which `snapshot` holds every entry, or undefined if it is not in the order of these dates. `missing` are
 * the dates of the known entries that it lacks.
 */
export function windowStart(snapshot: readonly number[], missing: readonly number[]): number | undefined {
  const floors = [false, true].flatMap((isOldestFirst) => {
    const run = runOf(snapshot, isOldestFirst);
    return run ? floorOf(run, missing, isOldestFirst) : [];
  });
  return floors.length > 0 ? Math.max(...floors) : undefined;
}
