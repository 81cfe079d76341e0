import { AtompipeError, quote, type Warn } from '../diagnostics.js';
import { dateFromSeconds, type Instant, instantOf } from '../model/dates.js';
import type { AtomRecord } from '../model/records.js';

/**
 * One step of a pipeline. The executables call stages directly, which costs nothing per record; the library wraps each
 * in a Node stream.
 */
export interface Stage<Out = AtomRecord> {
  write(record: AtomRecord, emit: (out: Out) => void): void;
  /** What was held back. The caller draws on it as fast as its own reader allows. */
  end(): Iterable<Out>;
  /** What follows comes from another file, and so is no part of the feed before it. */
  nextInput?(file?: string): void;
  /** Its entries have been told apart already, and its feed's metadata comes first. */
  readonly isSettled?: boolean;
  /** While end() runs: the file that the last value came from, for messages. */
  readonly currentFile?: string;
  /** Frees the spool, whether or not the stage has ended. */
  close?(): void;
}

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
