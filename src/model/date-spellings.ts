import { readable } from './dates.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

// RFC 822 section 5, and the other abbreviations that have one meaning only.
const ZONE_HOURS = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
    ...{ wet: 0, west: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3, hkt: 8, sgt: 8, jst: 9, kst: 9 },
    ...{ aest: 10, aedt: 11, nzst: 12, nzdt: 13, hst: -10, akst: -9, akdt: -8 },
  }),
);

const WEEKDAY = '(?:\\p{L}{2,10}\\.?, ?|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]* )?';
const CLOCK =
  '(?<hour>\\d\\d?):(?<minute>\\d\\d?)(?::(?<second>\\d\\d?)(?:[.,](?<fraction>\\d+))?)?(?: ?(?<half>[ap]m))?';
const ZONE = '(?: ?(?<zone>[a-z]{1,4}))?(?: ?(?<sign>[+-])(?<zoneHour>\\d\\d?)(?::?(?<zoneMinute>\\d\\d)|:0)?)?';
const TIME = `(?:(?:t|,? (?:at |- )?)${CLOCK})?${ZONE}(?: \\([^()]*\\))?`;
const MONTH = '(?<month>[a-z]{3,9})\\.?';
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th)?';

// No spelling with day and month both numbers before the year: 03/04/2026 is March to some and April to others.
const SPELLINGS = [
  `(?<year>\\d{4})[-/](?<month>\\d\\d?)[-/](?<day>\\d\\d?)${TIME}`,
  `${WEEKDAY}${DAY}[ -]${MONTH},?[ -](?<year>\\d{4}|\\d\\d)${TIME}`,
  `${WEEKDAY}${MONTH} ${DAY},? (?<year>\\d{4})${TIME}`,
  `${WEEKDAY}${MONTH} ${DAY} ${CLOCK}${ZONE} (?<year>\\d{4})`,
  `(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)(?:t(?<hour>\\d\\d):?(?<minute>\\d\\d):?(?<second>\\d\\d)?${ZONE})?`,
];
let patterns: RegExp[] | undefined;

type Parts = Record<string, string | undefined>;

const pad = (value: string | number = 0): string => String(value).padStart(2, '0');

function zoneOf({ zone, sign, zoneHour, zoneMinute }: Parts): string | undefined {
  if (sign !== undefined) return `${sign}${pad(zoneHour)}:${pad(zoneMinute)}`;
  const hours = ZONE_HOURS.get(zone ?? 'z');
  if (hours === undefined) return undefined;
  return hours === 0 ? 'Z' : `${hours < 0 ? '-' : '+'}${pad(Math.abs(hours))}:00`;
}

function assemble(parts: Parts): string | undefined {
  const { year = '', month = '', day, hour = '0', minute, second, fraction, half } = parts;
  // RFC 2822 section 4.3.
  const century = year.length === 4 ? '' : Number(year) < 50 ? '20' : '19';
  const monthNumber = /^\d/.test(month) ? month : MONTHS.findIndex((name) => name.startsWith(month)) + 1;
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (half === 'pm' ? 12 : 0) : hour;
  const clock = `${pad(hours)}:${pad(minute)}:${pad(second)}${fraction ? `.${fraction}` : ''}`;
  return readable(`${century}${year}-${pad(monthNumber)}-${pad(day)}T${clock}${zoneOf(parts)}`);
}

/** The RFC 3339 form of another unambiguous spelling. With no zone, it is UTC. */
export function respelledDate(text: string): string | undefined {
  if (text.length > 100) return undefined;
  patterns ??= SPELLINGS.map((spelling) => new RegExp(`^${spelling}$`, 'u'));
  const plain = text.toLowerCase().replace(/\s+/g, ' ');
  for (const pattern of patterns) {
    const parts = pattern.exec(plain)?.groups;
    const date = parts && assemble(parts);
    if (date) return date;
  }
  return undefined;
}
