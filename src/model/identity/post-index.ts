import { isSplitId, looksMadeUp } from '../ids.js';
import { hasScheme, isGlobalId } from '../iri.js';
import type { Entry } from '../records.js';
import type { PostKey } from './key.js';
import { aliasLabel, idLabel, isOneId, ownLabel, placeLabel, scopeOf } from './labels.js';
import type { Post } from './post.js';
import { PostsByKey } from './posts-by-key.js';
import type { Namesakes } from './same-post.js';
import { isAnotherPost, isOnePostInTwoFeeds, likenessKeysOf } from './same-post.js';
import type { Traits } from './traits.js';

export interface IndexOptions<Version> {
  entryOf(version: Version): Entry;
  traitsOf(version: Version): Traits;
  /** Entries of different origins are never the same. */
  perSource?: boolean;
  /** Equal ids are one post, as RFC 4287 section 4.2.6.1 has it. */
  exactIds?: boolean;
  /** What the keys of two versions show. */
  compare?(a: Version, b: Version): Pick<Namesakes, 'hasOtherFeedName' | 'isOneRevision'> & { isRedated: boolean };
}

const NOTHING_KNOWN = { hasOtherFeedName: false, isOneRevision: false, isRedated: false };

/** Records that came with no feed take the origin of the archive that they go into. */
export const areOfOneFeed = (a: PostKey, b: PostKey): boolean =>
  a.origin === b.origin || !a.origin || !b.origin || scopeOf(a.origin) === scopeOf(b.origin);

/** The posts that have been met, by each name that they have had. */
export class PostIndex<Version extends PostKey> extends PostsByKey<Version> {
  hasAliases = false;

  readonly entryOf: (version: Version) => Entry;
  readonly traitsOf: (version: Version) => Traits;

  constructor(private readonly options: IndexOptions<Version>) {
    super((version) => [scopeOf(version.origin), ...likenessKeysOf('preventsDeletion', options.traitsOf(version))]);
    [this.entryOf, this.traitsOf] = [options.entryOf, options.traitsOf];
  }

  /** Whether a version that has the id of `post` is another post all the same. */
  isAnotherPost(version: Version, post: Pick<Post<Version>, 'first' | 'latest'>, hasTwin = false): boolean {
    const { exactIds, compare } = this.options;
    const hasMadeUpId = Boolean(version.madeUp?.isCertain);
    const differsFrom = (other: Version): boolean => {
      const { isRedated, ...facts } = compare?.(version, other) ?? NOTHING_KNOWN;
      // Most versions are told by their keys, and are not read.
      if (!(isRedated || hasMadeUpId || facts.hasOtherFeedName || facts.isOneRevision)) return false;
      return isAnotherPost({
        ...facts,
        hasMadeUpId,
        hasTwin,
        fresh: this.traitsOf(version),
        known: this.traitsOf(other),
      });
    };
    return !exactIds && !isSplitId(version.id) && differsFrom(post.latest) && differsFrom(post.first);
  }

  add(version: Version, post: Post<Version>, isRenamed: boolean): void {
    const [byId, alias] = [idLabel(post.id), isRenamed ? version.id : version.alias];
    if (areOfOneFeed(version, post.first)) post.latest = version;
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
    const posts = this.under(label, version).filter((post) => this.#hasSameId(version, post));
    return posts.sort((a, b) => Number(areOfOneFeed(version, b.latest)) - Number(areOfOneFeed(version, a.latest)));
  }

  /** The posts that have this very id, and that the version's feed could mean by it. */
  withId(id: string, version: Version): Post<Version>[] {
    return this.under(idLabel(id), version).filter((post) => post.id === id && this.#mayMeet(version, post.latest));
  }

  #mayMeet(a: Version, b: Version): boolean {
    return !this.options.perSource || a.origin === b.origin;
  }

  #hasSameId(version: Version, { id, latest }: Post<Version>): boolean {
    if (!this.#mayMeet(version, latest)) return false;
    const isSameFeed = areOfOneFeed(version, latest);
    const guid = version.guid ?? latest.guid;
    // They differ in http and https, which only in RSS and JSON Feed is no difference.
    if (!isOneId(id, version.id) && version.guid !== (latest.guid ?? id)) return guid !== undefined && isSameFeed;
    const isLocalId = !(guid === undefined ? hasScheme(id) : isGlobalId(guid));
    if (isSameFeed || (this.options.exactIds && !isLocalId)) return true;
    const pair = { fresh: this.traitsOf(version), known: this.traitsOf(latest) };
    // If we made the id from a local guid, the two feeds once had the same id.
    return isOnePostInTwoFeeds(pair, isLocalId && !looksMadeUp(id));
  }
}
