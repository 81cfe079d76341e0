import { instantOf, readable } from '../../base/dates/dates.js';
import { respelledDate } from '../../base/dates/spellings.js';
import { isWebAddress } from '../../base/html/addresses.js';
import { attributeXml } from '../../base/xml/escape.js';
import { enclosureLinksOf, isEpisode, withKnownPicture } from '../../model/attachments.js';
import { unconformed } from '../../model/conform.js';
import { authorsOf } from '../../model/derived.js';
import { durationOf } from '../../model/enclosures.js';
import { entryIdOf, idFromGuid, idSeedOf } from '../../model/ids.js';
import { asIri, isAbsoluteIri } from '../../model/iri.js';
import { baseFromLinks, selfOf, urlOf } from '../../model/links.js';
import { OWN_PREFIX } from '../../model/namespaces.js';
import { baseOf, bodyTextOf, hasText, syntaxOf } from '../../model/plain-text.js';
import { elementsOfShow, lacksOfEpisode, lacksOfShow } from '../../model/podcast.js';
import type { Content, DeletedEntry, Entry, Feed, FeedTrailer, Item, Link, Source } from '../../model/records.js';
import { prefixesOf, rootBindings } from '../../model/root-prefixes.js';
import { isLanguageTag } from '../../model/syntax.js';
import { currentMarkupOf } from '../../model/title.js';
import { Completer } from '../atom/complete.js';
import { block, ConstructWriter, type Host, INDENT } from '../atom/write-constructs.js';
import { declarationsXml, itemXml, XML_DECLARATION } from '../atom/write-records.js';
import type { WriteHooks, WriteOptions } from '../format.js';
import type { ItemName, LooseSyntax } from '../loose-writer.js';
import { isHandWritten } from '../records/hand-written.js';
import { stylesheetsXml } from '../stylesheets.js';
import { cleanedXml } from '../writing.js';
import { RssFields, rssDate } from './write-fields.js';

const IN_CHANNEL = INDENT.repeat(2);
const IN_ITEM = INDENT.repeat(3);

const wasRss = ({ format }: Feed | FeedTrailer): boolean => format?.startsWith('rss') === true;

/** An id such as a URN is no link. */
const canBeOpened = (address: string | undefined): boolean =>
  Boolean(address) && !/^(urn|tag|uuid):/i.test(address ?? '');

function titleOf(fields: Source): Content | undefined {
  return currentMarkupOf(fields) ?? (fields.title === undefined ? undefined : { type: 'text', value: fields.title });
}

/** RSS 2.0, by the RSS Advisory Board's profile. What it has no element for is written with Atom's. */
export class RssSyntax implements LooseSyntax {
  readonly name = 'an RSS';
  readonly allowsRepeats = true;
  #host: Host = {};
  /** What a reader of this document will make ids from. */
  #idSeed: string | undefined;
  #isRss = false;
  #hasDescription = false;
  /** Once an episode has been written by hand: what directories will miss in the episodes. */
  #lacks: Set<string> | undefined;

  constructor(
    private readonly options: WriteOptions,
    private readonly hooks: WriteHooks,
  ) {}

  head(input: Feed, first: Item | undefined): string {
    const plain = unconformed(input);
    // A JSON Feed has its artwork as its icon.
    const lacksCover = plain.format === 'json-feed' && plain.logo && first?.kind === 'entry' && isEpisode(first);
    const cover = { name: 'itunes:image', attributes: { href: plain.logo ?? '' } };
    const feed = lacksCover ? { ...plain, extensions: [...plain.extensions, cover] } : plain;
    const used = [
      ...(this.hooks.prefixes?.() ?? this.hooks.inputPrefixes ?? []),
      ...prefixesOf(feed),
      ...(lacksCover ? ['itunes'] : []),
      ...Object.keys(first?.namespaces ?? {}),
    ];
    const prefixes = [
      'atom',
      'content',
      'dc',
      ...used,
      ...(first?.kind === 'deleted-entry' ? ['at'] : []),
      ...(first?.source?.id ? [OWN_PREFIX] : []),
    ];
    this.#host = { isForeign: true, declared: rootBindings(prefixes) };
    this.#isRss = wasRss(feed);
    const link = [urlOf(feed.links), selfOf(feed.links)].find(canBeOpened) ?? [feed.id].find(isWebAddress);
    if (link === undefined && !this.#isRss) {
      const message = 'RSS wants the address of a web page for its link, and this feed has none; set one with --link';
      this.options.onWarning?.({ code: 'no-feed-link', message });
    }
    const named = selfOf(feed.links) ?? link;
    this.#idSeed = idSeedOf(feed);
    const writer = new ConstructWriter(feed.namespaces, this.#host);
    const attributes = writer.attributes(feed.attributes);
    const start = `<rss version="2.0"${declarationsXml(this.#host.declared)}>\n${INDENT}<channel${writer.takeDeclarations()}${attributes}>\n`;
    // In RSS these may yet come, after the items.
    const required = this.#isRss
      ? {}
      : { title: feed.title ?? '', subtitle: feed.subtitle ?? { type: 'text' as const, value: feed.title ?? '' } };
    const id = feed.id === named || feed.id === asIri(named ?? '') ? undefined : feed.id;
    return (
      XML_DECLARATION +
      cleanedXml(stylesheetsXml(feed, 'rss') + start, this.options.onWarning) +
      this.#metadata({ ...feed, ...required, id }, link)
    );
  }

  trailer(trailer: FeedTrailer): string {
    return this.#metadata({ ...unconformed(trailer), lang: undefined }, undefined);
  }

  end(feed: Feed): string {
    const { title } = feed;
    const lacks = this.#lacks ? [...lacksOfShow(feed), ...this.#lacks] : [];
    if (lacks.length > 0)
      this.options.onWarning?.({
        code: 'podcast-lacks',
        message: `podcast directories require what this feed lacks: ${lacks.join(', ')}`,
      });
    const fields = new RssFields(new ConstructWriter(undefined, this.#host), []);
    if (this.#isRss && title === undefined) fields.plain('title', '');
    if (!this.#hasDescription) fields.guessed('description', title ?? '');
    return `${this.#lines(fields.children)}${INDENT}</channel>\n</rss>\n`;
  }

  entry(input: Entry, name: ItemName, feed: Feed): string {
    const entry = withKnownPicture(unconformed(input));
    if (isHandWritten(input) && isEpisode(entry))
      this.#lacks = new Set([...(this.#lacks ?? []), ...lacksOfEpisode(entry)]);
    const fields = new RssFields(new ConstructWriter(entry.namespaces, this.#host), entry.extensions);
    const { writer } = fields;
    const link = [urlOf(entry.links)].find(canBeOpened);
    fields.construct('title', titleOf(entry) ?? (bodyTextOf(entry) ? undefined : { value: '' }), this.#isRss);
    fields.plain('link', link);
    this.#addIds(fields, entry, name);
    const date = entry.published ?? entry.updated;
    const isAsWritten = fields.addKept('pubDate', ({ text = '' }) => respelledDate(text.trim()) === date);
    if (!isAsWritten) fields.plain('pubDate', date && (this.#isRss || readable(date)) ? rssDate(date) : undefined);
    if (readable(entry.updated) && instantOf(entry.updated) !== instantOf(date))
      fields.add(writer.string('updated', entry.updated ?? '', entry));
    fields.authors('author', authorsOf(entry, undefined), IN_ITEM);
    this.#addBodies(fields, entry);
    const isEnclosure = ({ rel, href }: Link): boolean => rel === 'enclosure' && Boolean(href);
    fields.enclosures(enclosureLinksOf(entry), baseOf({}, entry, this.options.base ?? baseFromLinks(feed.links)));
    const duration = fields.has('itunes:duration') || this.#isRss ? undefined : durationOf(entry);
    fields.plain('itunes:duration', duration?.toString());
    for (const element of entry.source && entry.links.some(isEnclosure) ? elementsOfShow(entry, feed) : [])
      fields.add(writer.extension(element));
    fields.shared({ ...entry, links: entry.links.filter((other) => !isEnclosure(other)) }, link, IN_ITEM);
    fields.construct('dc:rights', entry.rights, this.#isRss);
    if (entry.source) this.#addSource(fields, entry.source);
    if (this.#isRss) fields.dropOutdated();
    const children = fields.finish();
    const attributes = writer.common({
      lang: entry.lang === feed.lang ? undefined : entry.lang,
      attributes: entry.attributes,
    });
    return this.#lines([block('item', writer.takeDeclarations() + attributes, children, IN_CHANNEL)]);
  }

  tombstone(tombstone: DeletedEntry, feed: Feed): string {
    const complete = new Completer({
      now: '',
      author: undefined,
      markSuppliedDates: false,
      warn: this.options.onWarning ?? (() => {}),
    }).tombstone(tombstone);
    return complete ? this.#lines([itemXml(complete, feed, this.#host).trim()]) : '';
  }

  #lines(children: readonly string[]): string {
    return cleanedXml(children.map((xml) => `${IN_CHANNEL}${xml}\n`).join(''), this.options.onWarning);
  }

  #metadata(feed: Feed | FeedTrailer, link: string | undefined): string {
    const fields = new RssFields(new ConstructWriter(feed.namespaces, this.#host), feed.extensions, true);
    const { writer } = fields;
    fields.drop(({ name }) => feed.format === 'rss-1.0' && name.endsWith(':items'));
    fields.construct('title', titleOf(feed), this.#isRss);
    fields.plain('link', link);
    this.#hasDescription ||= feed.subtitle !== undefined || fields.has('description');
    fields.construct('description', feed.subtitle, true);
    // The reader keeps an element that holds no proper language tag.
    if (feed.lang && isLanguageTag(feed.lang)) fields.drop(({ name }) => name === 'language');
    if (!fields.has('language')) fields.plain('language', feed.lang || undefined);
    fields.construct('copyright', feed.rights, this.#isRss);
    fields.authors('managingEditor', feed.authors, IN_CHANNEL);
    fields.plain(
      'lastBuildDate',
      feed.updated && (this.#isRss || readable(feed.updated)) ? rssDate(feed.updated) : undefined,
    );
    fields.plain('generator', feed.generator?.name);
    if (feed.logo && !fields.addKeptImage(feed.logo, baseFromLinks(feed.links))) {
      const image = new RssFields(writer, []);
      image.plain('url', feed.logo);
      image.guessed('title', feed.title);
      image.plain('link', link);
      fields.add(block('image', '', image.children, IN_CHANNEL));
    }
    if (feed.id) fields.add(writer.string('id', feed.id, feed));
    if (feed.icon) fields.add(writer.string('icon', feed.icon, feed));
    const links = feed.links.map((other) =>
      other.rel === 'self' && other.href === this.options.self ? { ...other, type: 'application/rss+xml' } : other,
    );
    fields.shared({ ...feed, links }, link, IN_CHANNEL);
    if (this.#isRss) fields.dropOutdated();
    return this.#lines(fields.finish());
  }

  #addIds(fields: RssFields, entry: Entry, { id, guid }: ItemName): void {
    // To a reader that knows the item by its link or enclosure, a new guid would make it a new item.
    const hadNoGuid = this.#isRss && guid === id && id === entryIdOf({ ...entry, id: undefined }, this.#idSeed);
    if (hadNoGuid) return;
    // Tombstones and archives know the entry by its id. Lax readers take the last id that they meet, so the guid follows.
    const idAsRead = isAbsoluteIri(guid) ? asIri(guid) : idFromGuid(this.#idSeed, guid);
    if (id !== idAsRead) fields.add(fields.writer.string('id', id, entry));
    fields.plain('guid', guid, guid === urlOf(entry.links) ? '' : ' isPermaLink="false"');
    fields.drop(({ name }) => name === 'guid' || name === 'jsonfeed:id' || name === 'atom:guid');
  }

  #addBodies(fields: RssFields, { summary, content }: Entry): void {
    const isInline = hasText(content) && syntaxOf(content) !== 'xml';
    if (hasText(summary)) fields.html('description', summary);
    // RSS Profile 5.2.1: with no summary, the whole text goes into description.
    if (isInline) fields.html(hasText(summary) || this.#isRss ? 'content:encoded' : 'description', content);
    else if (content?.src || content?.value?.trim()) fields.add(fields.writer.text('content', content));
  }

  /** RSS's source needs the feed's address, and has no place for its id, which tombstones go by. */
  #addSource(fields: RssFields, { id, title = '', links }: Source): void {
    const { writer } = fields;
    const url = selfOf(links) ?? [id, urlOf(links)].find((address) => /^https?:/i.test(address ?? ''));
    if (url)
      fields.plain(
        'source',
        title,
        attributeXml('url', url) + (id ? attributeXml(writer.name(`${OWN_PREFIX}:id`), id) : ''),
      );
    else
      fields.add(
        block(
          writer.name('atom:source'),
          '',
          [...(id ? [writer.string('id', id, {})] : []), writer.string('title', title, {})],
          IN_ITEM,
        ),
      );
  }
}
