import { groupBy, groupsOf } from '../../base/order.js';
import { isSplitId, splitId } from '../ids.js';
import { isGlobalId } from '../iri.js';
import type { Entry } from '../records.js';
import type { PostKey } from './key.js';
import { idLabel, ownLabel } from './labels.js';
import { paired } from './pairing.js';
import type { Occurrence, Post } from './post.js';
import type { PostIndex } from './post-index.js';
import type { Renames } from './renames.js';
import { exactKeyOf, headingOf, textOf } from './traits.js';

// Some feeds give several items one guid, or have no guids and repeat a link and title. Each such item gets a split id.

/**
 * How far the ids of a document can be trusted:
 * - `stored`: an archive, whose entries were told apart before;
 * - `final`: entries that were told apart before, on their way into an archive;
 * - `atom`: equal ids are revisions of one entry (RFC 4287 section 4.1.1);
 * - `loose`: one RSS or JSON Feed document, where equal ids are different items unless they look the same;
 * - `mixed`: records with no feed, perhaps of several snapshots, where equal ids are different items if their links are.
 */
export type Trust = 'stored' | 'final' | 'atom' | 'loose' | 'mixed';

/** The first outlasts an edit of the text; the second is for items that nothing else tells apart. */
export function splitIdsOf(sharedId: string, entry: Entry): [string, string] {
  const { link, title, date } = headingOf(entry);
  const withText = splitId(sharedId, link, title, date, textOf(entry));
  return [link || title ? splitId(sharedId, link, title, date) : withText, withText];
}

function postsWithIdOf<Version extends PostKey>(version: Version, index: PostIndex<Version>): Post<Version>[] {
  const { id, guid } = version;
  const isScoped = guid === undefined || !isGlobalId(guid);
  // Version 1 archives do not keep a guid that served as the id.
  const labels = new Set([id, guid ?? id].map(idLabel));
  const namesakes = [...labels].flatMap((label) => index.namesakesOf(version, label));
  return isScoped ? [...index.under(ownLabel(version), version), ...namesakes] : namesakes;
}

/** The items that a document has under one guid or made-up id, each with the known post that it is. */
export function itemsUnderOneId<Version extends PostKey>(
  group: readonly Version[],
  trust: Trust,
  index: PostIndex<Version>,
  renames: Renames<Version> | undefined,
): Occurrence<Version>[] {
  const itemKeyOf = (version: Version): string => {
    const hasOwnId = isSplitId(version.id) || (trust === 'atom' && version.guid !== undefined);
    if (group.length === 1 || hasOwnId) return version.id;
    const traits = index.traitsOf(version);
    return (trust === 'mixed' && traits.link) || exactKeyOf(traits);
  };
  const items = groupsOf(group, itemKeyOf).map((versions) => ({ first: versions[0] as Version, versions }));
  const first = group[0] as Version;
  const known = items.flatMap((item) => postsWithIdOf(item.first, index));
  if (items.length === 1 && ![first, ...known].some(({ id }) => isSplitId(id))) {
    const post = known.find(({ id }) => id === first.id) ?? known[0];
    if (!post || !renames?.reusesId(first, post)) return [{ first, versions: group, post }];
  }
  const traits = new Map(items.map((item) => [item, index.traitsOf(item.first)]));
  const splitIds = new Map(items.map((item) => [item, splitIdsOf(item.first.id, index.entryOf(item.first))]));
  const bySplitId = new Map<(typeof items)[number], Post<Version>>();
  for (const [item, own] of traits) {
    const { id } = item.first;
    const posts = (isSplitId(id) ? [id] : (splitIds.get(item) ?? [])).flatMap((split) =>
      index.withId(split, item.first),
    );
    const post = posts.find(({ latest }) => isSplitId(id) || index.traitsOf(latest).content === own.content);
    if (post) bySplitId.set(item, post);
    known.push(...posts);
  }
  const knownTraits = new Map([...new Set(known)].map((post) => [post, index.traitsOf(post.latest)]));
  // An item that came with a split id has been told from the others by a run that saw them all.
  const pairs = paired(traits, knownTraits, bySplitId, (item) => !isSplitId(item.first.id));
  const alike = groupBy([...traits], ([, { link, title, date }]) => [link, title, date].join('\0'));
  return [...alike.values()].flatMap((same) =>
    same.map(([item]) => ({
      ...item,
      splitIds: splitIds.get(item)?.slice(same.length > 1 ? 1 : 0),
      post: pairs.get(item),
    })),
  );
}
