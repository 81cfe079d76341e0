import { authorsOf, isMergedFeed } from './derived.js';
import { edited } from './edit.js';
import { feedIdOf } from './ids.js';
import { MEMORY, unmarked } from './marks.js';
import { type Bindings, clash, joined, NameTable, withNamesIn } from './prefixes.js';
import type { Entry, Extension, Feed, FeedTrailer, Item, Source } from './records.js';
import { isCompleteMark, isPagingLink } from './selection.js';
import { ordered, revised } from './shapes.js';
import { withoutSuppliedDate } from './supplied-date.js';

/** A copy of `record` with `parts` set, whose names are bound by `bindings`. */
export function withParts<Kind extends Item | Feed>(
  record: Kind,
  parts: Partial<Kind>,
  bindings: Bindings | undefined,
  feed?: Feed,
): Kind {
  if (bindings === undefined) return edited(record, parts, feed);
  const table = new NameTable();
  const own = withNamesIn(record, record.namespaces, table);
  return edited(own, { ...withNamesIn(parts, bindings, table), namespaces: table.bindings }, feed);
}

/** The feed with its trailer's metadata. Where both have a field, the feed's stands. */
export function withTrailer(feed: Feed, trailer: FeedTrailer): Feed {
  const table = new NameTable();
  const early = withNamesIn(feed, feed.namespaces, table);
  const late = withNamesIn(trailer, trailer.namespaces, table);
  return edited<Feed>(
    { ...late, ...early },
    {
      titleMarkup: early.title === undefined ? late.titleMarkup : early.titleMarkup,
      authors: [...early.authors, ...late.authors],
      contributors: [...early.contributors, ...late.contributors],
      categories: [...early.categories, ...late.categories],
      links: [...early.links, ...late.links],
      extensions: [...early.extensions, ...late.extensions],
      fieldAttributes: (early.fieldAttributes ?? late.fieldAttributes) && {
        ...late.fieldAttributes,
        ...early.fieldAttributes,
      },
      namespaces: table.bindings,
    },
  );
}

function inLanguage<Value extends { lang?: string }>(
  shape: 'text' | 'person' | 'source',
  value: Value,
  own: string | undefined,
  around: string | undefined,
): Value {
  const lang = value.lang ?? own;
  return lang === undefined || lang === value.lang || lang === around
    ? value
    : revised(shape, value, { lang } as Partial<Value>);
}

function describesFeed(extension: Extension, { format }: Feed): boolean {
  const listsItems = format === 'rss-1.0' && extension.name.endsWith(':items');
  // A fault of the feed's head must not be repeated in every entry.
  const isMisplacedAtom = extension.name.startsWith('atom:');
  return (
    !listsItems &&
    extension.name !== MEMORY &&
    !isCompleteMark(extension) &&
    !isMisplacedAtom &&
    !isSignatureExtension(extension)
  );
}

/** Whether a source is a feed that `feed` only collects. A source with no id only credits where an item was found. */
export function isMemberOf(feed: Feed, source: Source | undefined): boolean {
  return source !== undefined && (isMergedFeed(feed) || (source.id !== undefined && source.id !== feedIdOf(feed)));
}

/** Makes one feed's items mean the same anywhere (RFC 4287 section 4.2.11). */
export class SourceInjector {
  readonly #source: Source;
  /** Those of the prefixes in `#source`. */
  readonly #bindings: Bindings | undefined;

  constructor(
    private readonly feed: Feed,
    private readonly feedId = feedIdOf(feed),
  ) {
    const source = withoutEmptyLists({
      ...ordered<Source>('source', unmarked(withoutSuppliedDate(feed))),
      id: feedId,
      lang: undefined,
      // Paging and WebSub describe one fetch of a feed, not the feed.
      links: feed.links.filter((link) => !isPagingLink(link) && link.rel !== 'hub'),
      extensions: feed.extensions.filter((extension) => describesFeed(extension, feed)),
    });
    const table = new NameTable();
    this.#source = withNamesIn(source, feed.namespaces, table);
    this.#bindings = table.bindings;
  }

  inject<Kind extends Item>(item: Kind): Kind {
    // A signed item with a source is taken to be self-contained: any change would cost it its signature.
    if (item.source && item.signedXml !== undefined) return item;
    const { feed } = this;
    const { rights, authors = [] } = this.#source;
    const lang = item.lang ?? feed.lang;
    const parts: Partial<Omit<Entry, 'kind'>> = { lang };
    if (!item.source) parts.source = inLanguage('source', this.#source, feed.lang, lang);
    if (item.kind === 'entry') {
      if (!item.rights && rights) parts.rights = inLanguage('text', rights, feed.lang, lang);
      if (item.source && item.authors.length === 0 && !item.source.authors?.length) {
        const { title } = item.source;
        parts.authors =
          title && isMemberOf(feed, item.source)
            ? [{ name: title }]
            : authors.map((author) => inLanguage('person', author, feed.lang, lang));
      }
    }
    const injected =
      item.source || clash(item.namespaces, this.#bindings)
        ? withParts(item, parts as Partial<Kind>, feed.namespaces && { ...this.#bindings })
        : this.#withPlainParts(item, parts);
    // Its origin was this feed, and must stay so in another.
    return injected.source?.id || this.feedId === undefined ? injected : withSourceId(injected, this.feedId);
  }

  /** Most items need no new prefixes, and of the derived fields only `author` can change. */
  #withPlainParts<Kind extends Item>(item: Kind, parts: Partial<Omit<Entry, 'kind'>>): Kind {
    parts.namespaces = joined(item.namespaces, this.#bindings);
    const injected = revised(item.kind, item, parts as Partial<Kind>);
    const isCurrent = injected.kind === 'entry' && injected.author === authorsOf(injected, undefined)[0]?.name;
    return isCurrent ? injected : edited(injected, {});
  }
}

export function withSourceId<Kind extends Item>(item: Kind, id: string): Kind {
  if (item.source?.id === id) return item;
  return edited(item, { source: revised<Source>('source', item.source ?? {}, { id }) } as Partial<Kind>);
}

/** Only a record has its lists always. */
export function withoutEmptyLists(source: Source): Source {
  const kept = { ...source };
  for (const list of ['authors', 'contributors', 'categories', 'links', 'extensions'] as const)
    if (kept[list]?.length === 0) kept[list] = undefined;
  return ordered('source', kept);
}

export function isSignatureExtension({ name }: Extension): boolean {
  return name === 'ds:Signature';
}
