import { dateFromSeconds, secondsOf } from '../../base/dates/dates.js';
import type { Position } from '../../base/diagnostics.js';
import { AtompipeError } from '../../base/diagnostics.js';
import type { JsonObject } from '../../base/json.js';
import { attachmentsOf, enclosureOf, imageOf } from '../../model/attachments.js';
import { authorsOf, dateOf } from '../../model/derived.js';
import { durationOf } from '../../model/enclosures.js';
import type { FingerprintedField } from '../../model/fingerprint.js';
import { changedFieldsOf, fingerprintOf, wasAuthorInherited, wasDerived } from '../../model/fingerprint.js';
import { guidOf, isGuidExtension } from '../../model/ids.js';
import { fullTextOf, plainTextOf } from '../../model/plain-text.js';
import type { AtomRecord, DeletedEntry, Entry, Feed } from '../../model/records.js';
import {
  addEnclosure,
  setAuthor,
  setDate,
  setDuration,
  setEnclosure,
  setImage,
  setText,
  setUrl,
} from '../../model/setters.js';
import { unwrapped } from '../../model/title.js';

// Brings a record's derived fields and the fields that they come from into agreement, by where the record is from:
// - with a fingerprint, the one of the two that has been edited wins;
// - written by hand, the two add up;
// - saved by a release that wrote no fingerprint, the field that the other comes from wins.

export interface EditContext {
  /** The JSON as it was given, with its nulls. */
  given: JsonObject;
  feed: Feed | undefined;
  /** The JSON of that feed had an `author`. */
  feedHadAuthor: boolean;
  locate(): Position;
  warnOfIgnored(field: string, value: string | number, from: string): void;
}

const LISTS = ['authors', 'contributors', 'categories', 'links', 'extensions'];

/** Our own records always have their kind and their lists. */
export function isSavedWithoutFingerprint(given: JsonObject): boolean {
  const lists = given.kind === 'deleted-entry' ? ['links', 'extensions'] : LISTS;
  return Boolean(given.kind) && typeof given.fingerprint !== 'string' && lists.every((list) => given[list]);
}

function dateOfTimestamp(timestamp: number | undefined, { locate }: EditContext): string | undefined {
  const date = timestamp === undefined ? undefined : dateFromSeconds(timestamp);
  if (date !== undefined || timestamp === undefined) return date;
  throw new AtompipeError('bad-record', `.timestamp ${timestamp} is past the year 9999: it counts seconds`, locate());
}

type LaterField = 'enclosure' | 'image' | 'duration' | 'text';

/** Records of the first releases may have these keys with any type. Gives the values that have the right one. */
function laterFieldsOf({ enclosure, image, duration, text }: Entry): Pick<Entry, LaterField> {
  const ifText = (value: unknown): string | undefined => (typeof value === 'string' && value) || undefined;
  const seconds = typeof duration === 'number' ? duration : undefined;
  return { enclosure: ifText(enclosure), image: ifText(image), duration: seconds, text: ifText(text) };
}

/** Leaves the derived fields to be made again. A value of another type is the user's own, and stays. */
function clearLaterFields(entry: Entry): void {
  for (const field of ['enclosure', 'image'] as const) if (typeof entry[field] === 'string') entry[field] = undefined;
  if (typeof entry.duration === 'number') entry.duration = undefined;
}

function applyEdits(record: AtomRecord, fingerprint: string, context: EditContext): void {
  const { given, feed } = context;
  const changed = changedFieldsOf(record, fingerprint);
  // A key that was deleted is no edit, so that jq can pick fields. A null is one.
  const isEdited = (field: FingerprintedField): boolean => changed.includes(field) && given[field] !== undefined;
  if (isEdited('timestamp')) setDate(record, dateOfTimestamp(record.timestamp, context));
  if (record.kind === 'deleted-entry') return;
  if (isEdited('titleMarkup') && record.titleMarkup && wasDerived(fingerprint, 'title') && !isEdited('title'))
    record.title = unwrapped(plainTextOf(record.titleMarkup));
  const hasLostAuthor =
    record.kind === 'entry' &&
    !context.feedHadAuthor &&
    authorsOf(record, feed).length === 0 &&
    wasAuthorInherited(fingerprint);
  if (isEdited('author') || hasLostAuthor) setAuthor(record, record.author || undefined);
  if (record.kind === 'entry') applyEntryEdits(record, isEdited, fingerprint);
  // Last, as relative addresses in the entry are found by its old one.
  if (isEdited('url') || given.links === undefined) setUrl(record, record.url || undefined);
}

function applyEntryEdits(entry: Entry, isEdited: (field: FingerprintedField) => boolean, fingerprint: string): void {
  const values = laterFieldsOf(entry);
  const isSet = (field: LaterField): boolean => isEdited(field) && (values[field] !== undefined || !entry[field]);
  if (isSet('enclosure')) setEnclosure(entry, values.enclosure);
  if (isSet('image')) setImage(entry, values.image);
  if (isSet('duration')) setDuration(entry, values.duration);
  if (isSet('text')) setText(entry, values.text);
  // RSS and JSON Feed write the guid as the id.
  if (isEdited('id') && entry.id && guidOf(entry) !== undefined && wasDerived(fingerprint, 'id')) removeGuid(entry);
  clearLaterFields(entry);
  if (typeof entry.text === 'string') refreshText(entry);
}

function removeGuid(entry: Entry): void {
  entry.extensions = entry.extensions.filter((extension) => !isGuidExtension(extension));
  for (const name in entry.attributes) if (name.endsWith(':about')) delete entry.attributes[name];
}

function refreshText(entry: Entry): void {
  entry.text = fullTextOf(entry);
  entry.fingerprint = fingerprintOf(entry);
}

function fillDate(record: AtomRecord, context: EditContext): void {
  const [{ timestamp }, ownDate] = [record, dateOf(record)];
  if (timestamp === undefined) return;
  if (ownDate === undefined) setDate(record, dateOfTimestamp(timestamp, context));
  else if (Math.floor(timestamp) !== secondsOf(ownDate)) {
    const from = record.kind === 'deleted-entry' ? 'when' : ownDate === record.updated ? 'updated' : 'published';
    context.warnOfIgnored('timestamp', timestamp, from);
  }
}

function addUp(record: Exclude<AtomRecord, DeletedEntry>, { feed, warnOfIgnored }: EditContext): void {
  const { url, author } = record;
  const authors = record.kind === 'entry' ? authorsOf(record, feed) : record.authors;
  if (author && !authors.some(({ name }) => name === author)) record.authors.unshift({ name: author });
  if (url && !record.links.some(({ rel, href }) => rel === 'alternate' && href === url))
    record.links.unshift({ href: url, rel: 'alternate' });
  if (record.kind !== 'entry') return;
  const { enclosure, image, duration, text } = laterFieldsOf(record);
  if (enclosure && !attachmentsOf(record).some(({ url }) => url === enclosure)) addEnclosure(record, enclosure);
  if (image && image !== imageOf(record)) setImage(record, image);
  if (duration !== undefined && duration !== durationOf(record)) setDuration(record, duration);
  clearLaterFields(record);
  if (text === undefined) return;
  if (text !== fullTextOf(record) && !record.content) record.content = { type: 'text', value: text };
  else if (text !== fullTextOf(record)) warnOfIgnored('text', text, 'content');
  refreshText(record);
}

/** A value that differs may be a key of the user's own from before we had that field, so it stays in JSON output. */
function keepAsSaved(record: Exclude<AtomRecord, DeletedEntry>, { feed, warnOfIgnored }: EditContext): void {
  const { url, author } = record;
  const authors = record.kind === 'entry' ? authorsOf(record, feed) : record.authors;
  if (author !== undefined && authors.length === 0) record.authors = [{ name: author }];
  else if (author !== undefined && author !== authors[0]?.name && authors !== feed?.authors)
    warnOfIgnored('author', author, 'authors');
  if (url !== undefined && url !== record.id && !record.links.some(({ href }) => href === url))
    warnOfIgnored('url', url, 'links');
  if (record.kind !== 'entry') return;
  const { enclosure, image, duration, text } = laterFieldsOf(record);
  if (enclosure && !enclosureOf(record)) warnOfIgnored('enclosure', enclosure, 'links');
  if (image && !imageOf(record)) warnOfIgnored('image', image, 'extensions');
  if (duration !== undefined && !durationOf(record)) warnOfIgnored('duration', duration, 'extensions');
  if (text !== undefined && text !== fullTextOf(record)) warnOfIgnored('text', text, 'content');
  else if (text !== undefined) refreshText(record);
}

/** `record` is fresh from the check of its fields, and is changed in place. */
export function reconcileFields(record: AtomRecord, context: EditContext): void {
  if (record.fingerprint !== undefined) {
    applyEdits(record, record.fingerprint, context);
    return;
  }
  fillDate(record, context);
  if (record.kind !== 'deleted-entry')
    (isSavedWithoutFingerprint(context.given) ? keepAsSaved : addUp)(record, context);
}
