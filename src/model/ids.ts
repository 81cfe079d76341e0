import { loadCrypto } from '../base/lazy.cjs';
import { asIri, hasScheme } from './iri.js';
import { selfOf, urlOf } from './links.js';
import { markOf } from './marks.js';
import { type Entry, type Extension, type FeedFormat, type Item, isLooseFormat, type Source } from './records.js';
import { writtenTitleOf } from './title.js';

// Archives hold ids made from this namespace and these parts: changing either makes every such entry new again.
const UUID_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/** A version 5 UUID (RFC 9562 section 5.5) in the URL namespace, whose name is the JSON array of `parts`. */
export function uuidFrom(...parts: string[]): string {
  const hash = loadCrypto().hash('sha1', Buffer.concat([UUID_NAMESPACE, Buffer.from(JSON.stringify(parts))]), 'buffer');
  hash.writeUInt8((hash.readUInt8(6) & 0x0f) | 0x50, 6);
  hash.writeUInt8((hash.readUInt8(8) & 0x3f) | 0x80, 8);
  return `urn:uuid:${hash.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`;
}

export function idFromTitle(title: string): string {
  return uuidFrom('feed', title);
}

export function idFromGuid(feedId: string | undefined, guid: string): string {
  return uuidFrom('guid', feedId ?? '', guid);
}

/** What the ids of a feed's entries are made from: its id, or what stands in for one, as written. */
export function idSeedOf(feed: Source | undefined): string | undefined {
  if (feed === undefined) return undefined;
  return (
    feed.id ||
    selfOf(feed.links) ||
    urlOf(feed.links) ||
    (feed.title ? idFromTitle(writtenTitleOf(feed) ?? '') : undefined)
  );
}

/** An Atom feed's id as written, else an IRI that stands in for one; undefined if nothing identifies the feed. */
export function feedIdOf(feed: (Source & { format?: FeedFormat }) | undefined): string | undefined {
  const seed = idSeedOf(feed);
  if (seed === undefined || (feed?.id && !isLooseFormat(feed.format))) return seed;
  return hasScheme(seed) ? asIri(seed) : uuidFrom('feed', writtenTitleOf(feed ?? {}) ?? '', seed);
}

const SPLIT_ID = /^urn:uuid:[\da-f]{8}-a70b-81be-/;

/** For one of several items under one id. A version 8 UUID with a fixed middle, by which later runs know the case. */
export function splitId(...parts: string[]): string {
  return uuidFrom('sibling', ...parts).replace(/-\w{4}-\w{4}-/, '-a70b-81be-');
}

export function isSplitId(id: string): boolean {
  return SPLIT_ID.test(id);
}

/** Whether `id` has the form of those that are made up here. */
export function looksMadeUp(id: string): boolean {
  return id.startsWith('urn:uuid:') && (id[23] === '5' || isSplitId(id));
}

/** Version 1 archives have `atom:guid` from RSS that stood in Atom's namespace. */
export const GUID_NAMES = ['guid', 'jsonfeed:id', 'atom:guid'];

/** An RSS item's guid or `rdf:about`, or a JSON Feed item's id, as written. */
export function guidOf({ extensions, attributes }: Pick<Item, 'extensions' | 'attributes'>): string | undefined {
  for (const { name, text } of extensions) if (GUID_NAMES.includes(name) && text?.trim()) return text.trim();
  for (const name in attributes) if (name.endsWith(':about')) return attributes[name]?.trim() || undefined;
  return undefined;
}

export const isGuidExtension = ({ name }: Extension): boolean => GUID_NAMES.includes(name);

/** `entry` with the guid of `other` in place of its own. */
export function withGuidOf(other: Entry, entry: Entry): Entry {
  const guids = other.extensions.filter(
    ({ name }) => name === 'guid' || (name === 'jsonfeed:id' && entry.namespaces?.jsonfeed),
  );
  return { ...entry, extensions: [...entry.extensions.filter((extension) => !isGuidExtension(extension)), ...guids] };
}

/** `lastSeed` is that of the last feed in the stream, to which a standalone entry does not belong. */
export function entryIdOf(entry: Entry, lastSeed: string | undefined): string {
  if (entry.id) return entry.id;
  const feedId = entry.standalone ? undefined : lastSeed;
  const url = urlOf(entry.links);
  if (url || entry.title) return uuidFrom('entry', feedId ?? '', url ?? '', writtenTitleOf(entry) ?? '');
  // Stored ids were made when an enclosure with no `url` attribute gave no link.
  const unread = entry.extensions.some(({ name, attributes }) => name === 'enclosure' && !attributes?.url);
  const link = entry.links.find(({ rel }) => rel !== 'enclosure' || !unread);
  const text = [entry.summary?.value, entry.content?.value ?? entry.content?.src, link?.href];
  return uuidFrom('text', feedId ?? '', ...text.map((part) => part ?? ''));
}

/** The `source` id of a tombstone that came from no feed, so that it is not taken for the word of the feed it is in. */
export const NO_ORIGIN = 'urn:uuid:00000000-0000-0000-0000-000000000000';

/** RFC 6721 section 7: the feed that speaks for an item. */
export function originOf(item: Item, feedId: string | undefined): string | undefined {
  const origin = item.source?.id || feedId;
  return origin === NO_ORIGIN ? undefined : origin;
}

/** All that a post may be called, but for its link. */
export const namesOf = (entry: Entry, idSeed: string | undefined): string[] =>
  [entryIdOf(entry, idSeed), guidOf(entry) ?? [], markOf(entry, 'alias') ?? []].flat();
