import type { Instant } from '../../base/dates/dates.js';
import { instantOf, readable } from '../../base/dates/dates.js';
import { digestOf } from '../../base/digest.js';
import { loadCrypto } from '../../base/lazy.cjs';
import { attachmentsOf, isRecording } from '../attachments.js';
import { guidOf } from '../ids.js';
import { eitherScheme } from '../iri.js';
import { pageKeyOf, urlOf } from '../links.js';
import { markOf } from '../marks.js';
import { mediaSummaryOf } from '../media.js';
import type { Entry, ExtensionNode } from '../records.js';
import { hasSeenMark, ownDateOf } from '../supplied-date.js';
import { seedingMarkupOf } from '../title.js';

/** What a person would tell posts apart by. Each text is empty if the entry has none. */
export interface Traits {
  /** Its link, else its enclosure, under either scheme. */
  link: string;
  /** That address, less what does not change the page. */
  page: string;
  /** Its link with no host or query. */
  path: string;
  /** Its host and the last part of its path, with any query, if that part has a digit: news sites put a story's number after its headline. */
  storyKey: string;
  /** Its link and enclosure as written, less their queries. */
  addresses: string;
  title: string;
  /** When it was published, by the publisher's word. */
  date: Instant | '';
  /** That date, unless it is a full hour, which is often a local midnight. */
  moment: Instant | '';
  undated: 'undated' | '';
  /** The digest of its summary and content, which a seen file keeps in their place. */
  text: string;
  /** A hash of its summary, content and enclosures, too long for two to share. */
  content: string;
  /** Its id without its own date; empty if the id does not hold that. */
  undatedId: string;
  /** Its guid up to a final `#` and small number, which news sites set to the story's rank. */
  rankedGuid: string;
  /** The address of its audio or video file. */
  media: string;
  /** The name of its enclosure, and the ending of that name. */
  file: string;
  fileKind: string;
  fileOrNone: string;
  /** Only if it has no guid: digests of its extensions, less counters, and of those that give a place. */
  extras: string;
  place: string;
  hasLink: boolean;
  /** The date has a time of day. Many posts may share a day. */
  hasTime: boolean;
  /** It has a date of publication, and not only one that may be ours. */
  isPublished: boolean;
}

/** XML cannot carry all that JSON can, and a stored version must look like a fresh one. */
const comparable = (text = ''): string => text.replace(/[\0-\x20\uFFFE\uFFFF]+/g, ' ').trim();

/** The parts that ids are made from. Archives hold those ids, so this is a format. */
export function headingOf(entry: Entry): Pick<Traits, 'link' | 'title' | 'date'> {
  const link = urlOf(entry.links) ?? entry.links.find(({ rel }) => rel === 'enclosure')?.href;
  const date = instantOf(entry.published) ?? instantOf(ownDateOf(entry)) ?? '';
  return { link: eitherScheme(link ?? ''), title: comparable(seedingMarkupOf(entry) ?? entry.title), date };
}

export function wordsOf({ extensions, summary = mediaSummaryOf(extensions), content }: Entry): [string, string] {
  return [comparable(summary?.value), comparable(content?.value ?? content?.src)];
}

export function textOf(entry: Entry, words = wordsOf(entry)): string {
  const enclosures = entry.links.filter(({ rel }) => rel === 'enclosure').map(({ href }) => eitherScheme(href ?? ''));
  return [...words, ...enclosures].join('\n');
}

export function textDigestOf(entry: Entry, words = wordsOf(entry)): string {
  return markOf(entry, 'text') ?? (words.some(Boolean) ? digestOf(words.join('\n')) : '');
}

function withoutDate(id: string, date: string): string {
  const [year, month, day] = date.split(/[-T]/);
  const bare = id.replace(new RegExp(`${year}\\D?${month}(\\D?${day})?`), '');
  return bare === id ? '' : bare;
}

/** These change while the post does not. */
const COUNTER = /^(?:slash:|thr:total|media:(?:community|statistics)|atompipe:)/;
const PLACE = /^(?:geo|georss|gml):/;

/** What an element says, whatever its prefixes and white space. */
function valuesIn(node: ExtensionNode): string {
  if (typeof node === 'string') return comparable(node);
  const { name, attributes = {}, text, children = [] } = node;
  return [name.replace(/.*:/, ''), ...Object.values(attributes).sort(), comparable(text), ...children.map(valuesIn)]
    .filter(Boolean)
    .join(' ');
}

export function extrasOf({ extensions }: Entry, wanted = /^/): string {
  const telling = extensions.filter(({ name }) => wanted.test(name) && !COUNTER.test(name));
  return telling.length > 0 ? digestOf(telling.map(valuesIn).sort().join('\n')) : '';
}

export function traitsOf(entry: Entry): Traits {
  const [{ link, title }, words, guid] = [headingOf(entry), wordsOf(entry), guidOf(entry)];
  const url = urlOf(entry.links) ?? '';
  const page = pageKeyOf(url) ?? url;
  const written = readable(entry.published) ?? (hasSeenMark(entry) ? undefined : ownDateOf(entry));
  const date = instantOf(written) ?? '';
  const enclosure = entry.links.find(({ rel, type }) => rel === 'enclosure' && !type?.startsWith('image/'))?.href;
  const file = enclosure?.replace(/[?#].*/s, '').replace(/.*\//s, '') ?? '';
  return {
    link,
    page: page || link,
    path: page.replace(/^[^/?]*|\?[^#]*/g, ''),
    storyKey: /^([^/?]*)\/[^?]*\/((?=[^/?]*\d)[^/?]{4,}\?.*)/s.exec(page)?.slice(1).join(' ') ?? '',
    addresses: `${url} ${enclosure}`.replace(/\?[^# ]*/g, ''),
    title,
    date,
    moment: /T\d\d:00:00/.test(written ?? '') ? '' : date,
    undated: date ? '' : 'undated',
    text: textDigestOf(entry, words),
    content: loadCrypto().hash('sha1', textOf(entry, words), 'base64'),
    undatedId: written ? withoutDate(guid ?? markOf(entry, 'alias') ?? entry.id ?? '', written) : '',
    rankedGuid: /^(.+)#\d\d?$/s.exec(guid ?? '')?.[1] ?? '',
    media: attachmentsOf(entry).find(isRecording)?.url ?? '',
    file,
    fileKind: /\.\w{1,5}$/.exec(file)?.[0].toLowerCase() ?? '',
    fileOrNone: file || 'no file',
    extras: guid === undefined ? extrasOf(entry) : '',
    place: guid === undefined ? extrasOf(entry, PLACE) : '',
    hasLink: url !== '',
    hasTime: written !== undefined && !written.includes('T00:00:00'),
    isPublished: readable(entry.published) !== undefined,
  };
}

export const hostIn = (page = ''): string => page.replace(/[/?].*/s, '');

export const agree = (a: string, b: string): boolean => a !== '' && a === b;

export const conflict = (a: string, b: string): boolean => a !== '' && b !== '' && a !== b;

/** A change that readers do not see, such as a count of comments, is no edit. */
export function readsTheSame(a: Traits, b: Traits): boolean {
  return a.title === b.title && a.content === b.content;
}

/** Whether two versions differ in no more than their ids and the parameters of their links. */
export function differOnlyInIds(a: Traits, b: Traits): boolean {
  return (['addresses', 'title', 'date', 'text'] as const).every((key) => a[key] === b[key]);
}

/** Equal for two items of which one only repeats the other. */
export const exactKeyOf = ({ link, title, date, content }: Traits): string => [link, title, date, content].join('\0');
