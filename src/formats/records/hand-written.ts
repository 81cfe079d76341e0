// The habits of JSON that is written by hand, or comes from an API.

import { AtompipeError, type Position } from '../../base/diagnostics.js';
import { HTML_TAG } from '../../base/html/guess.js';
import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import { typeByEnding } from '../../model/enclosures.js';
import { idFromGuid } from '../../model/ids.js';
import type { AtomRecord } from '../../model/records.js';
import { SHAPES } from '../../model/shapes.js';

const TAG_WITH_ATTRIBUTE_OR_END = /<(?:img|a) [^<>]*(?:src|href)=|<\/(?:h[1-6]|li|ul|ol|pre|blockquote|table)>/i;

/** Atom wants an IRI, so a number is taken as an RSS guid is: the id is made from the number and its feed. */
export function withNumberAsGuid(
  object: JsonObject,
  seed: () => string | undefined,
  locate: () => Position,
): JsonObject {
  const key = typeof object.ref === 'number' ? 'ref' : 'id';
  const number = object[key];
  if (typeof number !== 'number') return object;
  // JSON.parse has rounded such a number, and two posts could get one id.
  if (!Number.isSafeInteger(number))
    throw new AtompipeError(
      'bad-record',
      `.${key} ${number} is not an exact whole number; write it as a string`,
      locate(),
    );
  return { ...object, [key]: idFromGuid(seed(), String(number)) };
}

/** The first field that is a plain string, and so text, though it has tags. */
export function fieldWithMarkup(object: JsonObject): string | undefined {
  return ['content', 'summary'].find((field) => {
    const value = object[field];
    return typeof value === 'string' && (HTML_TAG.test(value) || TAG_WITH_ATTRIBUTE_OR_END.test(value));
  });
}

const isText = (value: unknown): value is string => typeof value === 'string';

/** `link`, `date`, `description` and `tags` under the names of our fields. None replaces a field that is there. */
export function withUsualNames(given: JsonObject, kind: AtomRecord['kind']): JsonObject {
  const { link, date, description, tags } = given;
  if (link === undefined && date === undefined && description === undefined && tags === undefined) return given;
  const object = { ...given };
  const rename = (key: string, field: string, isUsable: boolean): void => {
    const isFree = Object.hasOwn(SHAPES[kind], field) && (object[field] ?? object[key]) === object[key];
    if (object[key] === undefined || !isFree || !(isUsable || object[key] === null)) return;
    if (object[key] !== null || object.fingerprint === undefined) object[field] = object[key];
    delete object[key];
  };
  const append = (key: string, field: string, items: readonly unknown[]): void => {
    const list = object[field] ?? [];
    if (!Array.isArray(list) || !Object.hasOwn(SHAPES[kind], field)) return;
    object[field] = [...list, ...items];
    delete object[key];
  };
  const dateField = kind === 'deleted-entry' ? 'when' : kind === 'entry' ? 'published' : 'updated';
  rename('link', 'url', isText(link));
  rename('date', typeof date === 'number' ? 'timestamp' : dateField, !isObject(date) || date instanceof Date);
  rename('description', kind === 'entry' ? 'summary' : 'subtitle', isText(description) || isObject(description));
  if (isText(object.link) || isObject(object.link)) append('link', 'links', [link]);
  if (isText(tags) || Array.isArray(tags))
    append(
      'tags',
      'categories',
      [tags].flat().map((tag) => (typeof tag === 'number' ? String(tag) : tag)),
    );
  return object;
}

/** Takes `enclosure: {url, length, type}` for that address and a link, which stands in place of the record's recording. */
export function withEnclosureAsLink(given: JsonObject): JsonObject {
  const { enclosure, ...object } = given;
  const links = object.links ?? [];
  if (!isObject(enclosure) || !isText(enclosure.url) || !Array.isArray(links)) return given;
  const { url, ...details } = enclosure;
  const isRecording = (link: unknown): boolean =>
    isObject(link) && link.rel === 'enclosure' && !String(link.type).startsWith('image/');
  const replaced =
    links.find((link) => link?.href === url) ?? (given.fingerprint ? links.find(isRecording) : undefined);
  const link = { href: url, rel: 'enclosure', ...details, type: details.type ?? typeByEnding(url) };
  return {
    ...object,
    links: [
      ...links.filter((other) => other !== replaced && !isRecording(other)),
      link,
      ...links.filter((other) => other !== replaced && isRecording(other)),
    ],
  };
}

const handWritten = new WeakSet<AtomRecord>();

/** Whether a record has come from JSON that no command of ours wrote. */
export const isHandWritten = (record: AtomRecord): boolean => handWritten.has(record);

export function asHandWritten<Kind extends AtomRecord>(record: Kind): Kind {
  handWritten.add(record);
  return record;
}
