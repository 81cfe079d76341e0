import { looksMadeUp } from '../ids.js';
import { hasScheme, isGlobalId } from '../iri.js';
import type { Entry } from '../records.js';
import type { PostKey } from './key.js';
import { aliasLabel, idLabel, isOneId, ownLabel, placeLabel, scopeOf } from './labels.js';
import type { Post } from './post.js';
import { PostsByKey } from './posts-by-key.js';
import { likenessKeysOf } from './same-post.js';
import type { Traits } from './traits.js';
import { agree } from './traits.js';

/** The posts that have been met, by each name that they have had. */
export class PostIndex<Version extends PostKey> extends PostsByKey<Version> {
  hasAliases = false;

  constructor(
    readonly entryOf: (version: Version) => Entry,
    readonly traitsOf: (version: Version) => Traits,
    /** Entries of different origins are never the same. */
    private readonly perSource = false,
  ) {
    super((version) => [scopeOf(version.origin), ...likenessKeysOf('preventsDeletion', traitsOf(version))]);
  }

  add(version: Version, post: Post<Version>, isRenamed: boolean): void {
    const [byId, alias] = [idLabel(post.id), isRenamed ? version.id : version.alias];
    post.latest = version;
    this.file(byId, post);
    this.hasAliases ||= alias !== undefined;
    if (alias !== undefined) this.file(aliasLabel(version.origin, alias), post);
    if (isRenamed || (version.guid === undefined && !version.madeUp)) return;
    const own = version.guid === post.id && isGlobalId(version.guid) ? byId : ownLabel(version);
    const place = placeLabel(version);
    if (own !== byId) this.file(own, post);
    if (place !== undefined) this.file(place, post);
  }

  /** The known post that a version is, for one whose id is the publisher's word. */
  find(version: Version, isExact = false): Post<Version> | undefined {
    const namesakes = this.namesakesOf(version, idLabel(version.id));
    return namesakes.find(({ id }) => isOneId(id, version.id)) ?? (isExact ? undefined : namesakes[0]);
  }

  /** Of the posts under the label of a version's id or guid, those that have it in the same sense. */
  namesakesOf(version: Version, label: string): Post<Version>[] {
    return this.under(label, version).filter((post) => this.#hasSameId(version, post));
  }

  /** The posts that have this very id, and that the version's feed could mean by it. */
  withId(id: string, version: Version): Post<Version>[] {
    return this.under(idLabel(id), version).filter((post) => post.id === id && this.#mayMeet(version, post.latest));
  }

  #mayMeet(a: Version, b: Version): boolean {
    return !this.perSource || a.origin === b.origin;
  }

  #hasSameId(version: Version, { id, latest }: Post<Version>): boolean {
    if (!this.#mayMeet(version, latest)) return false;
    // Records that came with no feed take the origin of the archive that they go into.
    const isSameFeed = !version.origin || !latest.origin || scopeOf(version.origin) === scopeOf(latest.origin);
    const guid = version.guid ?? latest.guid;
    // They differ in http and https, which only in RSS and JSON Feed is no difference.
    if (!isOneId(id, version.id) && version.guid !== (latest.guid ?? id)) return guid !== undefined && isSameFeed;
    if (isSameFeed || (guid === undefined ? hasScheme(id) : isGlobalId(guid))) return true;
    // A local id in two feeds. If it is one that we made, the feeds once had the same id.
    const [a, b] = [this.traitsOf(version), this.traitsOf(latest)];
    const [hasSameLink, hasSameTitle] = [agree(a.link, b.link), agree(a.title, b.title)];
    return looksMadeUp(id) ? hasSameLink || hasSameTitle : hasSameLink && hasSameTitle;
  }
}
