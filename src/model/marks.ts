import { isUnset, readable } from '../base/dates/dates.js';
import { prefixPart } from '../base/xml/characters.js';
import { OWN_NS, OWN_PREFIX } from './namespaces.js';
import { withBinding, withUsedNamespaces } from './prefixes.js';
import type { AtomRecord, Entry, Extension, Feed } from './records.js';
import { getOwn, revised } from './shapes.js';

/**
 * Attributes of ours on a record:
 * - `inferred`, on a tombstone: no publisher sent it;
 * - `hides`, on a tombstone: the owner has hidden the post, which these digests know under a new id;
 * - `alias`, on an entry: the id that its feed has given it since;
 * - `updated` and `published`, on an entry: a date of its publisher's that cannot be read;
 * - `tokens`, on an item: the lengths and digests of its private feed's tokens that it holds;
 * - `text`, on a stub: the digest of the text that it lacks;
 * - `partial`, on a feed: it is a diff, so what it lacks has not been deleted;
 * - `was`, on a copy: the addresses that its feed has had, by the user's word;
 * - `filter` and `hidden`, on a copy: the digest of its filter, and those of the posts that this has left out;
 * - `dates`, on a copy that is empty: when its undated posts were first seen;
 * - `archive`, on a feed: it is one;
 * - `adopted`, on an archive: another program wrote it first, and its head stays as it was;
 * - `dropped`, on an archive: the date of the newest entry that `--since` has dropped;
 * - `turnedAway`, on an archive: the digest of the last input for which it had no room;
 * - `removed`, on an archive: the digests of the names of feeds that its owner has removed;
 * - `bin`, on a feed: it is a trash;
 * - `trashed`, on an entry in a trash: when it went there; `undone`: it went there by an undo;
 * - `options`, on an archive: the options that it remembers.
 */
type Mark =
  | 'inferred'
  | 'hides'
  | 'removed'
  | 'archive'
  | 'adopted'
  | 'bin'
  | 'trashed'
  | 'undone'
  | 'alias'
  | 'updated'
  | 'published'
  | 'tokens'
  | 'text'
  | 'partial'
  | 'was'
  | 'filter'
  | 'hidden'
  | 'dates'
  | 'dropped'
  | 'turnedAway'
  | 'options';

/** The element of an archive's head that holds what it knows of one source. */
export const MEMORY = `${OWN_PREFIX}:memory`;

export function markOf({ attributes, namespaces }: AtomRecord, mark: Mark): string | undefined {
  return namespaces?.[OWN_PREFIX] === OWN_NS ? attributes?.[`${OWN_PREFIX}:${mark}`] : undefined;
}

/** The words of a mark that is a list. */
export const listMarkOf = (record: AtomRecord | undefined, mark: Mark): string[] =>
  (record && markOf(record, mark)?.split(' ').filter(Boolean)) ?? [];

export function withoutMark<Kind extends AtomRecord>(record: Kind, mark: Mark): Kind {
  if (markOf(record, mark) === undefined) return record;
  const { [`${OWN_PREFIX}:${mark}`]: _, ...others } = record.attributes ?? {};
  const attributes = Object.keys(others).length > 0 ? others : undefined;
  return revised<Kind>(record.kind, withUsedNamespaces({ ...record, attributes }), {});
}

export function marked<Kind extends AtomRecord>(record: Kind, mark: Mark, value = 'true'): Kind {
  if ((getOwn(record.namespaces, OWN_PREFIX) ?? OWN_NS) !== OWN_NS) return record;
  return revised<AtomRecord>(record.kind, record, {
    attributes: { ...record.attributes, [`${OWN_PREFIX}:${mark}`]: value },
    namespaces: withBinding(record.namespaces, OWN_PREFIX, OWN_NS),
  }) as Kind;
}

export function withOwnElements(feed: Feed, elements: readonly Extension[]): Feed {
  if (elements.length === 0 || (getOwn(feed.namespaces, OWN_PREFIX) ?? OWN_NS) !== OWN_NS) return feed;
  const namespaces = withBinding(feed.namespaces, OWN_PREFIX, OWN_NS);
  return revised('feed', feed, { extensions: [...feed.extensions, ...elements], namespaces });
}

/** A feed's marks and memory speak of one document, and must not pass into another. */
export function unmarked(feed: Feed): Feed {
  if (feed.namespaces?.[OWN_PREFIX] !== OWN_NS) return feed;
  const others = Object.entries(feed.attributes ?? {}).filter(([name]) => prefixPart(name) !== OWN_PREFIX);
  const attributes = others.length > 0 ? Object.fromEntries(others) : undefined;
  const extensions = feed.extensions.filter(({ name }) => name !== MEMORY);
  return revised('feed', withUsedNamespaces({ ...feed, attributes, extensions }), {});
}

/** For a feed that is published: what an archive or a copy keeps for itself is no reader's business. */
export function withoutMemory(feed: Feed): Feed {
  return isKeptArchive(feed) || (markOf(feed, 'was') ?? markOf(feed, 'filter')) !== undefined ? unmarked(feed) : feed;
}

/** Archives before release 0.5 have a mark only if they remember something. */
export function isKeptArchive(feed: Feed): boolean {
  return (
    (markOf(feed, 'archive') ?? markOf(feed, 'options') ?? markOf(feed, 'removed') ?? markOf(feed, 'bin')) !==
      undefined || feed.extensions.some(({ name }) => name === MEMORY)
  );
}

/** Of the head of a file that is merged into. */
export const isAdopted = (feed: Feed | undefined): boolean =>
  feed !== undefined && (markOf(feed, 'adopted') !== undefined || !isKeptArchive(feed));

/** Whether it holds what has left another file. */
export const isTrash = (feed: Feed | undefined): boolean => feed !== undefined && markOf(feed, 'bin') !== undefined;

/** Atom has no place for a date that cannot be read, though a person may make sense of it. */
export function withUnreadableDatesMarked(entry: Entry): Entry {
  return (['updated', 'published'] as const).reduce((result, field) => {
    const date = entry[field];
    return date && !readable(date) && !isUnset(date) ? marked(result, field, date) : result;
  }, entry);
}
