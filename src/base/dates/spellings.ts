import { dateFromSeconds, secondsOf, wellFormed } from './dates.js';
import { monthNamed } from './month-names.js';
import { zoneMinutes } from './time-zones.js';

const WORD = '[\\p{L}\\p{M}]';
const WEEKDAY = `(?:${WORD}{2,14}(?:-${WORD}+)?(?:\\.?, ?|\\.? )(?:den |el |le )?)?`;
const CLOCK =
  '(?<hour>\\d\\d?)[:h](?<minute>\\d\\d?)(?::(?<second>\\d\\d?)(?:[.,](?<fraction>\\d+))?)?(?: ?(?<half>[ap])\\.?m\\b\\.?| uhr)?';
// The sign in `Etc/GMT+5` is part of the name, and means the opposite of an offset's.
const ZONE_NAME = 'etc/gmt[+-]\\d\\d?|[a-z]+(?:/[a-z_]+(?:-[a-z]+)*)+|[a-z]{3}\\d[a-z]{3}|[a-z]{1,4}';
const OFFSET = '(?<sign>[+-])(?<zoneHour>\\d\\d?)(?::?(?<zoneMinute>\\d\\d)|:0)?';
// A name beside an offset only repeats it.
const ZONE = `(?: ?(?<zone>${ZONE_NAME}))?(?: ?${OFFSET}(?: ?(?:${ZONE_NAME}))?)?`;
const AT = '(?:t|,? (?:(?:at|um|om|a las|às|à|alle|kl\\.?|в|[-–|@]) )?)';
const TIME = `(?: г\\.)?(?:${AT}${CLOCK})?${ZONE}(?: \\([^()]*\\))?`;
const MONTH = `(?<month>${WORD}{2,14})\\.?`;
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th|er|º|\\.)?';

const SPELLINGS = [
  `${WEEKDAY}${DAY}(?:[ -]| de | of )${MONTH},?(?:[ -]| de )(?<year>\\d{4}|\\d\\d)${TIME}`,
  `${WEEKDAY}(?<year>\\d{4})(?:[-/]|[.年년] ?)(?<month>\\d\\d?)(?:[-/]|[.月월] ?)(?<day>\\d\\d?)[.日일]?${TIME}`,
  `${WEEKDAY}${MONTH} ${DAY},? (?<year>\\d{4})${TIME}`,
  `${WEEKDAY}${MONTH} ${DAY} ${CLOCK}${ZONE} (?<year>\\d{4})`,
  `${WEEKDAY}${MONTH} ${DAY} ${CLOCK} (?<year>\\d{4})${ZONE}(?: \\([^()]*\\))?`,
  `(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)(?:t?(?<hour>\\d\\d):?(?<minute>\\d\\d):?(?<second>\\d\\d)?${ZONE})?`,
  `${WEEKDAY}(?<first>\\d\\d?)(?<mark>[-/.]) ?(?<next>\\d\\d?)\\k<mark> ?(?<year>\\d{4})${TIME}`,
  `(?<year>\\d{4})\\.?[ -]${MONTH}[ -]${DAY}${TIME}`,
];
/** Seconds or milliseconds since 1970, from 2001 to 2033. */
const UNIX_TIME = /^(1\d{9})(?:\d{3})?$/;

/** Each is made when a date first needs it. */
const patterns: RegExp[] = [];

type Parts = Record<string, string | undefined>;

const pad = (value: string | number = 0): string => String(value).padStart(2, '0');

function zoneOf({ zone = 'z', sign, zoneHour, zoneMinute }: Parts, local: string): string | undefined {
  if (sign !== undefined) return `${sign}${pad(zoneHour)}:${pad(zoneMinute)}`;
  const minutes = zoneMinutes(zone, secondsOf(`${local}Z`) ?? 0);
  if (minutes === undefined) return undefined;
  const size = Math.abs(minutes);
  return size === 0 ? 'Z' : `${minutes < 0 ? '-' : '+'}${pad(Math.floor(size / 60))}:${pad(size % 60)}`;
}

function monthAndDay({ month = '', day, first, mark, next }: Parts): (string | number | undefined)[] {
  if (first === undefined) return [/^\d/.test(month) ? month : monthNamed(month), day];
  if (Number(next) > 12) return [first, next];
  // With dots, the day comes first everywhere; but 03/04/2026 is March to some and April to others.
  return mark === '.' || Number(first) > 12 || Number(first) === Number(next) ? [next, first] : [];
}

function assemble(parts: Parts): string | undefined {
  const { year = '', hour = '0', minute, second, fraction, half } = parts;
  // RFC 2822 section 4.3.
  const century = year.length === 4 ? '' : Number(year) < 50 ? '20' : '19';
  const [month, day] = monthAndDay(parts);
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : hour;
  const clock = `${pad(hours)}:${pad(minute)}:${pad(second)}${fraction ? `.${fraction}` : ''}`;
  const local = `${century}${year}-${pad(month)}-${pad(day)}T${clock}`;
  return wellFormed(`${local}${zoneOf(parts, local)}`);
}

const USUAL_RSS = /^\w{3}, (\d\d) (\w{3}) (\d{4}) (\d\d:\d\d:\d\d) (?:GMT|([+-]\d\d)(\d\d))$/;
const MONTH_NUMBERS = new Map(
  'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ').map((name, index) => [name, pad(index + 1)]),
);

/** Nearly every date of an RSS feed has this form, and the general patterns are slow to compile. */
function usualRssDate(text: string): string | undefined {
  const found = USUAL_RSS.exec(text);
  if (!found) return undefined;
  const zone = found[5] ? `${found[5]}:${found[6]}` : 'Z';
  return wellFormed(`${found[3]}-${MONTH_NUMBERS.get(found[2] ?? '')}-${found[1]}T${found[4]}${zone}`);
}

/** The RFC 3339 form of another unambiguous spelling. With no zone, it is UTC. */
export function respelledDate(text: string): string | undefined {
  if (text.length > 100) return undefined;
  const usual = usualRssDate(text);
  if (usual) return usual;
  const plain = text.toLowerCase().replace(/\s+/g, ' ');
  for (const [index, spelling] of SPELLINGS.entries()) {
    patterns[index] ??= new RegExp(`^${spelling}$`, 'u');
    const parts = patterns[index].exec(plain)?.groups;
    const date = parts && assemble(parts);
    if (date) return date;
  }
  const seconds = UNIX_TIME.exec(plain)?.[1];
  return seconds === undefined ? undefined : dateFromSeconds(Number(seconds));
}
