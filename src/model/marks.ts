import { prefixPart } from '../xml/characters.js';
import { OWN_NS, OWN_PREFIX } from './namespaces.js';
import { withBinding, withUsedNamespaces } from './prefixes.js';
import type { AtomRecord, Feed } from './records.js';
import { getOwn, revised } from './shapes.js';

/**
 * Attributes of ours on a record:
 * - `inferred`, on a tombstone: no publisher sent it;
 * - `partial`, on a feed: it is a diff, so what it lacks has not been removed;
 * - `dropped`, on an archive: the date of the newest entry that `--since` has dropped.
 */
type Mark = 'inferred' | 'partial' | 'dropped';

export function markOf({ attributes, namespaces }: AtomRecord, mark: Mark): string | undefined {
  return namespaces?.[OWN_PREFIX] === OWN_NS ? attributes?.[`${OWN_PREFIX}:${mark}`] : undefined;
}

export function marked<Kind extends AtomRecord>(record: Kind, mark: Mark, value = 'true'): Kind {
  if ((getOwn(record.namespaces, OWN_PREFIX) ?? OWN_NS) !== OWN_NS) return record;
  return revised<AtomRecord>(record.kind, record, {
    attributes: { ...record.attributes, [`${OWN_PREFIX}:${mark}`]: value },
    namespaces: withBinding(record.namespaces, OWN_PREFIX, OWN_NS),
  }) as Kind;
}

/** A feed's marks speak of one document, and must not pass into another. */
export function unmarked(feed: Feed): Feed {
  if ((markOf(feed, 'partial') ?? markOf(feed, 'dropped')) === undefined) return feed;
  const others = Object.entries(feed.attributes ?? {}).filter(([name]) => prefixPart(name) !== OWN_PREFIX);
  const attributes = others.length > 0 ? Object.fromEntries(others) : undefined;
  return revised('feed', withUsedNamespaces({ ...feed, attributes }), {});
}
