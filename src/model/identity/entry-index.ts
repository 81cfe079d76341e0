import { idFromGuid, isSiblingId, looksMadeUp, siblingId } from '../ids.js';
import { hasScheme, isGlobalId } from '../iri.js';
import { groupBy } from '../order.js';
import { type Feed, isLooseFormat } from '../records.js';
import { formerIds, formerNames, idName, ownName, placeName, scopeOf } from './names.js';
import { Pairing } from './pairing.js';
import type { Look, Sighting } from './sighting.js';

/** One entry, however many copies of it there are. */
export interface Identity<Copy> {
  /** The id under which it was first met. */
  readonly id: string;
  /** It is in an archive. */
  readonly isStored: boolean;
  latest: Copy;
}

/**
 * How far the ids of a document can be trusted:
 * - `stored`: an archive, whose entries were told apart before;
 * - `atom`: equal ids are revisions of one entry (RFC 4287 section 4.1.1);
 * - `loose`: one RSS or JSON Feed document, where equal ids are different items unless they look the same;
 * - `mixed`: records with no feed, perhaps of several snapshots, where equal ids are different items if their links are.
 */
export type Trust = 'stored' | 'atom' | 'loose' | 'mixed';

export function trustOf(feed: Feed | undefined): Trust {
  return feed === undefined ? 'mixed' : isLooseFormat(feed.format) ? 'loose' : 'atom';
}

export interface IndexOptions<Copy> {
  lookOf(copy: Copy): Look;
  /** Entries of different origins are never the same. */
  perSource?: boolean;
  /** Whether a tombstone names this id. */
  isBuried?(id: string): boolean;
}

/** The copies of one item in one document. */
interface Item<Copy> {
  first: Copy;
  copies: Copy[];
  /** Other items have its id. */
  isSibling: boolean;
  /** One of them has its link, title and date too. */
  hasTwin?: boolean;
  identity?: Identity<Copy>;
}

const NONE: readonly never[] = [];

/** The first outlasts an edit of the text; the second is for items that nothing else tells apart. */
function siblingIdsOf(sharedId: string, { link, title, date, text }: Look): [string, string] {
  return [siblingId(sharedId, link, title, date), siblingId(sharedId, link, title, date, text)];
}

/** Whether its id came from RSS or JSON Feed, or from us. */
export function hasLooseId({ guid, madeUp }: Sighting): boolean {
  return guid !== undefined || madeUp?.isCertain === true;
}

/** The one rule of which entries are the same. In doubt, they are not. docs/merging.md has it in words. */
export class EntryIndex<Copy extends Sighting> {
  readonly #byName = new Map<string, Identity<Copy>[]>();
  #hasStored = false;

  constructor(private readonly options: IndexOptions<Copy>) {}

  /** Tells `assign` which entry each copy of one document is. Give archives first, and later snapshots later. */
  identify(
    copies: readonly Copy[],
    trust: Trust,
    assign: (copy: Copy, identity: Identity<Copy>) => void,
    formerOrigins: readonly string[] = NONE,
  ): void {
    this.#hasStored ||= trust === 'stored' && copies.length > 0;
    const loose: Copy[] = [];
    for (const copy of copies) {
      if (trust !== 'stored' && hasLooseId(copy)) loose.push(copy);
      else
        assign(
          copy,
          this.#file(copy, this.find(copy, trust) ?? { id: copy.id, isStored: trust === 'stored', latest: copy }),
        );
    }
    const groups = groupBy(loose, (copy) => `${scopeOf(copy.origin)} ${ownName(copy)}`);
    const items = Array.from(groups.values(), (group) => this.#matchGroup(this.#itemsIn(group, trust))).flat();
    const taken = new Set(items.map(({ identity }) => identity));
    const byPlace = groupBy(items, ({ first }) => placeName(first));
    for (const item of items) {
      if (item.identity) continue;
      const isAloneInPlace = byPlace.get(placeName(item.first))?.length === 1;
      item.identity =
        this.#findRetitled(item, isAloneInPlace, taken) ?? this.#findFormer(item.first, formerOrigins, taken);
      taken.add(item.identity);
    }
    for (const item of items) {
      const identity = this.#file(
        item.first,
        item.identity ?? { id: this.#newId(item), isStored: false, latest: item.first },
      );
      for (const copy of item.copies) assign(copy, identity);
    }
  }

  /** The known entry that a copy is, for one whose id is the publisher's word. */
  find(copy: Copy, trust: Trust = 'atom'): Identity<Copy> | undefined {
    const named = this.#named(idName(copy.id));
    if (named.length === 0) return undefined;
    const candidates = named.filter((known) => this.#hasSameId(copy, known));
    return candidates.find(({ id }) => id === copy.id) ?? (trust === 'stored' ? undefined : candidates[0]);
  }

  #named(name: string | undefined): readonly Identity<Copy>[] {
    return (name !== undefined && this.#byName.get(name)) || NONE;
  }

  #file(copy: Copy, identity: Identity<Copy>): Identity<Copy> {
    const isNew = identity.latest === copy;
    identity.latest = copy;
    const byId = idName(identity.id);
    this.#fileUnder(byId, identity, isNew);
    if (copy.guid === undefined && !copy.madeUp) return identity;
    const own = copy.guid === identity.id && isGlobalId(copy.guid) ? byId : ownName(copy);
    const place = placeName(copy);
    if (own !== byId) this.#fileUnder(own, identity, isNew);
    if (place !== undefined) this.#fileUnder(place, identity, isNew);
    return identity;
  }

  #fileUnder(name: string, identity: Identity<Copy>, isNew: boolean): void {
    const known = this.#byName.get(name);
    if (known === undefined) this.#byName.set(name, [identity]);
    else if (isNew || !known.includes(identity)) known.push(identity);
  }

  /** For a known entry that is filed under the copy's id or guid. */
  #hasSameId(copy: Copy, { id, latest }: Identity<Copy>): boolean {
    if (this.options.perSource && copy.origin !== latest.origin) return false;
    // Records that came with no feed take the origin of the archive that they go into.
    const isSameFeed = !copy.origin || !latest.origin || scopeOf(copy.origin) === scopeOf(latest.origin);
    const guid = copy.guid ?? latest.guid;
    // They differ in http and https, which only in RSS and JSON Feed is no difference.
    if (id !== copy.id && copy.guid !== (latest.guid ?? id)) return guid !== undefined && isSameFeed;
    if (isSameFeed || (guid === undefined ? hasScheme(id) : isGlobalId(guid))) return true;
    // A local id in two feeds. If it is one that we made, the feeds once had the same id.
    const [a, b] = [this.options.lookOf(copy), this.options.lookOf(latest)];
    const agreements = Number(a.link !== '' && a.link === b.link) + Number(a.title !== '' && a.title === b.title);
    return agreements >= (looksMadeUp(id) ? 1 : 2);
  }

  #itemsIn(group: Copy[], trust: Trust): Item<Copy>[] {
    const keyOf = (copy: Copy): string => {
      const hasOwnId = isSiblingId(copy.id) || (trust === 'atom' && copy.guid !== undefined);
      if (group.length === 1 || hasOwnId) return copy.id;
      const { link, title, date, text } = this.options.lookOf(copy);
      return trust === 'mixed' && link ? link : [link, title, date, text].join('\0');
    };
    const items = groupBy(group, keyOf);
    return Array.from(items.values(), (copies) => ({ first: copies[0] as Copy, copies, isSibling: items.size > 1 }));
  }

  #candidatesFor(copy: Copy): Identity<Copy>[] {
    const isScoped = copy.guid === undefined || !isGlobalId(copy.guid);
    const byOwnName = this.#named(ownName(copy)).filter((known) => isScoped || this.#hasSameId(copy, known));
    // Version 1 archives do not keep a guid that served as the id.
    const byId = [...this.#named(idName(copy.id)), ...this.#named(copy.guid && idName(copy.guid))];
    return [...new Set([...byOwnName, ...byId.filter((known) => this.#hasSameId(copy, known))])];
  }

  #matchGroup(items: Item<Copy>[]): Item<Copy>[] {
    const { first } = items[0] as Item<Copy>;
    const known = this.#candidatesFor(first);
    if (items.length === 1 && ![first, ...known].some(({ id }) => isSiblingId(id))) {
      const identity = known.find(({ id }) => id === first.id) ?? known[0];
      return items.map((item) => ({ ...item, identity }));
    }
    const { lookOf } = this.options;
    const looks = new Map(items.map((item) => [item, lookOf(item.first)]));
    const knownLooks = new Map(known.map((identity) => [identity, lookOf(identity.latest)]));
    const byId = new Map(known.filter(({ id }) => isSiblingId(id)).map((identity) => [identity.id, identity]));
    const pairing = new Pairing(looks, knownLooks);
    for (const [item, look] of looks) {
      const unchanged = siblingIdsOf(item.first.id, look).map((id) => byId.get(id));
      pairing.pair(
        item,
        byId.get(item.first.id) ?? unchanged.find((match) => match && knownLooks.get(match)?.text === look.text),
      );
    }
    pairing.pairUnchanged();
    // An item that came with a sibling's id has been told from the others by a run that saw them all.
    pairing.pairEdited((item) => !isSiblingId(item.first.id));
    const twins = groupBy([...looks], ([, { link, title, date }]) => [link, title, date].join('\0'));
    return [...twins.values()].flatMap((group) =>
      group.map(([item]) => ({
        ...item,
        isSibling: true,
        hasTwin: group.length > 1,
        identity: pairing.pairs.get(item),
      })),
    );
  }

  /** An item with no guid whose link and date stay is the same under a corrected title. */
  #findRetitled(item: Item<Copy>, isAloneInPlace: boolean, taken: Set<unknown>): Identity<Copy> | undefined {
    const [known, rival] = this.#named(placeName(item.first));
    if (known && !rival && isAloneInPlace && !taken.has(known) && !isSiblingId(item.first.id)) return known;
    // Its id must tell a later run, which may see it alone, that it is no correction.
    item.isSibling ||= known !== undefined;
    return undefined;
  }

  #findFormer(copy: Copy, formerOrigins: readonly string[], taken: Set<unknown>): Identity<Copy> | undefined {
    if (!this.#hasStored) return undefined;
    const isAlike = ({ latest }: Identity<Copy>): boolean => {
      const [fresh, stored] = [this.options.lookOf(copy), this.options.lookOf(latest)];
      return (
        fresh.title === stored.title && [fresh.link, ''].includes(stored.link) && [stored.date, ''].includes(fresh.date)
      );
    };
    const own = ownName(copy);
    return formerNames(copy, this.options.perSource ? NONE : formerOrigins)
      .flatMap((name) => (name === own ? NONE : this.#named(name)))
      .find((known) => known.isStored && !taken.has(known) && isAlike(known));
  }

  #newId({ first, isSibling, hasTwin }: Item<Copy>): string {
    const { lookOf, isBuried, perSource } = this.options;
    const isTaken = (id: string): boolean =>
      this.#named(idName(id)).some((known) => known.id === id && (!perSource || known.latest.origin === first.origin));
    if (isSibling && !isSiblingId(first.id)) {
      const look = lookOf(first);
      const [id, idWithText] = siblingIdsOf(first.id, look);
      return hasTwin || isTaken(id) || !(look.link || look.title) ? idWithText : id;
    }
    if (isTaken(first.id)) return idFromGuid(first.origin, first.guid ?? first.id);
    return (isBuried && !isBuried(first.id) && formerIds(first).find(isBuried)) || first.id;
  }
}
