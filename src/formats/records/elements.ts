import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import { prefixPart } from '../../base/xml/characters.js';
import { WELL_KNOWN_NAMESPACES } from '../../model/namespaces.js';
import { dateFromTime } from '../../model/options.js';
import type { AtomRecord } from '../../model/records.js';
import { getOwn } from '../../model/shapes.js';

// A key such as "itunes:episode" in JSON that is written by hand becomes that element.

/** Elements that hold their value in an attribute. */
const VALUE_ATTRIBUTES: Record<string, string> = {
  'itunes:image': 'href',
  'itunes:category': 'text',
  'media:content': 'url',
  'media:thumbnail': 'url',
  'podcast:chapters': 'url',
  'podcast:funding': 'url',
  'podcast:transcript': 'url',
  'thr:in-reply-to': 'ref',
};

/** How elements spell false and true, if not so. */
const BOOLEANS: Record<string, [string, string]> = {
  'itunes:block': ['No', 'Yes'],
  'itunes:complete': ['No', 'Yes'],
  'podcast:block': ['no', 'yes'],
  'podcast:locked': ['no', 'yes'],
};

/** These say what a feed is, whether it is signed, and what is deleted, and have fields of their own. */
const RESERVED = ['xml', 'atom', 'at', 'ds', 'xhtml'];

const TRANSCRIPT_TYPES: Record<string, string> = {
  vtt: 'text/vtt',
  srt: 'application/x-subrip',
  json: 'application/json',
  html: 'text/html',
};

const isElementKey = (key: string): boolean =>
  key.includes(':') && WELL_KNOWN_NAMESPACES.has(prefixPart(key)) && !RESERVED.includes(prefixPart(key));

/** The podcast namespace requires a `type` on these. */
function usualTypeOf(name: string, url: string): string | undefined {
  if (name === 'podcast:chapters') return 'application/json+chapters';
  return name === 'podcast:transcript'
    ? (getOwn(TRANSCRIPT_TYPES, /\.(\w+)(?:$|\?)/.exec(url)?.[1] ?? '') ?? 'text/plain')
    : undefined;
}

function elementOfObject(name: string, { text, ...members }: JsonObject): JsonObject {
  // Apple's owner has elements where others have attributes.
  const named = Object.entries(name === 'itunes:category' ? { text, ...members } : members)
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([key, value]) => [name === 'itunes:owner' && !key.includes(':') ? `itunes:${key}` : key, value] as const);
  const children = named.flatMap(([key, value]) => (isElementKey(key) ? elementsOf(key, value) : []));
  const attributes = named.flatMap(([key, value]) =>
    isElementKey(key) ? [] : [[key, typeof value === 'object' ? value : String(value)]],
  );
  return {
    name,
    attributes: attributes.length > 0 ? Object.fromEntries(attributes) : undefined,
    text: name === 'itunes:category' ? undefined : text?.toString(),
    children: children.length > 0 ? children : undefined,
  };
}

function elementsOf(name: string, value: unknown): JsonObject[] {
  if (value === null || value === undefined) return [];
  if (Array.isArray(value))
    return name === 'itunes:keywords'
      ? elementsOf(name, value.join(','))
      : value.flatMap((item) => elementsOf(name, item));
  if (value instanceof Date) return elementsOf(name, dateFromTime(value));
  if (isObject(value)) return [elementOfObject(name, value)];
  const text = (typeof value === 'boolean' && getOwn(BOOLEANS, name)?.[Number(value)]) || String(value);
  const attribute = getOwn(VALUE_ATTRIBUTES, name);
  if (!attribute) return [{ name, text }];
  // "Science > Astronomy" is a category within another.
  const [, outer = text, inner] = (name === 'itunes:category' && /^(.*?)\s*[>/]\s*(.+)$/s.exec(text)) || [];
  return [elementOfObject(name, { [attribute]: outer, type: usualTypeOf(name, text), [name]: inner })];
}

/** The record with an element for each key of a well-known prefix, in place of any that it had of that name. */
export function withKeysAsElements(given: JsonObject, kind: AtomRecord['kind']): JsonObject {
  const { image, ...others } = given;
  const hasArtwork = kind === 'feed' && typeof image === 'string';
  const object = hasArtwork ? { 'itunes:image': image, ...others, logo: image } : given;
  const keys = Object.keys(object).filter(isElementKey);
  const extensions = object.extensions ?? [];
  if (keys.length === 0 || !Array.isArray(extensions)) return object;
  return {
    ...Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key))),
    extensions: [
      ...extensions.filter((extension) => !keys.includes(extension?.name)),
      ...keys.flatMap((key) => elementsOf(key, (object as JsonObject)[key])),
    ],
  };
}
