import { withUsedNamespaces } from './prefixes.js';
import type { Extension, Feed, FeedTrailer, Source } from './records.js';
import { revised } from './shapes.js';

// What a podcast's head says to the apps that subscribe to it.

const NEW_FEED_URL = 'itunes:new-feed-url';
/** Those that name the original feed, or forbid its import, say nothing of another. */
const OF_THE_SHOW = /^(?:itunes:(?!new-feed-url|title)|podcast:(?!guid|locked)|media:thumbnail$|jsonfeed:icon$)/;

export const isNewAddress = ({ name }: Extension): boolean => name === NEW_FEED_URL;

/** The address that the feed says it has moved to. */
export function newAddressOf({ extensions }: Pick<Feed, 'extensions'>): string | undefined {
  return extensions.find(isNewAddress)?.text?.trim() || undefined;
}

/** For a feed that is made from another: apps would follow that address back to the original, and stay there. */
export function withoutNewAddress<Head extends Feed | FeedTrailer>(feed: Head): Head {
  if (!feed.extensions.some(isNewAddress)) return feed;
  const extensions = feed.extensions.filter(({ name }) => name !== NEW_FEED_URL);
  return revised<Head>(feed.kind, withUsedNamespaces({ ...feed, extensions }), {});
}

/** The artwork and directory details that a feed keeps under another name. */
export function artworkOf({ logo, icon, extensions, namespaces }: Feed): Partial<Feed> {
  return withUsedNamespaces({
    logo,
    icon,
    extensions: extensions.filter(({ name }) => OF_THE_SHOW.test(name)),
    namespaces,
  });
}

export function coverOf({ extensions, logo }: Source): string | undefined {
  return extensions?.find(({ name }) => name === 'itunes:image')?.attributes?.href ?? logo;
}
