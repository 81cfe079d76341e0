import { idFromGuid, isSplitId, splitId } from '../model/ids.js';
import { isGlobalId } from '../model/iri.js';
import { type Entry, type Feed, isLooseFormat } from '../model/records.js';
import { groupBy } from '../order.js';
import { agree, cluesOf, conflict } from './clues.js';
import { hasLooseId, type PostKey } from './key.js';
import { aliasLabel, formerIds, formerLabels, idLabel, isOneId, ownLabel, placeLabel, scopeOf } from './labels.js';
import { Namesakes } from './namesakes.js';
import { paired, pairingKeysOf } from './pairing.js';
import type { Occurrence, Post } from './post.js';
import { FEW, PostsByKey } from './posts-by-key.js';
import type { Renames } from './renames.js';
import { type Traits, traitsOf } from './traits.js';

/**
 * How far the ids of a document can be trusted:
 * - `stored`: an archive, whose entries were told apart before;
 * - `final`: entries that were told apart before, on their way into an archive;
 * - `atom`: equal ids are revisions of one entry (RFC 4287 section 4.1.1);
 * - `loose`: one RSS or JSON Feed document, where equal ids are different items unless they look the same;
 * - `mixed`: records with no feed, perhaps of several snapshots, where equal ids are different items if their links are.
 */
export type Trust = 'stored' | 'final' | 'atom' | 'loose' | 'mixed';

export function trustOf(feed: Feed | undefined): Trust {
  return feed === undefined ? 'mixed' : isLooseFormat(feed.format) ? 'loose' : 'atom';
}

export interface IndexOptions<Version extends PostKey> {
  entryOf(version: Version): Entry;
  /** Entries of different origins are never the same. */
  perSource?: boolean;
  /** Whether a tombstone names this id. */
  hasTombstone?(id: string): boolean;
  /** As for `renames`, and for aliases even without that. */
  isRetired?(id: string): boolean;
  /** Without it, a new id is a new post. */
  renames?: Renames<Version>;
}

/** What is known of a document beside its entries. */
export interface DocumentFacts {
  trust: Trust;
  /** The ids that an earlier release may have given its feed. */
  formerOrigins?: readonly string[];
  /** It comes from a new address. */
  hasMoved?: boolean;
}

/** Is told which post a version is, and whether that was first met under another id. */
export type Assign<Version> = (version: Version, post: Post<Version>, isRenamed: boolean) => void;

const NONE: readonly never[] = [];

function newPost<Version>(id: string, first: Version, isStored = false): Post<Version> {
  return { id, isStored, first, latest: first };
}

/** The first outlasts an edit of the text; the second is for items that nothing else tells apart. */
function splitIdsOf(sharedId: string, { link, title, date, text }: Traits): [string, string] {
  return [splitId(sharedId, link, title, date), splitId(sharedId, link, title, date, text)];
}

/** The one rule of which versions are one post. In doubt, they are not. docs/merging.md has it in words. */
export class PostIndex<Version extends PostKey> {
  readonly #posts = new PostsByKey<Version>();
  readonly #namesakes: Namesakes<Version>;
  #hasStored = false;
  #hasAliases = false;

  constructor(private readonly options: IndexOptions<Version>) {
    this.#namesakes = new Namesakes(this.#posts, (version) => this.#traitsOf(version), options.perSource);
  }

  /** Tells `assign` which post each version of one document is. Give archives first, and later snapshots later. */
  identify(versions: readonly Version[], facts: DocumentFacts, assign: Assign<Version>): void {
    const { trust, formerOrigins = NONE, hasMoved = false } = facts;
    const { renames } = this.options;
    const isFinal = trust === 'stored' || trust === 'final';
    this.#hasStored ||= trust === 'stored' && versions.length > 0;
    const loose = isFinal ? NONE : versions.filter(hasLooseId);
    const strict = isFinal ? versions : versions.filter((version) => !hasLooseId(version));
    if (isFinal || !(renames || this.#hasAliases)) {
      for (const version of strict) {
        const post = this.find(version, isFinal) ?? newPost(version.id, version, trust === 'stored');
        this.#file(version, post, false, trust === 'stored');
        assign(version, post, false);
      }
      if (loose.length === 0) return;
    }
    let items: readonly Occurrence<Version>[] = [
      ...(renames || this.#hasAliases ? this.#strictItems(strict) : NONE),
      ...this.#looseItems(loose, trust),
    ];
    const taken = new Set<unknown>(items.map(({ post }) => post));
    items = renames?.withoutRepeats(items) ?? items;
    const byPlace = groupBy(items, ({ first }) => placeLabel(first));
    for (const item of items) {
      if (item.post) continue;
      const isAloneInPlace = byPlace.get(placeLabel(item.first))?.length === 1;
      if (hasLooseId(item.first))
        item.post =
          this.#findRetitled(item, isAloneInPlace, taken) ?? this.#findFormer(item.first, formerOrigins, taken);
      if (!item.post && !item.sharesId) {
        item.post = this.#aliased(item.first).find((post) => !taken.has(post));
        item.isRenamed = item.post !== undefined;
      }
      taken.add(item.post);
    }
    renames?.match(items, taken, hasMoved);
    for (const item of items) {
      const { first, isRenamed = false } = item;
      const post =
        item.post ??
        (hasLooseId(first) ? newPost(this.#newId(item), first) : (this.find(first) ?? newPost(first.id, first)));
      this.#file(first, post, isRenamed);
      for (const version of item.versions) assign(version, post, isRenamed || version.guid !== first.guid);
    }
  }

  /** The known post that a version is, for one whose id is the publisher's word. */
  find(version: Version, isExact = false): Post<Version> | undefined {
    const near = this.#namesakes.near(idLabel(version.id), version);
    if (near.length === 0) return undefined;
    const candidates = near.filter((known) => this.#namesakes.hasSameId(version, known));
    return candidates.find(({ id }) => isOneId(id, version.id)) ?? (isExact ? undefined : candidates[0]);
  }

  /** Whether the rest of its document may show a version to be another post than find() gives. */
  isInDoubt(version: Version, found: Post<Version> | undefined): boolean {
    if (found) return Boolean(this.options.renames?.reusesId(version, found));
    return this.#aliased(version).length > 0 || Boolean(this.options.renames?.mayMatch(version));
  }

  /** The posts that their source now calls by this id. */
  #aliased({ origin, id }: Pick<PostKey, 'origin' | 'id'>): Post<Version>[] {
    const { renames, isRetired } = this.options;
    const underOtherScheme = renames
      ? this.#namesakes.ofOrigin(idLabel(id), origin, FEW).filter((post) => post.id !== id)
      : NONE;
    const aliased = this.#hasAliases ? this.#posts.under(aliasLabel(origin, id)) : NONE;
    return [...aliased, ...underOtherScheme].filter((post) => !isRetired?.(post.id));
  }

  /** The post that a tombstone means by an id that it has not been stored under. */
  meantBy(ref: string, origin: string | undefined): Post<Version> | undefined {
    return this.#aliased({ id: ref, origin })[0];
  }

  #strictItems(versions: readonly Version[]): Occurrence<Version>[] {
    return Array.from(groupBy(versions, ({ origin, id }) => `${origin} ${id}`).values(), (group) => {
      const first = group[0] as Version;
      const [post, { renames }] = [this.find(first), this.options];
      if (!post || !renames?.reusesId(first, post)) return { first, versions: group, sharesId: false, post };
      // Each later post under a reused id has that id as its alias.
      const later = this.#aliased(first).find((other) => !renames.reusesId(first, other));
      const [id] = splitIdsOf(first.id, this.#traitsOf(first));
      return { first, versions: group, sharesId: true, isRenamed: true, post: later ?? newPost(id, first) };
    });
  }

  #looseItems(versions: readonly Version[], trust: Trust): Occurrence<Version>[] {
    const groups = groupBy(versions, (version) => `${scopeOf(version.origin)} ${ownLabel(version)}`);
    return Array.from(groups.values(), (group) => this.#matchGroup(this.#itemsIn(group, trust))).flat();
  }

  #traitsOf(version: Version): Traits {
    return traitsOf(this.options.entryOf(version));
  }

  #file(version: Version, post: Post<Version>, isRenamed: boolean, isStored = false): void {
    const alias = isRenamed ? version.id : version.alias;
    post.latest = version;
    this.options.renames?.note(version, post, isStored);
    const byId = idLabel(post.id);
    this.#posts.file(byId, post);
    if (alias !== undefined) {
      this.#hasAliases = true;
      this.#posts.file(aliasLabel(version.origin, alias), post);
    }
    if (isRenamed || (version.guid === undefined && !version.madeUp)) return;
    const own = version.guid === post.id && isGlobalId(version.guid) ? byId : ownLabel(version);
    const place = placeLabel(version);
    if (own !== byId) this.#posts.file(own, post);
    if (place !== undefined) this.#posts.file(place, post);
  }

  #itemsIn(group: Version[], trust: Trust): Occurrence<Version>[] {
    const keyOf = (version: Version): string => {
      const hasOwnId = isSplitId(version.id) || (trust === 'atom' && version.guid !== undefined);
      if (group.length === 1 || hasOwnId) return version.id;
      const { link, title, date, text } = this.#traitsOf(version);
      return trust === 'mixed' && link ? link : [link, title, date, text].join('\0');
    };
    const items = groupBy(group, keyOf);
    return Array.from(items.values(), (versions) => ({
      first: versions[0] as Version,
      versions,
      sharesId: items.size > 1,
    }));
  }

  /** The known posts that items of one id may be. */
  #candidatesFor(items: readonly Occurrence<Version>[]): Post<Version>[] {
    const { first } = items[0] as Occurrence<Version>;
    const under = (label: string, isScoped = false): readonly Post<Version>[] => {
      const near = isScoped ? this.#posts.under(label) : this.#namesakes.near(label, first, FEW + 1);
      const posts = near.length > FEW ? this.#lookalikes(label, items) : near;
      return isScoped ? posts : posts.filter((known) => this.#namesakes.hasSameId(first, known));
    };
    const byOwnLabel = under(ownLabel(first), first.guid === undefined || !isGlobalId(first.guid));
    // Version 1 archives do not keep a guid that served as the id.
    const byId = [...under(idLabel(first.id)), ...(first.guid ? under(idLabel(first.guid)) : NONE)];
    return [...new Set([...byOwnLabel, ...byId])];
  }

  /** Of a crowd under one id, the first few, and those that look enough like one of the items to be paired with it. */
  #lookalikes(label: string, items: readonly Occurrence<Version>[]): Post<Version>[] {
    const keys = items.flatMap(({ first }) => this.#lookKeysOf({ id: first.id, latest: first }));
    const alike = this.#posts.withKeys(label, this.#lookKeysOf, keys, items.length + FEW);
    return [...this.#posts.under(label).slice(0, FEW), ...alike];
  }

  readonly #lookKeysOf = ({ id, latest }: Pick<Post<Version>, 'id' | 'latest'>): string[] => {
    const scope = this.options.perSource ? latest.origin : '';
    return [id, ...pairingKeysOf(this.#traitsOf(latest))].map((key) => `${scope} ${key}`);
  };

  #matchGroup(items: Occurrence<Version>[]): Occurrence<Version>[] {
    const { first } = items[0] as Occurrence<Version>;
    const known = this.#candidatesFor(items);
    if (items.length === 1 && ![first, ...known].some(({ id }) => isSplitId(id))) {
      const post = known.find(({ id }) => id === first.id) ?? known[0];
      if (!post || !this.options.renames?.reusesId(first, post)) return items.map((item) => ({ ...item, post }));
    }
    const itemTraits = new Map(items.map((item) => [item, this.#traitsOf(item.first)]));
    const knownTraits = new Map(known.map((post) => [post, this.#traitsOf(post.latest)]));
    const byId = new Map(known.filter(({ id }) => isSplitId(id)).map((post) => [post.id, post]));
    const bySplitId = ({ first: { id } }: Occurrence<Version>, traits: Traits): Post<Version> | undefined =>
      byId.get(id) ??
      splitIdsOf(id, traits)
        .map((split) => byId.get(split))
        .find((match) => match && knownTraits.get(match)?.text === traits.text);
    // An item that came with a split id has been told from the others by a run that saw them all.
    const pairs = paired(itemTraits, knownTraits, bySplitId, (item) => !isSplitId(item.first.id));
    const alike = groupBy([...itemTraits], ([, { link, title, date }]) => [link, title, date].join('\0'));
    return [...alike.values()].flatMap((group) =>
      group.map(([item]) => ({
        ...item,
        sharesId: true,
        needsTextInId: group.length > 1,
        post: pairs.get(item),
      })),
    );
  }

  /** An item with no guid whose link and date stay is the same under a corrected title. */
  #findRetitled(item: Occurrence<Version>, isAloneInPlace: boolean, taken: Set<unknown>): Post<Version> | undefined {
    const [known, rival] = this.#posts.under(placeLabel(item.first));
    const isOnlyPair = known && !rival && isAloneInPlace && !taken.has(known);
    if (isOnlyPair && !isSplitId(item.first.id) && !this.#isOtherRelease(item.first, known.latest)) return known;
    // Its id must tell a later run, which may see it alone, that it is no correction.
    item.sharesId ||= known !== undefined;
    return undefined;
  }

  /** An app's feed may give two releases one link and one date, or one file and one day. */
  #isOtherRelease(version: Version, known: Version): boolean {
    const [a, b] = [cluesOf(this.options.entryOf(version)), cluesOf(this.options.entryOf(known))];
    return (conflict(a.file, b.file) || (a.page === '' && !a.isMoment)) && !agree(a.text, b.text);
  }

  #findFormer(version: Version, formerOrigins: readonly string[], taken: Set<unknown>): Post<Version> | undefined {
    if (!this.#hasStored) return undefined;
    const isAlike = ({ latest }: Post<Version>): boolean => {
      const [fresh, stored] = [this.#traitsOf(version), this.#traitsOf(latest)];
      return (
        fresh.title === stored.title && [fresh.link, ''].includes(stored.link) && [stored.date, ''].includes(fresh.date)
      );
    };
    const own = ownLabel(version);
    return formerLabels(version, this.options.perSource ? NONE : formerOrigins)
      .flatMap((label) => (label === own ? NONE : this.#posts.under(label)))
      .find((known) => known.isStored && !taken.has(known) && isAlike(known));
  }

  #newId({ first, sharesId, needsTextInId }: Occurrence<Version>): string {
    const { hasTombstone, perSource } = this.options;
    const isTaken = (id: string): boolean =>
      (perSource ? this.#namesakes.ofOrigin(idLabel(id), first.origin) : this.#posts.under(idLabel(id))).some(
        (known) => known.id === id,
      );
    if (sharesId && !isSplitId(first.id)) {
      const traits = this.#traitsOf(first);
      const [id, idWithText] = splitIdsOf(first.id, traits);
      return needsTextInId || isTaken(id) || !(traits.link || traits.title) ? idWithText : id;
    }
    if (isTaken(first.id)) return idFromGuid(first.origin, first.guid ?? first.id);
    return (hasTombstone && !hasTombstone(first.id) && formerIds(first).find(hasTombstone)) || first.id;
  }
}
