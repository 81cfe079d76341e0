import { isMergedFeed } from './derived.js';
import { edited } from './edit.js';
import { pageKeyOf, selfOf, urlOf } from './links.js';
import { MEMORY } from './marks.js';
import { OWN_NS, OWN_PREFIX } from './namespaces.js';
import { folded } from './plain-text.js';
import { withBinding } from './prefixes.js';
import { privateIdOf } from './privacy/conceal.js';
import type { Feed, Item, Person, Source } from './records.js';
import { revised } from './shapes.js';
import { withoutEmptyLists } from './source.js';
import {
  fetchedAddressOf,
  isSaidByUser,
  subscriptionElements,
  tagElements,
  tagsOf,
  verdictElement,
  verdictOn,
} from './subscribed.js';

export const DESCRIPTION_KEYS = ['title', 'site', 'self', 'at', 'tags', 'private'] as const;

/** What an archive's memory says of a feed. `at` is where it is fetched, and `tags` has a line for each. */
export type Description = Readonly<Partial<Record<(typeof DESCRIPTION_KEYS)[number], string>>>;

export function descriptionOf(feed: Source): Description {
  const { title, links } = feed;
  return {
    title,
    site: urlOf(links),
    self: selfOf(links),
    at: fetchedAddressOf(feed),
    tags: tagsOf(feed).join('\n'),
    private: verdictOn(feed),
  };
}

/** `source` with this description in place of its own. */
export function describedAs(source: Source, { title, site, self, at, tags, private: verdict }: Description): Source {
  const others = source.links?.filter(({ rel }) => rel !== 'alternate' && rel !== 'self') ?? [];
  const own = Object.entries({ alternate: site, self }).flatMap(([rel, href]) =>
    href ? (source.links?.find((link) => link.rel === rel && link.href === href) ?? { href, rel }) : [],
  );
  const isLinkedAlike = (urlOf(source.links) ?? '') === (site ?? '') && (selfOf(source.links) ?? '') === (self ?? '');
  const names = tags?.split('\n').filter(Boolean) ?? [];
  const said = at ? subscriptionElements(names, at === source.id ? '' : at) : tagElements(names);
  if (verdict) said.push(verdictElement(verdict));
  return withoutEmptyLists(
    revised<Source>('source', source, {
      ...(title && title !== source.title && { title, titleMarkup: undefined }),
      links: isLinkedAlike ? source.links : [...own, ...others],
      extensions: [...(source.extensions?.filter((extension) => !isSaidByUser(extension)) ?? []), ...said],
    }),
  );
}

/** The item with its feed's current description. `formerTitle` is the one that the archive has had for that feed. */
export function redescribed<Kind extends Item>(
  item: Kind,
  current: Description,
  formerTitle: string | undefined,
): Kind {
  const { source } = item;
  if (!source) return item;
  // An item may credit another site as its source. That keeps its name and links.
  const sharesLink = source.links?.some(({ href }) => href && [current.site, current.self, source.id].includes(href));
  const isOwn = [current.title, formerTitle].includes(source.title) || (formerTitle === undefined && sharesLink);
  const description = isOwn
    ? current
    : {
        ...descriptionOf(source),
        tags: current.tags,
        private: current.private,
        at: fetchedAddressOf(source) && current.at,
      };
  const next = describedAs(source, description);
  // Atom wants an author, and where a feed names none, its title stands in.
  const renamed = (author: Person): Person => (author.name === source.title ? { ...author, name: next.title } : author);
  const authors = item.kind === 'entry' && { authors: item.authors.map(renamed) };
  const namespaces = next.extensions?.some(isSaidByUser)
    ? withBinding(item.namespaces, OWN_PREFIX, OWN_NS)
    : item.namespaces;
  const changed = edited(item, { source: next, ...authors, namespaces } as Partial<Kind>);
  return item.signedXml === undefined ? changed : item;
}

/** The feeds that an archive's head describes, whether or not it has posts of them. */
export function membersOf(feed: Feed): Source[] {
  return (isMergedFeed(feed) ? feed.extensions : []).flatMap(({ name, attributes }) =>
    name === MEMORY && attributes?.of && (attributes.title ?? attributes.at)
      ? describedAs({ id: attributes.of }, attributes)
      : [],
  );
}

/** The feeds that a head speaks for: the members of a merged feed, or else the feed itself, under `id`. */
export const feedsBehind = (feed: Feed, id: string | undefined): Source[] =>
  isMergedFeed(feed) ? membersOf(feed) : [{ ...feed, id }];

/** One spelling for a feed's name, in any letter case, or for its address. */
export const nameKeyOf = (name: string): string => pageKeyOf(name.trim()) ?? folded(name).trim();

/** An author that only stands in for the title takes the new title too. */
export function withTitle(feed: Feed, title: string): Feed {
  const authors = feed.authors.map((author) => (author.name === (feed.title ?? '') ? { name: title } : author));
  return edited(feed, { title, authors });
}

/** The keys that a user's name for a feed may stand for. A private feed is known by its address too. */
export const keysOfName = (name: string): string[] => [name, privateIdOf(name.trim())].map(nameKeyOf);

/** The keys of all that a user may call a feed. */
export function nameKeysOf(source: Source): string[] {
  const names = [source.title, source.id, selfOf(source.links), fetchedAddressOf(source)];
  return names.flatMap((name) => (name ? nameKeyOf(name) : []));
}
