import { instantOf, readable } from '../../dates/dates.js';
import { imageOf } from '../../model/attachments.js';
import { unconformed } from '../../model/conform.js';
import { authorsOf } from '../../model/derived.js';
import { selfOf, urlOf } from '../../model/links.js';
import { extensionsNamed } from '../../model/media.js';
import { bodyTextOf, hasText, htmlOf, plainTextOf, syntaxOf } from '../../model/plain-text.js';
import type { Entry, ExtensionNode, Feed, Link, Person } from '../../model/records.js';
import { setOwn } from '../../model/shapes.js';
import { localPart, prefixPart } from '../../xml/characters.js';
import type { WriteOptions } from '../format.js';
import type { ItemName, LooseSyntax } from '../loose-writer.js';
import type { JsonObject } from '../records/read-fields.js';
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

function authorOf({ name, uri, email, extensions }: Person): JsonObject {
  return withMembers({ name, url: uri ?? (email && `mailto:${email}`) }, extensions);
}

/** `itunes:duration` is seconds, with or without minutes and hours before them. */
function secondsOfDuration({ extensions }: Entry): number | undefined {
  const text = extensionsNamed(extensions, 'itunes:duration')[0]?.text?.trim() ?? '';
  return /^\d+(:\d+){0,2}$/.test(text) ? text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) : undefined;
}

function attachmentsIn(entry: Entry): JsonObject[] {
  return entry.links
    .filter(({ rel, href }) => rel === 'enclosure' && href)
    .map(({ href, type = 'application/octet-stream', title, length, children }, index) =>
      withMembers(
        {
          url: href,
          mime_type: type,
          title,
          size_in_bytes: Number(length) || undefined,
          duration_in_seconds: index === 0 ? secondsOfDuration(entry) : undefined,
        },
        children,
      ),
    );
}

function headOf(feed: Feed): JsonObject {
  const { links, subtitle } = feed;
  return withMembers(
    {
      version: JSON_FEED_NS,
      title: feed.title ?? '',
      home_page_url: urlOf(links),
      feed_url: selfOf(links),
      description: subtitle && plainTextOf(subtitle),
      next_url: hrefOf(links, 'next'),
      icon: feed.logo,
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
  #count = 0;
  #hasWarned = false;

  constructor(private readonly options: WriteOptions) {}

  head(feed: Feed): string {
    this.#head = headOf(unconformed(feed));
    return `${JSON.stringify(this.#head).slice(0, -1)},"items":[`;
  }

  entry(input: Entry, { guid }: ItemName, feed: Feed): string {
    const entry = unconformed(input);
    const wasJsonFeed = feed.format === 'json-feed';
    const { content, summary, published, updated } = entry;
    const body = wasJsonFeed ? content : bodyTextOf(entry);
    const isHtml = body !== undefined && syntaxOf(body) !== 'text';
    const isEdited = readable(published) !== undefined && instantOf(updated) !== instantOf(published);
    const item = withMembers(
      {
        id: guid,
        url: urlOf(entry.links),
        external_url: hrefOf(entry.links, 'related'),
        title: entry.title || undefined,
        content_html: isHtml ? htmlOf(body) : undefined,
        content_text: isHtml ? undefined : (body?.value ?? ''),
        summary: hasText(summary) && summary !== body ? plainTextOf(summary) : undefined,
        image: wasJsonFeed ? undefined : imageOf(entry),
        date_published: wasJsonFeed ? published : (readable(published) ?? readable(updated)),
        date_modified: wasJsonFeed ? updated : isEdited ? readable(updated) : undefined,
        authors: authorsOf(entry, undefined).map(authorOf),
        tags: entry.categories.flatMap(({ term, label }) => term || label || []),
        language: entry.lang === feed.lang ? undefined : entry.lang || undefined,
        attachments: attachmentsIn(entry),
      },
      entry.extensions,
    );
    return `${this.#count++ === 0 ? '' : ','}\n${JSON.stringify(item)}`;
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
    const late = Object.entries(headOf(unconformed(feed))).filter(([key]) => !Object.hasOwn(this.#head, key));
    return `\n]${late.map(([key, value]) => `,${JSON.stringify(key)}:${JSON.stringify(value)}`).join('')}}\n`;
  }
}
