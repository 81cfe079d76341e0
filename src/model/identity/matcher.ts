import { groupBy, groupsOf } from '../../base/order.js';
import { idFromGuid, isSplitId } from '../ids.js';
import { type Feed, isLooseFormat } from '../records.js';
import { hasLooseId, type PostKey } from './key.js';
import { aliasLabel, formerIds, formerLabels, idLabel, ownLabel, placeLabel, scopeOf } from './labels.js';
import { type Match, newPost, type Occurrence, type Post } from './post.js';
import type { IndexOptions } from './post-index.js';
import { areOfOneFeed, PostIndex } from './post-index.js';
import type { Renames } from './renames.js';
import { entriesUnderOneId, itemsUnderOneId, splitIdsOf, type Trust } from './shared-ids.js';
import { agree, conflict } from './traits.js';

export function trustOf(feed: Feed | undefined): Trust {
  return feed === undefined ? 'mixed' : isLooseFormat(feed.format) ? 'loose' : 'atom';
}

export interface MatchOptions<Version extends PostKey> extends IndexOptions<Version> {
  /** The ids that tombstones name, and of those the ones that a publisher has given up. */
  refs?: ReadonlySet<string>;
  retired?: ReadonlySet<string>;
  /** Without it, a new id is a new post. */
  renames?: Renames<Version>;
}

/** What is known of a document beside its entries. */
export interface DocumentFacts {
  trust: Trust;
  /** If there is an archive: the ids that an earlier release may have given this feed. */
  formerOrigins?: readonly string[];
  /** It comes from a new address. */
  hasMoved?: boolean;
}

/** The one rule of which versions are one post. In doubt, they are not. docs/merging.md has it in words. */
export class PostMatcher<Version extends PostKey> {
  readonly #index: PostIndex<Version>;

  constructor(private readonly options: MatchOptions<Version>) {
    this.#index = new PostIndex(options);
  }

  /** The post of each version of one document, in their order. Give archives first, and later snapshots later. */
  identified(versions: readonly Version[], facts: DocumentFacts): Match<Version>[] {
    if (facts.trust === 'stored' || facts.trust === 'final') return versions.map((each) => this.#byId(each, facts));
    const matches = this.#byAnyName(versions, facts);
    const byVersion = new Map(matches.map((match) => [match.version, match]));
    return versions.map((version) => byVersion.get(version) as Match<Version>);
  }

  /** The posts that were stored under another id than their source now calls them by. */
  aliased(id: string, origin: string | undefined, version?: Version): Post<Version>[] {
    const { renames, retired } = this.options;
    const namesakes = renames ? this.#index.under(idLabel(id), version) : [];
    const underOtherScheme = namesakes.filter((post) => post.id !== id && post.latest.origin === origin);
    const aliased = this.#index.hasAliases ? this.#index.under(aliasLabel(origin, id)) : [];
    return [...aliased, ...underOtherScheme].filter((post) => !retired?.has(post.id));
  }

  #byId(version: Version, { trust }: DocumentFacts): Match<Version> {
    const isStored = trust === 'stored';
    const post = this.#index.find(version, true) ?? newPost(version.id, version, isStored);
    this.#add(version, post, false, isStored);
    return { version, post, isRenamed: false };
  }

  #byAnyName(versions: readonly Version[], facts: DocumentFacts): Match<Version>[] {
    const [strict, loose] = [versions.filter((each) => !hasLooseId(each)), versions.filter(hasLooseId)];
    const [{ renames }, { trust, formerOrigins, hasMoved = false }] = [this.options, facts];
    const listed = new Set(strict.map(({ id }) => id));
    // A post that the feed lists under its first id is not also the one that has its alias.
    const isUnlisted = (post: Post<Version>): boolean => !listed.has(post.id);
    const byId = [
      ...groupsOf(strict, ({ origin, id }) => `${origin} ${id}`).flatMap((group) =>
        entriesUnderOneId(group, this.#index, (first) => this.aliased(first.id, first.origin).filter(isUnlisted)),
      ),
      ...groupsOf(loose, (version) => `${scopeOf(version.origin)} ${ownLabel(version)}`).flatMap((group) =>
        itemsUnderOneId(group, trust, this.#index),
      ),
    ];
    const byName = this.#underOtherNames(renames?.withoutRepeats(byId) ?? byId, formerOrigins);
    return (renames?.matched(byName, hasMoved) ?? byName).flatMap((found) => {
      // A post that was found by its likeness is still subject to what tells posts apart.
      const isAnother = found.post && this.#index.isAnotherPost(found.first, found.post, found.hasTwin);
      const item = isAnother ? { ...found, post: undefined, isRenamed: false, hasTakenId: true } : found;
      const { first, post = this.#newPostFor(item) } = item;
      // With no guid to show it, only an alias says what its feed calls it.
      const isRenamed = Boolean(item.isRenamed || (item.hasTakenId && !hasLooseId(first)));
      this.#add(first, post, isRenamed);
      return item.versions.map((version) => ({ version, post, isRenamed: isRenamed || version.guid !== first.guid }));
    });
  }

  #add(version: Version, post: Post<Version>, isRenamed: boolean, isStored = false): void {
    this.#index.add(version, post, isRenamed);
    this.options.renames?.note(version, post, isStored);
  }

  /** Looks for each unknown item under its link and date, under the labels of earlier releases, and among the aliases. */
  #underOtherNames(items: readonly Occurrence<Version>[], formerOrigins?: readonly string[]): Occurrence<Version>[] {
    const taken = new Set(items.map(({ post }) => post));
    const isFree = (post: Post<Version>): boolean => !taken.has(post);
    const byPlace = groupBy(items, ({ first }) => placeLabel(first));
    return items.map((item) => {
      if (item.post || item.hasTakenId) return item;
      const { first } = item;
      const inPlace = this.#index.under(placeLabel(first));
      const isOnlyPair = inPlace.length === 1 && byPlace.get(placeLabel(first))?.length === 1;
      const own =
        inPlace.find((post) => isOnlyPair && isFree(post) && this.#isRetitled(first, post.latest)) ??
        (formerOrigins && hasLooseId(first) ? this.#formerPosts(first, formerOrigins).find(isFree) : undefined);
      // Give it a distinct id, so that a later run does not take it for a retitled post.
      const splitIds = item.splitIds ?? (inPlace[0] && this.#splitIdsOf(first));
      const post = own ?? (splitIds ? undefined : this.aliased(first.id, first.origin, first).find(isFree));
      taken.add(post);
      return post || splitIds ? { ...item, post, splitIds, isRenamed: post !== own } : item;
    });
  }

  /** An item with no guid keeps its link and date. An app's feed may give them to two releases, or one file and one day. */
  #isRetitled(version: Version, known: Version): boolean {
    const [a, b] = [this.options.traitsOf(version), this.options.traitsOf(known)];
    const mayBeAnother = conflict(a.file, b.file) || (!a.hasLink && !a.hasTime);
    return !isSplitId(version.id) && (!mayBeAnother || agree(a.text, b.text));
  }

  #formerPosts(version: Version, formerOrigins: readonly string[]): Post<Version>[] {
    const isAlike = ({ latest, isStored }: Post<Version>): boolean => {
      const [fresh, stored] = [this.#index.traitsOf(version), this.#index.traitsOf(latest)];
      const hasSamePlace = [fresh.link, ''].includes(stored.link) && [stored.date, ''].includes(fresh.date);
      return isStored && fresh.title === stored.title && hasSamePlace;
    };
    const own = ownLabel(version);
    const labels = formerLabels(version, formerOrigins).filter((label) => label !== own);
    return labels.flatMap((label) => this.#index.under(label, version).filter(isAlike));
  }

  #splitIdsOf(version: Version): string[] {
    return splitIdsOf(version.id, this.options.entryOf(version));
  }

  #newPostFor({
    first,
    hasTakenId,
    splitIds = hasTakenId ? this.#splitIdsOf(first) : undefined,
  }: Occurrence<Version>): Post<Version> {
    if (!hasLooseId(first) && !hasTakenId) return this.#index.find(first) ?? newPost(first.id, first);
    const isFree = (id: string): boolean => this.#index.withId(id, first).length === 0;
    if (splitIds && !isSplitId(first.id)) return newPost(splitIds.find(isFree) ?? (splitIds.at(-1) as string), first);
    // withDistinctIds() settles an id that two feeds have.
    if (this.#index.withId(first.id, first).some(({ latest }) => areOfOneFeed(first, latest)))
      return newPost(idFromGuid(first.origin, first.guid ?? first.id), first);
    const { refs } = this.options;
    const named = refs?.size ? [first.id, ...formerIds(first)].find((id) => refs.has(id)) : undefined;
    return newPost(named ?? first.id, first);
  }
}
