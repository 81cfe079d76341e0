/** A point in time as a string that sorts as time does, exact to the last digit given. */
export type Instant = string & { readonly brand: 'instant' };

const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** Makes every second of the years 0000 to 9999 a number of 13 digits. */
const SORTABLE_EPOCH = 2e12;

function twoDigits(text: string, index: number): number {
  return (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
}

function daysSince1970(year: number, month: number, day: number): number {
  // Counting from March puts the leap day at the end of the year.
  const years = month > 2 ? year : year - 1;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return years * 365 + Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400) + dayOfYear - 719468;
}

/** The year 1 is what Go and .NET write for a date that was never set. */
export const isUnset = (date: string): boolean => date.startsWith('0001-') || date.startsWith('0000-12-31');

/** A date is mostly asked about several times in a row. */
let lastDate = '';
let lastSeconds: number | undefined;

/** Whole seconds since 1970; undefined unless `date` is a real moment in the form of RFC 4287 section 3.3. */
export function secondsOf(date: string | undefined): number | undefined {
  if (date === undefined) return undefined;
  if (date !== lastDate) lastSeconds = isUnset(date) ? undefined : secondsAsWritten(date);
  lastDate = date;
  return lastSeconds;
}

/** `date` if it has the right form, even if it stands for none. */
export function wellFormed(date: string): string | undefined {
  return secondsAsWritten(date) === undefined ? undefined : date;
}

function secondsAsWritten(date: string): number | undefined {
  if (!RFC_3339.test(date)) return undefined;
  const year = twoDigits(date, 0) * 100 + twoDigits(date, 2);
  const month = twoDigits(date, 5);
  const day = twoDigits(date, 8);
  const hour = twoDigits(date, 11);
  const minute = twoDigits(date, 14);
  const second = twoDigits(date, 17);
  const leapDay = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day < 1 || day > (DAYS_IN_MONTH[month - 1] ?? 0) + leapDay || hour > 23 || minute > 59 || second > 60) {
    return undefined;
  }
  const local = daysSince1970(year, month, day) * 86400 + hour * 3600 + minute * 60 + second;
  if (date.endsWith('Z')) return local;
  const zoneHours = twoDigits(date, date.length - 5);
  const zoneMinutes = twoDigits(date, date.length - 2);
  if (zoneHours > 23 || zoneMinutes > 59) return undefined;
  return local + (date[date.length - 6] === '-' ? 60 : -60) * (zoneHours * 60 + zoneMinutes);
}

export function instantOf(date: string | undefined): Instant | undefined {
  const seconds = secondsOf(date);
  if (date === undefined || seconds === undefined) return undefined;
  // String() is slow for so large a number.
  if (date[19] !== '.') return BigInt(seconds + SORTABLE_EPOCH).toString() as Instant;
  let end = date.length - (date.endsWith('Z') ? 1 : 6);
  while (date[end - 1] === '0') end--;
  return [seconds + SORTABLE_EPOCH, date.slice(20, end)].join('') as Instant;
}

export function secondsOfInstant(instant: Instant): number {
  return Number(instant.slice(0, 13)) - SORTABLE_EPOCH;
}

/** `date` if it can be compared; an unreadable date counts as absent. */
export function readable(date: string | undefined): string | undefined {
  return secondsOf(date) === undefined ? undefined : date;
}

/** The later of two dates, the first if they are equal. */
export function later(first: string | undefined, second: string | undefined): string | undefined {
  return (instantOf(second) ?? '') > (instantOf(first) ?? '') ? second : readable(first);
}

export function dateFromSeconds(seconds: number): string | undefined {
  const date = new Date(Math.floor(seconds) * 1000);
  return Number.isNaN(date.getTime()) ? undefined : readable(date.toISOString().replace('.000Z', 'Z'));
}

export const dateOfInstant = (instant: Instant | undefined): string | undefined =>
  instant && dateFromSeconds(secondsOfInstant(instant));
