import { AtompipeError, type Position } from '../../base/diagnostics.js';
import { plainName, readsAsHtml } from '../../base/html/guess.js';
import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import { conformed } from '../../model/conform.js';
import { idFromGuid, idSeedOf } from '../../model/ids.js';
import { asIri, hasScheme, isGlobalId, resolveIri } from '../../model/iri.js';
import { plainTextOf } from '../../model/plain-text.js';
import type { Source } from '../../model/records.js';
import { SEEDS_ID, unwrapped } from '../../model/title.js';
import type { JsonContext, JsonReading } from '../format.js';
import { RecordChecker } from '../records/read.js';

export const JSON_FEED_NS = 'https://jsonfeed.org/version/1.1';

/** One JSON object's members. Those that nobody takes become extensions. */
class Members {
  readonly #rest: Map<string, unknown>;

  constructor(
    object: JsonObject,
    private readonly base: string | undefined,
  ) {
    this.#rest = new Map(Object.entries(object));
  }

  text(key: string): string | undefined {
    const value = this.#rest.get(key);
    if (typeof value !== 'string' && typeof value !== 'number') return undefined;
    this.#rest.delete(key);
    return String(value);
  }

  reference(key: string): string | undefined {
    const text = this.text(key)?.trim();
    return text ? resolveIri(text, this.base) : undefined;
  }

  links(relations: Record<string, string>): JsonObject[] {
    return Object.entries(relations)
      .map(([key, rel]) => ({ href: this.reference(key), rel }))
      .filter(({ href }) => href);
  }

  list<Item>(key: string, isItem: (item: unknown) => item is Item): Item[] {
    const value = this.#rest.get(key);
    const items: unknown[] = Array.isArray(value) ? value : [value];
    if (!items.every(isItem)) return [];
    this.#rest.delete(key);
    return items;
  }

  objects(key: string): Members[] {
    return this.list(key, isObject).map((object) => new Members(object, this.base));
  }

  /** `authors` is version 1.1's name, and wins. */
  authors(): JsonObject[] {
    const authors = this.objects('authors');
    return (authors.length > 0 ? authors : this.objects('author')).map((author) => {
      const uri = author.reference('url');
      return { name: plainName(author.text('name') ?? '') || uri, uri, extensions: nonEmpty(author.extensions()) };
    });
  }

  extensions(): JsonObject[] {
    return Array.from(this.#rest).flatMap(([key, value]) => {
      if (value === null) return [];
      const isName = /^[A-Za-z_][\w.-]*$/.test(key);
      const attributes = { ...(!isName && { key }), ...(typeof value !== 'string' && { type: 'json' }) };
      return {
        name: `jsonfeed:${isName ? key : 'member'}`,
        attributes: Object.keys(attributes).length > 0 ? attributes : undefined,
        text: (typeof value === 'string' ? value : JSON.stringify(value)) || undefined,
      };
    });
  }
}

const nonEmpty = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);
const isString = (value: unknown): value is string => typeof value === 'string';
const namespaces = { jsonfeed: JSON_FEED_NS };

/** Many feeds put HTML in a title, against the specification. Our writer says so if a title only looks like that. */
function titleFieldsOf(members: Members, seedsId: boolean): Pick<Source, 'title' | 'titleMarkup'> {
  const isText = members.objects('_atompipe')[0]?.text('title') === 'text';
  const value = members.text('title')?.trim();
  const html = value && !isText && readsAsHtml(value) ? { type: 'html' as const, value } : undefined;
  const text = html && unwrapped(plainTextOf(html));
  if (text) return { title: text, titleMarkup: { ...html, ...(seedsId && { attributes: { [SEEDS_ID]: 'true' } }) } };
  const title = value && unwrapped(value);
  return value === undefined || title === value ? { title: value } : { title, titleMarkup: { type: 'text', value } };
}

function entryOf(
  item: Members,
  idSeed: string | undefined,
  feedLang: string | undefined,
  base: string | undefined,
): JsonObject {
  const guid = item.text('id')?.trim();
  const isGlobal = guid !== undefined && isGlobalId(guid);
  const asWritten = guid ? [{ name: 'jsonfeed:id', text: guid }] : [];
  const html = item.text('content_html');
  const attachments = item.objects('attachments').map((attachment) => ({
    href: attachment.reference('url'),
    rel: 'enclosure',
    type: attachment.text('mime_type'),
    title: attachment.text('title'),
    length: attachment.text('size_in_bytes'),
    children: nonEmpty(attachment.extensions()),
  }));
  return {
    id: guid && (isGlobal ? asIri(guid) : idFromGuid(idSeed, guid)),
    ...titleFieldsOf(item, !guid),
    updated: item.text('date_modified'),
    published: item.text('date_published'),
    lang: item.text('language') ?? feedLang,
    authors: item.authors(),
    categories: item.list('tags', isString).map(plainName),
    links: [...item.links({ url: 'alternate', external_url: 'related' }), ...attachments],
    summary: item.text('summary'),
    content: html === undefined ? item.text('content_text') : { type: 'html', value: html, base },
    extensions: isGlobal ? [...item.extensions(), ...asWritten] : [...asWritten, ...item.extensions()],
    namespaces,
  };
}

/** JSON.parse rounds a long number, so the text is read again with every numeric id as a string. */
function restoreDigits(items: JsonObject[], source: string): void {
  const quoted = source.replace(/((?<!\\)"id"\s*:\s*)(-?\d[\d.eE+-]*)/g, '$1"$2"');
  for (const [index, { id }] of (JSON.parse(quoted) as { items: JsonObject[] }).items.entries()) {
    Object.assign(items[index] ?? {}, id === undefined ? {} : { id });
  }
}

/** A JSON Feed (1.0 or 1.1) in the `--document` shape. */
function documentFromJsonFeed(
  json: JsonObject,
  { base: userBase, marksBase, idSeed: pinnedSeed }: JsonContext,
  locate: () => Position,
  source: () => string,
): JsonObject {
  if (!Array.isArray(json.items) || !json.items.every(isObject)) {
    throw new AtompipeError('bad-record', 'the .items of a JSON Feed must be a list of objects', locate());
  }
  if (json.items.some(({ id }) => typeof id === 'number')) restoreDigits(json.items, source());
  const feed = new Members(json, userBase ?? [json.feed_url, json.home_page_url].filter(isString).find(hasScheme));
  feed.text('version');
  const items = feed.objects('items');
  const hubs = feed.objects('hubs').map((hub) => ({ href: hub.reference('url'), rel: 'hub', title: hub.text('type') }));
  const links = feed.links({ home_page_url: 'alternate', feed_url: 'self', next_url: 'next' });
  const address = idSeedOf({ links: links as unknown as Source['links'] });
  const head = {
    ...titleFieldsOf(feed, !hasScheme(address ?? '')),
    subtitle: feed.text('description'),
    lang: feed.text('language'),
    authors: feed.authors(),
    links: [...links, ...hubs],
    icon: feed.reference('favicon'),
    logo: feed.reference('icon'),
    extensions: feed.extensions(),
  };
  const idSeed =
    pinnedSeed ??
    idSeedOf({ title: head.title, titleMarkup: head.titleMarkup, links: head.links as unknown as Source['links'] });
  const entries = items.map((item) => entryOf(item, idSeed, head.lang, marksBase ? userBase : undefined));
  return { kind: 'feed', format: 'json-feed', ...head, namespaces, entries };
}

export const readJsonFeeds: JsonReading['read'] = (context) => {
  const { report, emit } = context;
  const checker = new RecordChecker({ report, guessKind: false });
  return (value, locate, source) => {
    const document = documentFromJsonFeed(value as JsonObject, context, locate, source);
    checker.check(document, locate, (record) => emit(conformed(record, () => undefined)));
  };
};
