import { secondsOf } from '../base/dates/dates.js';
import { respelledDate } from '../base/dates/spellings.js';

export type ReplyHeaders = Record<string, string | string[] | undefined>;

const HOUR = 3600;
/** A server's slip must not silence a feed for long. */
export const MOST_MAX_AGE = 6 * HOUR;
export const MOST_RETRY_AFTER = 24 * HOUR;

export function headerOf(headers: ReplyHeaders, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value[0] : value;
}

export const mayBeStored = (headers: ReplyHeaders): boolean =>
  !/(^|,)\s*no-store\s*(,|$)/i.test(String(headers['cache-control'] ?? ''));

/** For how many more seconds the reply is fresh (RFC 9111 section 4.2). */
export function freshnessOf(headers: ReplyHeaders): number {
  const directives = String(headers['cache-control'] ?? '');
  if (/(^|,)\s*no-(cache|store)\s*(,|$)/i.test(directives)) return 0;
  const maxAge = Number(/(?:^|,)\s*max-age="?(\d+)/i.exec(directives)?.[1] ?? 0);
  return Math.min(Math.max(maxAge - Math.max(Number(headerOf(headers, 'age')) || 0, 0), 0), MOST_MAX_AGE);
}

/** Seconds to wait (RFC 9110 section 10.2.3). `now` is in seconds. */
export function retryAfterOf(headers: ReplyHeaders, now: number): number {
  const text = headerOf(headers, 'retry-after')?.trim() ?? '';
  const wait = /^\d+$/.test(text) ? Number(text) : (secondsOf(respelledDate(text)) ?? now) - now;
  return Math.min(Math.max(wait, 0), MOST_RETRY_AFTER);
}

const HEADER = /^([!#$%&'*+.^`|~\w-]+):[ \t]*([^\0-\x08\x0A-\x1F\x7F]*)$/;

/** The name, in lower case, and the value, as bytes, of a line such as `Name: value`. */
export function headerIn(line: string): [string, string] | undefined {
  const [, name, value = ''] = HEADER.exec(line) ?? [];
  return name === undefined ? undefined : [name.toLowerCase(), Buffer.from(value.trim()).toString('latin1')];
}
