import { enclosureLinksOf } from './attachments.js';
import { feedIdOf } from './ids.js';
import { withUsedNamespaces } from './prefixes.js';
import type { Entry, Extension, Feed, FeedTrailer, Source } from './records.js';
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
  const extensions = feed.extensions.filter((extension) => !isNewAddress(extension));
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

/** What a show says for all its episodes: a warning, a wish not to be listed, and who is paid. */
const FOR_EACH_EPISODE = ['itunes:explicit', 'itunes:block', 'podcast:value'];

/** In a merged feed, an app would take these from that feed, for every show alike. */
export function elementsOfShow({ source, extensions }: Entry, feed: Feed): Extension[] {
  const cover = source && coverOf(source);
  const artwork = cover && cover !== coverOf(feed) ? [{ name: 'itunes:image', attributes: { href: cover } }] : [];
  const said =
    source?.id === feedIdOf(feed)
      ? []
      : (source?.extensions?.filter(({ name }) => FOR_EACH_EPISODE.includes(name)) ?? []);
  return [...artwork, ...said].filter(({ name }) => !extensions.some((own) => own.name === name));
}

/** What Apple's directory requires of a show, and others with it. */
export function lacksOfShow({ title, subtitle, lang, extensions }: Feed): string[] {
  const has = (wanted: string): boolean => extensions.some(({ name }) => name === wanted);
  const required = {
    title,
    'description (subtitle)': subtitle?.value,
    'language (lang)': lang || has('language'),
    'itunes:image (image)': has('itunes:image'),
    'itunes:category': has('itunes:category'),
    'itunes:explicit': has('itunes:explicit'),
  };
  return Object.entries(required).flatMap(([name, value]) => (value ? [] : name));
}

export function lacksOfEpisode(entry: Entry): string[] {
  const [file] = enclosureLinksOf(entry);
  return [
    ...(entry.title ? [] : ["an episode's title"]),
    ...(Number(file?.length) > 0 ? [] : ["an enclosure's length"]),
  ];
}
