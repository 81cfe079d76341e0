import { groupBy, groupsOf } from '../../base/order.js';
import { isSplitId, splitId } from '../ids.js';
import { isGlobalId } from '../iri.js';
import type { Entry } from '../records.js';
import type { PostKey } from './key.js';
import { idLabel, ownLabel } from './labels.js';
import { paired } from './pairing.js';
import type { Occurrence, Post } from './post.js';
import type { PostIndex } from './post-index.js';
import type { Traits } from './traits.js';
import { conflict, exactKeyOf, extrasOf, headingOf, textOf } from './traits.js';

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

/** The first outlasts an edit of the text. The others are for items that only their texts, or their extensions, tell apart. */
export function splitIdsOf(sharedId: string, entry: Entry): [string, string, string] {
  const { link, title, date } = headingOf(entry);
  const withText = splitId(sharedId, link, title, date, textOf(entry));
  return [
    link || title ? splitId(sharedId, link, title, date) : withText,
    withText,
    splitId(withText, extrasOf(entry)),
  ];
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
): Occurrence<Version>[] {
  const itemKeyOf = (version: Version): string => {
    const hasOwnId = isSplitId(version.id) || (trust === 'atom' && version.guid !== undefined);
    if (group.length === 1 || hasOwnId) return version.id;
    const traits = index.traitsOf(version);
    return (trust === 'mixed' && traits.link) || exactKeyOf(traits) + traits.extras;
  };
  const items = groupsOf(group, itemKeyOf).map((versions) => ({ first: versions[0] as Version, versions }));
  const first = group[0] as Version;
  const known = items.flatMap((item) => postsWithIdOf(item.first, index));
  if (items.length === 1 && ![first, ...known].some(({ id }) => isSplitId(id))) {
    const post = known.find(({ id }) => id === first.id) ?? known[0];
    if (!post || !index.isAnotherPost(first, post)) return [{ first, versions: group, post }];
  }
  const traits = new Map(items.map((item) => [item, index.traitsOf(item.first)]));
  const splitIds = new Map(items.map((item) => [item, splitIdsOf(item.first.id, index.entryOf(item.first))]));
  const bySplitId = new Map<(typeof items)[number], Post<Version>>();
  for (const [item, own] of traits) {
    const { id } = item.first;
    const posts = (isSplitId(id) ? [id] : (splitIds.get(item) ?? [])).flatMap((split) =>
      index.withId(split, item.first),
    );
    const isAlike = ({ content, extras }: Traits): boolean => content === own.content && !conflict(extras, own.extras);
    const post = posts.find(({ latest }) => isSplitId(id) || isAlike(index.traitsOf(latest)));
    if (post) bySplitId.set(item, post);
    known.push(...posts);
  }
  const knownTraits = new Map([...new Set(known)].map((post) => [post, index.traitsOf(post.latest)]));
  // An item that came with a split id has been told from the others by a run that saw them all.
  const pairs = paired(traits, knownTraits, bySplitId, (item) => !isSplitId(item.first.id));
  const alike = groupBy([...traits], ([, { link, title, date }]) => [link, title, date].join('\0'));
  return [...alike.values()].flatMap((same) =>
    groupsOf(same, ([, { content }]) => content).flatMap((twins) =>
      twins.map(([item]) => ({
        ...item,
        hasTwin: twins.length > 1,
        splitIds: splitIds.get(item)?.slice(twins.length > 1 ? 2 : same.length > 1 ? 1 : 0),
        post: pairs.get(item),
      })),
    ),
  );
}

/** So many entries under one Atom id are each compared with the others. Of more, those with one link are one post. */
const MOST_COMPARED = 16;

/** The posts that an Atom document has under one id, each with its revisions and with the known post that it is. */
export function entriesUnderOneId<Version extends PostKey>(
  group: readonly Version[],
  index: PostIndex<Version>,
  aliased: (version: Version) => Post<Version>[],
): Occurrence<Version>[] {
  const first = group[0] as Version;
  const pageOf = (version: Version): string => index.traitsOf(version).page;
  const isRevisionOf = (version: Version, revisions: Version[]): boolean =>
    !revisions.every((other) => index.isAnotherPost(version, { first: other, latest: other }));
  let posts: Version[][] = [];
  for (const version of group.slice(0, MOST_COMPARED)) {
    const revisions = posts.find((each) => isRevisionOf(version, each));
    if (revisions) revisions.push(version);
    else posts.push([version]);
  }
  if (group.length > MOST_COMPARED) posts = posts.length > 1 ? groupsOf(group, pageOf) : [[...group]];

  // Each post but the first that was met under an id has that id as its alias.
  const named = index.namesakesOf(first, idLabel(first.id));
  const own = index.find(first);
  const known = [...new Set([...(own ? [own, ...named] : []), ...aliased(first)])];
  const isOnlyPair = posts.length === 1 && known.length <= 1;
  const byPage = groupBy(isOnlyPair ? [] : known, ({ latest }) => pageOf(latest));
  const taken = new Set<Post<Version>>();
  const take = (version: Version, candidates: readonly Post<Version>[] = []): Post<Version> | undefined => {
    const post = candidates.find((each) => !taken.has(each) && !index.isAnotherPost(version, each));
    if (post) taken.add(post);
    return post;
  };
  const items = posts.map((versions) => ({ first: versions[0] as Version, versions }));
  const ofSamePage = items.map((item) => (isOnlyPair ? undefined : take(item.first, byPage.get(pageOf(item.first)))));
  return items.map((item, at) => {
    // Among several, an entry with a new link is a new post.
    const post = ofSamePage[at] ?? (posts.length === 1 ? take(item.first, known) : undefined);
    if (post) return { ...item, post, isRenamed: !named.includes(post) };
    return { ...item, hasTakenId: posts.length > 1 || known.length > 0 };
  });
}
