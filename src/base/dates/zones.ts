import { dateFromSeconds, secondsOf } from './dates.js';

/** A moment as the clocks of one zone show it. */
export interface LocalTime {
  /** `2026-01-31`, `09:00`, and a name such as `UTC` or `UTC+1`. */
  day: string;
  time: string;
  zone: string;
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** Throws a RangeError for a zone that is not known. */
function formatIn(timeZone: string): Intl.DateTimeFormat {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return format;
}

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(formatIn(name));
  } catch {
    return false;
  }
}

/** In minutes east of UTC. */
export function offsetAt(seconds: number, timeZone: string | undefined): number {
  const [, sign, hours = 0, minutes = 0] =
    (timeZone && /GMT([+−-])(\d\d):(\d\d)/.exec(formatIn(timeZone).format(seconds * 1000))) || [];
  return (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) || 0;
}

/** With no zone, in UTC. */
export function localTimeOf(date: string | undefined, timeZone: string | undefined): LocalTime | undefined {
  const seconds = secondsOf(date);
  if (seconds === undefined) return undefined;
  const offset = offsetAt(seconds, timeZone);
  const local =
    offset === 0 && date?.endsWith('Z') && !date.includes(':60') ? date : dateFromSeconds(seconds + offset * 60);
  const [hours, minutes] = [Math.floor(Math.abs(offset) / 60), Math.abs(offset) % 60];
  const zone = offset === 0 ? 'UTC' : `UTC${offset > 0 ? '+' : '-'}${hours}${minutes ? `:${minutes}` : ''}`;
  return local === undefined ? undefined : { day: local.slice(0, 10), time: local.slice(11, 16), zone };
}
