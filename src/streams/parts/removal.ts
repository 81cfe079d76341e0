import { later } from '../../base/dates/dates.js';
import { AtompipeError, quote } from '../../base/diagnostics.js';
import { digestOf } from '../../base/digest.js';
import { groupBy } from '../../base/order.js';
import type { Collection } from '../../decide/collection.js';
import { entryOf } from '../../decide/records.js';
import type { InputDocument, Version } from '../../decide/versions.js';
import { dateOf } from '../../model/derived.js';
import { feedsBehind, keysOfName, nameKeyOf, nameKeysOf } from '../../model/description.js';
import { edited } from '../../model/edit.js';
import { hidingKeysOf } from '../../model/identity/same-post.js';
import { traitsOf } from '../../model/identity/traits.js';
import { namesOf } from '../../model/ids.js';
import { isKeptArchive, listMarkOf, MEMORY, marked } from '../../model/marks.js';
import type { DeletedEntry, Feed, Source } from '../../model/records.js';
import { withParts } from '../../model/source.js';

// What an owner takes out of an archive by name: the posts of a feed, or one post.

const MOST_NAMES_LISTED = 100;

/** Every description that the inputs have of each origin. */
function sourcesIn(collection: Collection): Source[] {
  const heads = collection.documents.flatMap(({ feed, feedId }) => (feed ? feedsBehind(feed, feedId) : []));
  const described = new Set(heads.map(({ id }) => id));
  const others = collection.versions.filter(({ origin, hasSource }) => hasSource && !described.has(origin));
  return [...heads, ...others.flatMap((version) => entryOf(version).source ?? [])];
}

const nameOf = ({ title, id }: Source): string => (title ? `${quote(title)} (${id})` : `${id}`);
const listOf = (sources: readonly Source[]): string => {
  const names = [...new Set(sources.map(nameOf))].sort();
  return names.slice(0, MOST_NAMES_LISTED).join(', ') + (names.length > MOST_NAMES_LISTED ? ', and more' : '');
};

/** The feeds that go, with the digests of all their names. An archive notes those, so that the same command can be run again. */
export function feedsNamed(names: readonly string[], collection: Collection): Map<string | undefined, string[]> {
  const sources = names.length > 0 ? sourcesIn(collection) : [];
  const removed = collection.documents.flatMap(({ feed }) => listMarkOf(feed, 'removed'));
  const origins = names.flatMap((name) => {
    const keys = keysOfName(name);
    const found = sources.filter((source) => nameKeysOf(source).some((key) => keys.includes(key)));
    if (found.length === 0 && !keys.some((key) => removed.includes(digestOf(key))))
      throw new AtompipeError(
        'no-such-feed',
        `no feed is called ${quote(name)}; there are: ${listOf(sources) || 'none'}`,
      );
    if (new Set(found.map(({ id }) => id)).size > 1)
      throw new AtompipeError(
        'no-such-feed',
        `${quote(name)} fits several feeds; name one by its address: ${listOf(found)}`,
      );
    return found.map(({ id }) => id);
  });
  const named = groupBy(
    sources.filter(({ id }) => origins.includes(id)),
    ({ id }) => id,
  );
  return new Map(Array.from(named, ([id, all]) => [id, all.flatMap(nameKeysOf).map(digestOf)]));
}

export function withoutFeeds(head: Feed, feeds: ReadonlyMap<string | undefined, string[]>): Feed {
  if (feeds.size === 0) return head;
  // Only that a feed has moved is remembered: its posts, if they are merged back, are known by its first address.
  const extensions = head.extensions.flatMap((extension) => {
    const { of = '', movedTo } = extension.attributes ?? {};
    if (extension.name !== MEMORY || !feeds.has(of)) return extension;
    return movedTo ? { ...extension, attributes: { of, movedTo } } : [];
  });
  const digests = new Set([...listMarkOf(head, 'removed'), ...[...feeds.values()].flat()]);
  return marked(edited(head, { extensions }), 'removed', [...digests].sort().join(' '));
}

/** A link counts only if no post has that id or guid. */
function postsNamed(name: string, collection: Collection): Version[] {
  const byId = collection.versions.filter((version) => [version.id, version.guid, version.alias].includes(name));
  const hasLink = (version: Version): boolean => nameKeyOf(entryOf(version).url ?? '') === nameKeyOf(name);
  return byId.length > 0 || !name ? byId : collection.versions.filter(hasLink);
}

/** Only an archive hides a post. In any other feed, this is a plain retraction. */
function hidingTombstone(version: Version, ref: string, now: string): DeletedEntry {
  const [entry, { feed, idSeed }] = [entryOf(version), version.document];
  const names = namesOf(entry, idSeed);
  const { standalone, lang, source, namespaces, url = [] } = entry;
  const when = later(now, dateOf(entry));
  const keys = [...hidingKeysOf(traitsOf(entry)), ...[names, url].flat().map((name) => digestOf(nameKeyOf(name)))];
  const bare: DeletedEntry = { kind: 'deleted-entry', standalone, ref, when, lang, links: [], extensions: [] };
  const plain = withParts(bare, { source }, namespaces);
  return feed && isKeptArchive(feed) ? marked(plain, 'hides', [...new Set(keys)].join(' ')) : plain;
}

/** A tombstone for each post that these name, and for the id that its feed gives it now. */
export function hidingTombstones(
  names: readonly string[],
  collection: Collection,
  now: string,
): [DeletedEntry, InputDocument][] {
  return names.flatMap((name) => {
    const versions = postsNamed(name, collection);
    const count = new Set(versions.map(({ origin, id }) => `${origin} ${id}`)).size;
    if (
      count === 0 &&
      !collection.tombstones.some(({ ref, hides }) => ref === name || hides?.includes(digestOf(nameKeyOf(name))))
    )
      throw new AtompipeError(
        'no-such-post',
        `no post has the id, guid or link ${quote(name)}; atom2json -e shows them`,
      );
    if (count > 1 && versions.some(({ id }) => id !== name)) {
      const ids = versions.slice(0, MOST_NAMES_LISTED).map(({ id }) => id);
      throw new AtompipeError(
        'no-such-post',
        `${quote(name)} fits ${count} posts; name one by its id: ${ids.join(', ')}`,
      );
    }
    return versions.flatMap((version) =>
      [version.id, version.alias ?? []]
        .flat()
        .map((ref): [DeletedEntry, InputDocument] => [hidingTombstone(version, ref, now), version.document]),
    );
  });
}
