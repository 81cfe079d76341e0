import { instantOf, readable } from '../../base/dates/dates.js';
import { absoluteAddress, withAbsoluteAddresses } from '../../base/html/addresses.js';
import { readsAsHtml } from '../../base/html/guess.js';
import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import { localPart, prefixPart } from '../../base/xml/characters.js';
import { enclosureLinksOf, imageExtensionsOf, imageOf, isEpisode } from '../../model/attachments.js';
import { unconformed } from '../../model/conform.js';
import { authorsOf, isMergedFeed } from '../../model/derived.js';
import { downloadAddressOf, durationOf, enclosureTypeOf } from '../../model/enclosures.js';
import { hasScheme } from '../../model/iri.js';
import { baseFromLinks, selfOf, urlOf } from '../../model/links.js';
import { extensionsNamed } from '../../model/media.js';
import { baseOf, bodyTextOf, hasText, htmlOf, plainTextOf, syntaxOf } from '../../model/plain-text.js';
import { coverOf } from '../../model/podcast.js';
import type { Entry, ExtensionNode, Feed, Link, Person, Source } from '../../model/records.js';
import { setOwn } from '../../model/shapes.js';
import { currentMarkupOf } from '../../model/title.js';
import type { WriteOptions } from '../format.js';
import type { ItemName, LooseSyntax } from '../loose-writer.js';

import { JSON_FEED_NS } from './read.js';

const hrefOf = (links: readonly Link[], wanted: string): string | undefined =>
  links.find(({ rel, href }) => rel === wanted && href)?.href;

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return json;
  }
}

/** `own`, and after it the members that the reader kept as extensions. Empty lists are left out. */
function withMembers(own: JsonObject, nodes: readonly ExtensionNode[] = []): JsonObject {
  const object = Object.fromEntries(
    Object.entries(own).filter(([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0)),
  );
  for (const node of nodes) {
    if (typeof node === 'string' || prefixPart(node.name) !== 'jsonfeed') continue;
    const { name, attributes, text = '' } = node;
    const key = attributes?.key ?? localPart(name);
    if (!Object.hasOwn(object, key) && key !== 'items')
      setOwn(object, key, attributes?.type === 'json' ? parsed(text) : text);
  }
  return object;
}

/** A title is text. Only one that came from a JSON Feed keeps its markup. */
function titleMembersOf(fields: Source, wasJsonFeed: boolean): JsonObject {
  const markup = wasJsonFeed ? currentMarkupOf(fields) : undefined;
  if (markup?.type === 'html' && readsAsHtml(markup.value ?? '')) return { title: markup.value };
  const { title = '' } = fields;
  return title ? { title, _atompipe: readsAsHtml(title) ? { title: 'text' } : undefined } : {};
}

function authorOf({ name, uri, email, extensions }: Person): JsonObject {
  return withMembers({ name, url: uri ?? (email && `mailto:${email}`) }, extensions);
}

function attachmentsIn(entry: Entry, base: string | undefined): JsonObject[] {
  return enclosureLinksOf(entry).map(({ href = '', type, title, length, children = [] }, index) => {
    const hasOwnDuration = extensionsNamed(children, 'jsonfeed:duration_in_seconds').length > 0;
    const own = {
      url: downloadAddressOf(href, base),
      mime_type: enclosureTypeOf(href, type),
      title,
      size_in_bytes: Number(length) || undefined,
      duration_in_seconds: index === 0 && !hasOwnDuration ? durationOf({ ...entry, links: [] }) : undefined,
    };
    return withMembers(own, children);
  });
}

const ADDRESS_KEYS = 'url external_url image banner_image avatar home_page_url feed_url next_url icon favicon'.split(
  ' ',
);

/** JSON Feed has no base, so no address may be relative. */
function withAbsoluteMembers(object: JsonObject, base: string | undefined): JsonObject {
  for (const key of ADDRESS_KEYS) {
    const address = object[key];
    if (typeof address === 'string' && address !== '' && !hasScheme(address))
      object[key] = absoluteAddress(address, base);
  }
  for (const inner of [object.authors, object.hubs].flat()) if (isObject(inner)) withAbsoluteMembers(inner, base);
  return object;
}

/** The addresses of a feed that was XML, and of its pages and hubs, are not those of this one. `self` is the user's word. */
function ownLinksOf(feed: Feed, self: string | undefined): Link[] {
  const isJson = ({ rel, href = '', type }: Link): boolean =>
    rel === 'self' && (href === self || /json/i.test(type ?? '') || /\.json$/i.test(href));
  const wasXml = feed.format !== undefined && feed.format !== 'json-feed' && !isMergedFeed(feed);
  return wasXml ? feed.links.filter((link) => link.rel === 'alternate' || isJson(link)) : feed.links;
}

function headOf(feed: Feed, self: string | undefined): JsonObject {
  const [links, { subtitle }] = [ownLinksOf(feed, self), feed];
  return withMembers(
    {
      version: JSON_FEED_NS,
      title: '',
      ...titleMembersOf(feed, feed.format === 'json-feed'),
      home_page_url: urlOf(links),
      feed_url: selfOf(links),
      description: subtitle && plainTextOf(subtitle),
      next_url: hrefOf(links, 'next'),
      icon: coverOf(feed),
      favicon: feed.icon,
      authors: feed.authors.map(authorOf),
      language: feed.lang || undefined,
      hubs: links.filter(({ rel }) => rel === 'hub').map(({ title = 'WebSub', href }) => ({ type: title, url: href })),
    },
    feed.extensions,
  );
}

/** JSON Feed 1.1, with an item on each line. */
export class JsonFeedSyntax implements LooseSyntax {
  readonly name = 'a JSON Feed';
  readonly allowsRepeats = false;
  #head: JsonObject = {};
  #base: string | undefined;
  #count = 0;
  #hasWarned = false;

  constructor(private readonly options: WriteOptions) {}

  head(feed: Feed): string {
    this.#base = this.options.base ?? baseFromLinks(feed.links);
    this.#head = withAbsoluteMembers(headOf(unconformed(feed), this.options.self), this.#base);
    return `${JSON.stringify(this.#head).slice(0, -1)},"items":[`;
  }

  entry(input: Entry, { guid }: ItemName, feed: Feed): string {
    const entry = unconformed(input);
    const wasJsonFeed = feed.format === 'json-feed';
    const { content, summary, published, updated } = entry;
    const body = wasJsonFeed ? content : bodyTextOf(entry);
    const isHtml = body !== undefined && syntaxOf(body) !== 'text';
    const base = baseOf({}, entry, this.#base);
    const hasOwnImage = imageExtensionsOf(entry).some(({ name }) => prefixPart(name) !== 'jsonfeed');
    const cover = isEpisode(entry) ? coverOf(entry.source?.id ? entry.source : feed) : undefined;
    const isEdited = readable(published) !== undefined && instantOf(updated) !== instantOf(published);
    const item = withMembers(
      {
        id: guid,
        url: urlOf(entry.links),
        external_url: hrefOf(entry.links, 'related'),
        ...titleMembersOf(entry, wasJsonFeed),
        content_html: isHtml ? withAbsoluteAddresses(htmlOf(body), baseOf(body, entry, this.#base)) : undefined,
        content_text: isHtml ? undefined : (body?.value ?? ''),
        summary: hasText(summary) && summary !== body ? plainTextOf(summary) : undefined,
        image: wasJsonFeed && !hasOwnImage ? undefined : (imageOf(entry) ?? cover),
        date_published: wasJsonFeed ? published : (readable(published) ?? readable(updated)),
        date_modified: wasJsonFeed ? updated : isEdited ? readable(updated) : undefined,
        authors: authorsOf(entry, undefined).map(authorOf),
        tags: entry.categories.flatMap(({ term, label }) => term || label || []),
        language: entry.lang === feed.lang ? undefined : entry.lang || undefined,
        attachments: attachmentsIn(entry, base),
      },
      entry.extensions,
    );
    return `${this.#count++ === 0 ? '' : ','}\n${JSON.stringify(withAbsoluteMembers(item, base))}`;
  }

  tombstone(): string {
    const message = 'JSON Feed has no place for tombstones, so they are left out';
    if (!this.#hasWarned) this.options.onWarning?.({ code: 'tombstones-left-out', message });
    this.#hasWarned = true;
    return '';
  }

  trailer(): string {
    return '';
  }

  /** What trailers brought follows the items. */
  end(feed: Feed): string {
    const late = Object.entries(withAbsoluteMembers(headOf(unconformed(feed), this.options.self), this.#base)).filter(
      ([key]) => !Object.hasOwn(this.#head, key),
    );
    return `\n]${late.map(([key, value]) => `,${JSON.stringify(key)}:${JSON.stringify(value)}`).join('')}}\n`;
  }
}
