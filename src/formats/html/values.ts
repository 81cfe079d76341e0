// What templates get of entries and feeds. docs/output.md lists it.

import { isWebAddress } from '../../base/html/addresses.js';
import { type Direction, directionOf } from '../../base/html/direction.js';
import { escapeHtmlAttribute } from '../../base/html/escape.js';
import { groupBy } from '../../base/order.js';
import { type Attachment, attachmentsOf } from '../../model/attachments.js';
import { hasControls, hasText, paragraphsHtmlOf, withoutControls } from '../../model/plain-text.js';
import type { Content, Entry } from '../../model/records.js';
import { headlineOf, type Shown } from '../views.js';

export const onWeb = (address: string | undefined): string | undefined => (isWebAddress(address) ? address : undefined);

/** Plain text becomes HTML too, so that `| raw` is safe on any body. */
function asHtml(text: Content | undefined): Content | undefined {
  return hasText(text) ? { type: 'html', value: withoutControls(paragraphsHtmlOf(text)) } : undefined;
}

/** Two forms of one recording need one player, and a file that the body shows needs none. */
function filesOf(entry: Entry, body: string): (Attachment & { name: string })[] {
  const isEnclosed = ({ url }: Attachment): boolean => entry.links.some(({ href }) => href === url);
  const all = attachmentsOf(entry).filter(({ url, medium }) => isWebAddress(url) && medium !== 'image');
  const files = all.some(isEnclosed)
    ? all.filter(isEnclosed)
    : all.filter(({ medium }) => medium !== 'other').slice(0, 1);
  return [...new Map(files.map((file) => [file.url, file])).values()]
    .filter(({ url }) => !body.includes(`src="${escapeHtmlAttribute(url)}"`))
    .map((file) => ({ ...file, name: /([^/?#]+)\/?(?:[?#]|$)/.exec(file.url)?.[1] ?? file.url }));
}

export function printable<Value extends object>(record: Value): Value {
  if (!hasControlsAnywhere(record)) return record;
  return JSON.parse(JSON.stringify(record), (_, value) => (typeof value === 'string' ? withoutControls(value) : value));
}

export interface HeadlineValues {
  headline: string;
  url: string | undefined;
  author: string | undefined;
  date: string | undefined;
  day: string | undefined;
  time: string | undefined;
  zone: string | undefined;
  headlineDirection: Direction;
}

export function headlineValuesOf({ entry, author, date, local }: Shown): HeadlineValues {
  const headline = headlineOf(entry);
  const { day, time, zone } = local ?? {};
  return { headline, headlineDirection: directionOf(headline), url: onWeb(entry.url), author, date, day, time, zone };
}

export type EntryValues = HeadlineValues & {
  title?: string;
  image?: string;
  body: string;
  direction: Direction;
  enclosures: ReturnType<typeof filesOf>;
};

/** The entry must have been sanitised. */
export function entryValuesOf(shown: Shown): EntryValues {
  const { entry } = shown;
  const [summary, content] = [asHtml(entry.summary), asHtml(entry.content)];
  const body = (content ?? summary)?.value ?? '';
  const texts = { summary, content, body, direction: directionOf(body) };
  const files = { image: onWeb(entry.image), enclosures: filesOf(entry, body) };
  return Object.assign({}, entry, headlineValuesOf(shown), texts, files);
}

export function daysOf<Values extends HeadlineValues>(
  newestFirst: readonly Values[],
): { date?: string; entries: Values[] }[] {
  return Array.from(
    groupBy(newestFirst, ({ day }) => day),
    ([date, entries]) => ({ date, entries }),
  );
}

export function byName<Named>(named: readonly Named[], nameOf: (each: Named) => string): Named[] {
  if (named.length < 2) return [...named];
  const { compare } = new Intl.Collator('en');
  return named.toSorted((a, b) => compare(nameOf(a), nameOf(b)));
}

function hasControlsAnywhere(value: unknown): boolean {
  if (typeof value === 'string') return hasControls(value);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasControlsAnywhere);
}
