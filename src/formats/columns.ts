import { secondsOf } from '../base/dates/dates.js';
import { quote, usageError } from '../base/diagnostics.js';
import { entryIdOf } from '../model/ids.js';
import { fullTextOf, plainTextOf } from '../model/plain-text.js';
import type { Content } from '../model/records.js';
import { hasSuppliedMark } from '../model/supplied-date.js';
import type { Shown } from './views.js';
import { headlineOf, nameOfSource } from './views.js';

const textOf = (text: Content | undefined): string | undefined => text && plainTextOf(text);

/** What `--fields` chooses from: the plain fields of a record, and the name of its feed. */
const COLUMNS: Record<string, (shown: Shown) => string | number | undefined> = {
  date: ({ local }) => local?.day,
  time: ({ local }) => local?.time,
  feed: ({ source }) => nameOfSource(source),
  title: ({ entry }) => headlineOf(entry),
  url: ({ entry }) => entry.url,
  id: ({ entry, idSeed }) => entryIdOf(entry, idSeed),
  author: ({ author }) => author,
  published: ({ entry }) => entry.published,
  updated: ({ entry }) => (hasSuppliedMark(entry) ? undefined : entry.updated),
  timestamp: ({ date }) => secondsOf(date),
  lang: ({ entry }) => entry.lang,
  categories: ({ entry }) => entry.categories.flatMap(({ term, label }) => label || term || []).join(', '),
  summary: ({ entry }) => textOf(entry.summary),
  content: ({ entry }) => textOf(entry.content),
  text: ({ entry }) => fullTextOf(entry),
  enclosure: ({ entry }) => entry.enclosure,
  duration: ({ entry }) => entry.duration,
  image: ({ entry }) => entry.image,
  change: ({ entry }) => entry.change,
};

export const COLUMN_NAMES = Object.keys(COLUMNS);

/** `fields` are names, alone or with commas between them. */
export function columnsIn(fields: string | readonly string[]): string[] {
  const names = [fields].flat().flatMap((list) => list.split(',').map((name) => name.trim()));
  const unknown = names.find((name) => !COLUMN_NAMES.includes(name));
  if (unknown !== undefined)
    throw usageError(`there is no field ${quote(unknown)}; choose from ${COLUMN_NAMES.join(', ')}`);
  return names;
}

export const cellsOf = (shown: Shown, columns: readonly string[]): (string | number)[] =>
  columns.map((name) => COLUMNS[name]?.(shown) ?? '');
