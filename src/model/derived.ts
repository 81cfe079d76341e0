import { readable, secondsOf } from '../base/dates/dates.js';
import { attachmentsOf, enclosureOf, imageOf } from './attachments.js';
import { durationOf } from './enclosures.js';
import { fingerprintOf, wasDerived } from './fingerprint.js';
import { urlOf } from './links.js';
import { fullTextOf } from './plain-text.js';
import type { AtomRecord, Entry, Feed, Item, Person, Source } from './records.js';
import { revised } from './shapes.js';

/** The feed that an item inherits from: the last one in the stream, unless the item stood alone. */
export function feedOf(item: Item, lastFeed: Feed | undefined): Feed | undefined {
  return item.standalone ? undefined : lastFeed;
}

/** RFC 4287 section 4.2.1. */
export function authorsOf(entry: Entry, feed: Feed | undefined): Person[] {
  if (entry.authors.length > 0) return entry.authors;
  return entry.source?.authors?.length ? entry.source.authors : (feedOf(entry, feed)?.authors ?? []);
}

/** The date that a record is compared by; undefined if it is undated. */
export function dateOf(record: AtomRecord): string | undefined {
  if (record.kind === 'deleted-entry') return readable(record.when);
  return readable(record.updated) ?? (record.kind === 'entry' ? readable(record.published) : undefined);
}

/** Adds the derived fields, which come last, to a record that has none. */
export function derive<Kind extends AtomRecord>(record: Kind, feed?: Feed): Kind {
  let timestamp: number | undefined;
  if (record.kind === 'deleted-entry') timestamp = secondsOf(record.when);
  else {
    const url = urlOf(record.links);
    const author = (record.kind === 'entry' ? authorsOf(record, feed) : record.authors)[0]?.name;
    if (url !== undefined) record.url = url;
    if (author !== undefined) record.author = author;
    timestamp = secondsOf(record.updated) ?? (record.kind === 'entry' ? secondsOf(record.published) : undefined);
  }
  if (timestamp !== undefined) record.timestamp = timestamp;
  // Values that are the user's own would pass for edits of a record with a fingerprint.
  const hasOwnValues = record.kind === 'entry' && hasUsersValues(record);
  if (record.kind === 'entry') {
    const attachments = attachmentsOf(record);
    const enclosure = record.enclosure ?? enclosureOf(record, attachments);
    const image = record.image ?? imageOf(record, attachments);
    if (enclosure !== undefined) record.enclosure = enclosure;
    if (image !== undefined) record.image = image;
    const duration = record.duration ?? durationOf(record);
    if (duration !== undefined) record.duration = duration;
  }
  if (record.fingerprint !== undefined) delete record.fingerprint;
  if (!hasOwnValues) record.fingerprint = fingerprintOf(record);
  return record;
}

function hasUsersValues({ enclosure, image, duration, text, fingerprint }: Entry): boolean {
  const hasOwnText = typeof text === 'string' && !wasDerived(fingerprint, 'text');
  return typeof enclosure === 'string' || typeof image === 'string' || typeof duration === 'number' || hasOwnText;
}

/** The entry with the field of `atom2json --text`. */
export function withText(entry: Entry): Entry {
  const result = revised('entry', entry, { text: fullTextOf(entry) });
  if (result.fingerprint !== undefined) result.fingerprint = fingerprintOf(result);
  return result;
}

/** The derived fields, as changes that remove them. Records of earlier releases may have an `enclosure`, `image` or `duration` of the user's, which stays. */
export function underived(record: AtomRecord): Partial<Omit<Entry, 'kind'>> {
  if (record.kind !== 'entry' || (record.enclosure ?? record.image ?? record.duration) === undefined)
    return NOT_DERIVED;
  const { enclosure, image, duration } = record;
  return {
    ...NOT_DERIVED,
    enclosure: enclosure === enclosureOf(record) ? undefined : enclosure,
    image: image === imageOf(record) ? undefined : image,
    duration: duration === durationOf(record) ? undefined : duration,
  };
}

/** Whether a merge made this feed. */
export function isMergedFeed(feed: Source | undefined): boolean {
  return feed?.generator?.name === MERGE_GENERATOR;
}

export const MERGE_GENERATOR = 'atom-merge';

export const NOT_DERIVED = { url: undefined, author: undefined, timestamp: undefined };
