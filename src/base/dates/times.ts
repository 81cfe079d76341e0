import { dateFromSeconds, readable } from './dates.js';
import { DAY, SECONDS_IN } from './durations.js';

const MONTHS_IN: Record<string, number> = { mo: 1, y: 12 };

/** The same day of an earlier month, or that month's last if it is shorter. */
function monthsBefore(seconds: number, months: number): number {
  const date = new Date(seconds * 1000);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() - months + 1, 0);
  return date.setUTCDate(Math.min(day, date.getUTCDate())) / 1000;
}

export const TIME_FORMS = 'an RFC 3339 instant, a date, now, today, yesterday, or an age such as 7d or 3mo';

/** A TIME of the command line as RFC 3339. `now` is in seconds. */
export function timeFrom(text: string, now: number): string | undefined {
  const word = text.toLowerCase();
  if (word === 'now') return dateFromSeconds(now);
  if (word === 'today' || word === 'yesterday')
    return dateFromSeconds(now - (now % DAY) - (word === 'today' ? 0 : DAY));
  const [, amount, unit = ''] = /^(\d+)(mo|[smhdwy])$/.exec(text) ?? [];
  if (amount === undefined) return readable(text.toUpperCase()) ?? readable(`${text}T00:00:00Z`);
  const months = MONTHS_IN[unit];
  return dateFromSeconds(
    months ? monthsBefore(now, Number(amount) * months) : now - Number(amount) * (SECONDS_IN[unit] ?? 0),
  );
}
