import { type Instant, instantOf, readable } from '../dates/dates.js';
import { eitherScheme } from '../model/iri.js';
import { urlOf } from '../model/links.js';
import { mediaSummaryOf } from '../model/media.js';
import type { Entry } from '../model/records.js';
import { ownDateOf } from '../model/supplied-date.js';

/** What a person would tell posts apart by. */
export interface Traits {
  link: string;
  title: string;
  /** When it was published, by the publisher's word. */
  date: Instant | '';
  text: string;
  /** It has a date of publication, and not only one that may be ours. */
  isPublished?: boolean;
}

/** XML cannot carry all that JSON can, and a stored version must look like a fresh one. */
const comparable = (text = ''): string => text.replace(/[\0-\x20\uFFFE\uFFFF]+/g, ' ').trim();

export function headingOf(entry: Entry): Omit<Traits, 'text'> {
  const link = urlOf(entry.links) ?? entry.links.find(({ rel }) => rel === 'enclosure')?.href;
  const date = instantOf(entry.published) ?? instantOf(ownDateOf(entry)) ?? '';
  return { link: eitherScheme(link ?? ''), title: comparable(entry.title), date };
}

export function wordsOf({ extensions, summary = mediaSummaryOf(extensions), content }: Entry): [string, string] {
  return [comparable(summary?.value), comparable(content?.value ?? content?.src)];
}

export function textOf(entry: Entry): string {
  const enclosures = entry.links.filter(({ rel }) => rel === 'enclosure').map(({ href }) => eitherScheme(href ?? ''));
  return [...wordsOf(entry), ...enclosures].join('\n');
}

export function traitsOf(entry: Entry): Traits {
  return { ...headingOf(entry), text: textOf(entry), isPublished: readable(entry.published) !== undefined };
}

/** A change that readers do not see, such as a count of comments, is no edit. */
export function readsTheSame(a: Traits, b: Traits): boolean {
  return a.title === b.title && a.text === b.text;
}
