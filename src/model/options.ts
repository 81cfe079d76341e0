import { dateFromSeconds, type Instant, instantOf } from '../base/dates/dates.js';
import { AtompipeError, quote, type Warn } from '../base/diagnostics.js';

export interface WarningOptions {
  onWarning?: Warn;
}

/** An RFC 3339 string or a Date. */
export type Time = string | Date;

export function dateFromTime(time: Time = new Date(Math.floor(Date.now() / 1000) * 1000)): string {
  const date =
    typeof time === 'string' ? time : dateFromSeconds(time.getTime() / 1000) && time.toISOString().replace('.000', '');
  if (date === undefined || instantOf(date) === undefined) {
    throw new AtompipeError('usage', `${quote(String(time))} is not an RFC 3339 date`);
  }
  return date;
}

export function instantFromTime(time: Time | undefined): Instant | undefined {
  return time === undefined ? undefined : instantOf(dateFromTime(time));
}

export function checkLimit(limit: number | undefined): number {
  if (limit === undefined || (Number.isInteger(limit) && limit >= 0)) return limit ?? Number.POSITIVE_INFINITY;
  throw new AtompipeError('usage', `the limit must be a whole number, not ${limit}`);
}

export function isIterable(value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);
}
