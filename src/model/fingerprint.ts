import { digestOf } from '../base/digest.js';
import { guidOf } from './ids.js';
import type { AtomRecord, Entry } from './records.js';

// A record says some things twice: `url` and `links`, say. Its fingerprint has a digest of each derived value as it was
// written, so that a reader can tell which of the two has been edited since.

/** The places in a fingerprint. Saved records have them in this order. */
const FIELDS = [
  'timestamp',
  'url',
  'author',
  'id',
  'enclosure',
  'image',
  'duration',
  'title',
  'titleMarkup',
  'text',
] as const;

export type FingerprintedField = (typeof FIELDS)[number];
export type Digests = Record<FingerprintedField, string>;

/** Follows the digest of an author whom the record inherits. */
const INHERITED = '^';

const digestOfValue = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? digestOf(String(value)) : '';

/** An id is derived only where there is a guid, and a title only where there is markup. */
function digestsOf(record: AtomRecord): Digests {
  const entry = record as Entry;
  const { titleMarkup } = entry;
  return {
    timestamp: digestOfValue(entry.timestamp),
    url: digestOfValue(entry.url),
    author: digestOfValue(entry.author),
    id: record.kind === 'entry' && guidOf(record) !== undefined ? digestOfValue(entry.id) : '',
    enclosure: digestOfValue(entry.enclosure),
    image: digestOfValue(entry.image),
    duration: digestOfValue(entry.duration),
    title: titleMarkup ? digestOfValue(entry.title) : '',
    titleMarkup: digestOfValue(titleMarkup?.value),
    text: digestOfValue(entry.text),
  };
}

export function fingerprintOf(record: AtomRecord): string {
  const digests = digestsOf(record);
  if (digests.author && (record as Entry).authors.length === 0) digests.author += INHERITED;
  return FIELDS.slice(0, FIELDS.findLastIndex((field) => digests[field] !== '') + 1)
    .map((field) => digests[field])
    .join('.');
}

function digestIn(fingerprint: string, field: FingerprintedField): string {
  return fingerprint.split('.')[FIELDS.indexOf(field)] ?? '';
}

/** Whether the field had a derived value when the fingerprint was made. */
export const wasDerived = (fingerprint: string | undefined, field: FingerprintedField): boolean =>
  fingerprint !== undefined && digestIn(fingerprint, field) !== '';

export const wasAuthorInherited = (fingerprint: string): boolean => digestIn(fingerprint, 'author').endsWith(INHERITED);

/** The fields whose values are no longer those of the fingerprint. */
export function changedFieldsOf(record: AtomRecord, fingerprint: string): FingerprintedField[] {
  const [before, now] = [fingerprint.replace(INHERITED, '').split('.'), digestsOf(record)];
  return FIELDS.filter((field, place) => now[field] !== (before[place] ?? ''));
}
