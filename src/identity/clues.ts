import { type Instant, instantOf, readable, secondsOfInstant } from '../dates/dates.js';
import { digestOf } from '../digest.js';
import { attachmentsOf } from '../model/attachments.js';
import { guidOf } from '../model/ids.js';
import { pageKeyOf, urlOf } from '../model/links.js';
import { markOf } from '../model/marks.js';
import type { Entry } from '../model/records.js';
import { hasSeenMark, ownDateOf } from '../model/supplied-date.js';
import { headingOf, wordsOf } from './traits.js';

/** What a post can be known by once its id has changed. Each is empty if the entry has none. */
export interface Clues {
  /** Its address, less what does not change the page. */
  page: string;
  /** That address with no host or query. */
  path: string;
  title: string;
  /** When it was published, by the publisher's word. */
  date: Instant | '';
  /** The date has a time of day. Many posts may share a day. */
  isMoment: boolean;
  /** That time is no full hour, which is often a local midnight. */
  isExactMoment: boolean;
  /** Its id without its own date; empty if the id does not hold that. */
  undatedId: string;
  /** The address of its audio or video file. */
  media: string;
  /** The digest of its summary and content. */
  text: string;
  /** The name of its enclosure, and the ending of that name. */
  file: string;
  fileKind: string;
  /** Its link and enclosure as written, less their queries. */
  addresses: string;
  /** Its guid up to a final `#` and small number, which news sites set to the story's rank. */
  rankedGuid: string;
}

export function textDigestOf(entry: Entry): string {
  const words = wordsOf(entry).join('\n');
  return markOf(entry, 'text') ?? (words === '\n' ? '' : digestOf(words));
}

function withoutDate(id: string, date: string): string {
  const [year, month, day] = date.split(/[-T]/);
  const bare = id.replace(new RegExp(`${year}\\D?${month}(\\D?${day})?`), '');
  return bare === id ? '' : bare;
}

export function cluesOf(entry: Entry): Clues {
  const url = urlOf(entry.links) ?? '';
  const page = pageKeyOf(url) ?? url;
  const written = readable(entry.published) ?? (hasSeenMark(entry) ? undefined : ownDateOf(entry));
  const enclosure = entry.links.find(({ rel, type }) => rel === 'enclosure' && !type?.startsWith('image/'));
  const file =
    enclosure?.href
      ?.replace(/[?#].*/s, '')
      .split('/')
      .at(-1) ?? '';
  return {
    page,
    path: page.replace(/^[^/?]*|\?[^#]*/g, ''),
    title: headingOf(entry).title,
    date: instantOf(written) ?? '',
    isMoment: written !== undefined && !written.includes('T00:00:00'),
    isExactMoment: written !== undefined && !/T\d\d:00:00/.test(written),
    undatedId: written ? withoutDate(guidOf(entry) ?? markOf(entry, 'alias') ?? entry.id ?? '', written) : '',
    media: attachmentsOf(entry).find(({ medium }) => medium === 'audio' || medium === 'video')?.url ?? '',
    text: textDigestOf(entry),
    file,
    fileKind: /\.\w{1,5}$/.exec(file)?.[0].toLowerCase() ?? '',
    addresses: `${url} ${enclosure?.href}`.replace(/\?[^# ]*/g, ''),
    rankedGuid: /^(.+)#\d\d?$/s.exec(guidOf(entry) ?? '')?.[1] ?? '',
  };
}

export const hostIn = (page = ''): string => page.replace(/[/?].*/s, '');
export const agree = (a: string, b: string): boolean => a !== '' && a === b;
export const conflict = (a: string, b: string): boolean => a !== '' && b !== '' && a !== b;

/** Whether two versions differ in no more than their ids and the parameters of their links. */
export function readAlike(a: Clues, b: Clues): boolean {
  return (['addresses', 'title', 'date', 'text'] as const).every((key) => a[key] === b[key]);
}

/** A story may be rewritten under its guid for weeks, but not after so many days. */
const DAYS_FOR_REUSE = 90;

/** Whether a feed has used an id again, for another post. */
export function isAnotherPost(a: Clues, b: Clues): boolean {
  if (!a.date || !b.date || (['date', 'title', 'page', 'text'] as const).some((key) => agree(a[key], b[key])))
    return false;
  return (
    conflict(a.media, b.media) ||
    Math.abs(secondsOfInstant(a.date) - secondsOfInstant(b.date)) > DAYS_FOR_REUSE * 86_400
  );
}
