import { loadCrypto } from '../lazy.js';
import { selfOf, urlOf } from './links.js';
import type { Entry, Item, Source } from './records.js';

// Archives hold ids made from this namespace and these parts: changing either makes every such entry new again.
const UUID_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/** A version 5 UUID (RFC 9562 section 5.5) in the URL namespace, whose name is the JSON array of `parts`. */
export function uuidFrom(...parts: string[]): string {
  const hash = loadCrypto().createHash('sha1').update(UUID_NAMESPACE).update(JSON.stringify(parts)).digest();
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

/** The feed's id, or the one that stands in for it; undefined if nothing identifies the feed. */
export function feedIdOf(feed: Source | undefined): string | undefined {
  if (feed === undefined) return undefined;
  return feed.id || selfOf(feed.links) || urlOf(feed.links) || (feed.title ? idFromTitle(feed.title) : undefined);
}

/** `lastFeedId` is that of the last feed in the stream, to which a standalone entry does not belong. */
export function entryIdOf(entry: Entry, lastFeedId: string | undefined): string {
  if (entry.id) return entry.id;
  const feedId = entry.standalone ? undefined : lastFeedId;
  const url = urlOf(entry.links);
  if (url || entry.title) return uuidFrom('entry', feedId ?? '', url ?? '', entry.title ?? '');
  const text = [entry.summary?.value, entry.content?.value ?? entry.content?.src, entry.links[0]?.href];
  return uuidFrom('text', feedId ?? '', ...text.map((part) => part ?? ''));
}

/** The `source` id of a tombstone that came from no feed, so that it is not taken for the word of the feed it is in. */
export const NO_ORIGIN = 'urn:uuid:00000000-0000-0000-0000-000000000000';

/** RFC 6721 section 7: the feed that speaks for an item. */
export function originOf(item: Item, feedId: string | undefined): string | undefined {
  const origin = item.source?.id || feedId;
  return origin === NO_ORIGIN ? undefined : origin;
}
