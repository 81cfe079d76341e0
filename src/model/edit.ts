import { derive, NOT_DERIVED, underived } from './derived.js';
import { selfOf } from './links.js';
import { newAddressOf, withoutNewAddress } from './podcast.js';
import type { AtomRecord, Entry, Feed, FeedTrailer } from './records.js';
import { revised } from './shapes.js';

/** A copy of `record` with `changes` made and its derived fields brought up to date. */
export function edited<Kind extends AtomRecord>(record: Kind, changes: Partial<Kind>, feed?: Feed): Kind {
  return derive(revised(record.kind, record, Object.assign({}, underived(record), changes, NOT_DERIVED)), feed);
}

export function emptyFeed(): Feed {
  return { kind: 'feed', authors: [], contributors: [], categories: [], links: [], extensions: [] };
}

/** The feed metadata that a user can set. */
export interface FeedOverrides {
  id?: string;
  title?: string;
  subtitle?: string;
  author?: string;
  /** The feed's alternate link. */
  link?: string;
  self?: string;
}

/** What no longer holds once a feed has another name or address. */
export function withoutOldAddresses<Head extends Feed | FeedTrailer>(
  feed: Head,
  { id, title, self }: FeedOverrides,
): Head {
  const isElsewhere = self !== undefined && self !== selfOf(feed.links);
  const isRenamed = (title !== undefined && title !== feed.title) || (id !== undefined && id !== feed.id);
  const own = (isElsewhere || isRenamed) && newAddressOf(feed) !== self ? withoutNewAddress(feed) : feed;
  // WebSub: a hub announces only the address that it was given for.
  return isElsewhere ? { ...own, links: own.links.filter(({ rel }) => rel !== 'hub') } : own;
}

export function overridden(input: Feed, overrides: FeedOverrides): Feed {
  const { id, title, subtitle, author, link, self } = overrides;
  const feed = withoutOldAddresses(input, overrides);
  let { links } = feed;
  for (const [rel, href] of [
    ['alternate', link],
    ['self', self],
  ] as const) {
    if (href !== undefined) links = [...links.filter((other) => other.rel !== rel), { href, rel }];
  }
  return edited(feed, {
    id: id ?? feed.id,
    ...(title !== undefined && { title, titleMarkup: undefined }),
    ...(subtitle !== undefined && { subtitle: { type: 'text', value: subtitle } }),
    ...(author !== undefined && { authors: [{ name: author }] }),
    links,
  });
}

export function describesFeed({ id, title, subtitle, link, self }: FeedOverrides): boolean {
  return (id ?? title ?? subtitle ?? link ?? self) !== undefined;
}

/** What a diff says of an entry holds for that diff only. */
export function withoutChange(entry: Entry): Entry {
  return entry.change === 'new' || entry.change === 'edited'
    ? revised<Entry>('entry', entry, { change: undefined })
    : entry;
}

/** What stands for the id of the feed that `overrides` describe, in the order of `idSeedOf`. */
export const seedOfOverrides = ({ id, self, link, title }: FeedOverrides): string | undefined =>
  id || self || link || title;
