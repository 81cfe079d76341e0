import type { Instant } from '../dates/dates.js';
import type { Entry } from '../model/records.js';
import { addTo, groupBy, groupsOf } from '../order.js';
import { type Clues, cluesOf, isAnotherPost } from './clues.js';
import type { PostKey } from './key.js';
import type { Occurrence, Post } from './post.js';
import { type Arrival, mayBeRebuild, recognised } from './recognition.js';
import { traitsOf } from './traits.js';

export interface RenameOptions<Version> {
  entryOf(version: Version): Entry;
  /** When it was published, by the publisher's word. */
  dateOf(version: Version): Instant | undefined;
  /** The ids that a publisher has sent a tombstone for. A new id is then its word that this is another entry. */
  retired: ReadonlySet<string>;
}

/** How many of a source's posts are worth reading for a document of this size: those it may show, and as many that may rival them. */
export const mostCandidatesFor = (size: number): number => 2 * size;

/** Finds the posts of a source that come under new ids, reading as few entries as it can. */
export class Renames<Version extends PostKey> {
  /** By origin. An archive has its newest posts first, and the inputs bring theirs last. */
  readonly #stored = new Map<string, Post<Version>[]>();
  readonly #arrived = new Map<string, Post<Version>[]>();
  /** For each origin that the inputs have. */
  readonly #byDate = new Map<string, Map<Instant | undefined, Post<Version>[]>>();
  readonly #clues = new WeakMap<Version, Clues>();

  constructor(private readonly options: RenameOptions<Version>) {}

  /** Call it for each version once its post is known: for an archive's first, and in its order. */
  note(version: Version, post: Post<Version>, isStored: boolean): void {
    const { origin } = version;
    if (origin === undefined) return;
    if (post.first === version) addTo(isStored ? this.#stored : this.#arrived, origin, post);
    if (!isStored) addTo(this.#datedOf(origin), this.options.dateOf(version), post);
  }

  /** The items of one document, with a post for each that is recognised. */
  matched(items: readonly Occurrence<Version>[], hasMoved: boolean): Occurrence<Version>[] {
    const taken = new Set(items.map(({ post }) => post));
    const found = groupsOf(items, ({ first }) => first.origin).flatMap((ofSource) => {
      const candidates = this.#candidatesFor(ofSource).filter((post) => !taken.has(post));
      if (candidates.length === 0) return [];
      const arrivalOf = ({ first, post }: Occurrence<Version>): Arrival => ({
        clues: this.#cluesOf(first),
        isKnown: post !== undefined,
        hasOwnId: !first.madeUp?.isCertain,
      });
      const known = new Map(candidates.map((post) => [post, this.#cluesOf(post.latest)]));
      return [...recognised(new Map(ofSource.map((item) => [item, arrivalOf(item)])), known, hasMoved)];
    });
    const posts = new Map(found);
    return items.map((item) => (posts.has(item) ? { ...item, post: posts.get(item), isRenamed: true } : item));
  }

  /** Whether a version that has the id of `post` is another post all the same. */
  reusesId(version: Version, { latest }: Post<Version>): boolean {
    const { dateOf } = this.options;
    return dateOf(version) !== dateOf(latest) && isAnotherPost(this.#cluesOf(version), this.#cluesOf(latest));
  }

  /** Makes one item of a story that a feed lists twice, under guids that differ after `#`. */
  withoutRepeats(items: readonly Occurrence<Version>[]): Occurrence<Version>[] {
    const stemOf = (item: Occurrence<Version>): unknown =>
      item.first.guid?.includes('#') ? `${item.first.origin} ${item.first.guid.replace(/#.*/s, '')}` : item;
    const lookOf = ({ first }: Occurrence<Version>): string => JSON.stringify(traitsOf(this.options.entryOf(first)));
    const joined = (same: Occurrence<Version>[]): Occurrence<Version>[] => {
      const [leader = same[0] as Occurrence<Version>, ...known] = same.filter(({ post }) => post);
      const repeats = same.filter((item) => item !== leader && !item.post);
      return [{ ...leader, versions: [leader, ...repeats].flatMap(({ versions }) => versions) }, ...known];
    };
    return groupsOf(items, stemOf).flatMap((group) =>
      group.length > 1 ? groupsOf(group, lookOf).flatMap(joined) : group,
    );
  }

  /** The posts of the same dates as the unknown items of one source, and its latest if a sign may do without the date. */
  #candidatesFor(items: readonly Occurrence<Version>[]): Post<Version>[] {
    const { dateOf, retired } = this.options;
    const unknown = items.filter(({ post }) => !post).map(({ first }) => first);
    const origin = unknown[0]?.origin;
    if (origin === undefined || !(this.#stored.has(origin) || this.#arrived.has(origin))) return [];
    const mayBeRedated = (version: Version): boolean =>
      dateOf(version) === undefined ||
      version.madeUp !== undefined ||
      Boolean(version.guid?.includes('#')) ||
      this.#cluesOf(version).undatedId !== '';
    const most = mostCandidatesFor(items.length);
    const [stored = [], arrived = []] = [this.#stored.get(origin), this.#arrived.get(origin)];
    const latest = [...stored.slice(0, most).reverse(), ...arrived.slice(-most)].slice(-most);
    const ofDates = [...new Set(unknown.map(dateOf))].flatMap(
      (date) => (date && this.#datedOf(origin).get(date)?.slice(-most)) || [],
    );
    const needsLatest = mayBeRebuild(unknown.length, items.length) || unknown.some(mayBeRedated);
    return [...new Set([...(needsLatest ? latest : []), ...ofDates])].filter(({ id }) => !retired.has(id));
  }

  #datedOf(origin: string): Map<Instant | undefined, Post<Version>[]> {
    const dated =
      this.#byDate.get(origin) ??
      groupBy(this.#stored.get(origin)?.toReversed() ?? [], ({ first }) => this.options.dateOf(first));
    this.#byDate.set(origin, dated);
    return dated;
  }

  #cluesOf(version: Version): Clues {
    let clues = this.#clues.get(version);
    if (!clues) {
      clues = structuredClone(cluesOf(this.options.entryOf(version)));
      this.#clues.set(version, clues);
    }
    return clues;
  }
}
