// The names that a template may use. docs/output.md and docs/site.md explain them.

import { SHAPES } from '../../model/shapes.js';

/** Any name may follow a value of this kind. */
export const OPEN = 'open';
/** No name follows a value of this kind. */
const PLAIN = 'plain';

/** For each name, the kind of its value. A list has the kind of its items. */
type Names = Record<string, string>;

const plain = (names: string): Names => Object.fromEntries(names.split(' ').map((name) => [name, PLAIN]));

function kindOfField(type: string): string {
  const item = type.replace('[]', '');
  return item in SHAPES ? item : /^(nodes|attributes.*|namespaces)$/.test(item) ? OPEN : PLAIN;
}

const RECORDS: Record<string, Names> = Object.fromEntries(
  Object.entries(SHAPES).map(([kind, fields]) => [
    kind,
    Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, kindOfField(type)])),
  ]),
);

const FEED = { ...RECORDS.feed, ...plain('name description self') };

export const NAMES: Record<string, Names> = {
  ...RECORDS,
  template: {
    ...plain('root style undated'),
    vars: OPEN,
    site: 'site',
    page: 'page',
    feed: 'feed',
    entries: 'entry',
    days: 'day',
    source: 'source',
    sources: 'source',
    month: 'month',
    months: 'month',
    years: 'year',
  },
  site: plain('title subtitle url lang'),
  page: { ...plain('kind title older newer'), elsewhere: 'other page' },
  'other page': plain('page day'),
  feed: FEED,
  source: { ...FEED, ...plain('tags count page last isPrivate') },
  entry: {
    ...RECORDS.entry,
    ...plain('body headline date day time zone direction headlineDirection anchor place month'),
    enclosures: 'file',
    whole: 'entry',
  },
  file: plain('url name type medium'),
  day: { date: PLAIN, entries: 'entry' },
  month: plain('name date page'),
  year: { year: PLAIN, months: 'month' },
};
