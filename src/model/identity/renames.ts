import type { Instant } from '../../base/dates/dates.js';
import { addTo, compareText, groupBy, groupsOf } from '../../base/order.js';
import type { PostKey } from './key.js';
import type { Occurrence, Post } from './post.js';
import { mayBeRebuild, recognised } from './recognition.js';
import type { Traits } from './traits.js';
import { conflict, exactKeyOf } from './traits.js';

export interface RenameOptions<Version> {
  traitsOf(version: Version): Traits;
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
    const { traitsOf } = this.options;
    const doubted = new Set(items.filter((item) => this.#mayHaveTakenId(item)));
    const isKnown = (item: Occurrence<Version>): boolean => item.post !== undefined && !doubted.has(item);
    const taken = new Set(items.filter(isKnown).map(({ post }) => post));
    const found = groupsOf(items, ({ first }) => first.origin).flatMap((ofSource) => {
      const unknown = ofSource.filter((item) => !isKnown(item));
      const candidates = [
        ...this.#candidatesFor(unknown, ofSource.length),
        ...unknown.flatMap(({ post }) => post ?? []),
      ];
      const known = new Map(candidates.filter((post) => !taken.has(post)).map((post) => [post, traitsOf(post.latest)]));
      if (known.size === 0) return [];
      const hasMadeUpId = ({ first }: Occurrence<Version>): boolean => Boolean(first.madeUp?.isCertain);
      const fresh = new Map(ofSource.map((item) => [item, traitsOf(item.first)]));
      return [...recognised(fresh, known, { hasMoved, isKnown, hasMadeUpId })];
    });
    const [posts, claimed] = [new Map(found), new Set(found.map(([, post]) => post))];
    return items.map((item) => {
      const post = posts.get(item);
      if (post) return post === item.post ? item : { ...item, post, isRenamed: true };
      return item.post && claimed.has(item.post)
        ? { ...item, post: undefined, isRenamed: false, hasTakenId: true }
        : item;
    });
  }

  /** A new post may take the address of an old one, which moves to another. */
  #mayHaveTakenId({ first, post }: Occurrence<Version>): boolean {
    const { dateOf, traitsOf } = this.options;
    if (!post || compareText(dateOf(first), dateOf(post.latest)) <= 0) return false;
    return conflict(traitsOf(first).title, traitsOf(post.latest).title);
  }

  /** Makes one item of a story that a feed lists twice, under guids that differ after `#`. */
  withoutRepeats(items: readonly Occurrence<Version>[]): Occurrence<Version>[] {
    const stemOf = (item: Occurrence<Version>): unknown =>
      item.first.guid?.includes('#') ? `${item.first.origin} ${item.first.guid.replace(/#.*/s, '')}` : item;
    const lookOf = ({ first }: Occurrence<Version>): string => exactKeyOf(this.options.traitsOf(first));
    const joined = (same: Occurrence<Version>[]): Occurrence<Version>[] => {
      const [leader = same[0] as Occurrence<Version>, ...known] = same.filter(({ post }) => post);
      const repeats = same.filter((item) => item !== leader && !item.post);
      return [{ ...leader, versions: [leader, ...repeats].flatMap(({ versions }) => versions) }, ...known];
    };
    return groupsOf(items, stemOf).flatMap((group) =>
      group.length > 1 ? groupsOf(group, lookOf).flatMap(joined) : group,
    );
  }

  /** The posts of the same dates as the unknown items of one source, and its latest if a row may do without the date. */
  #candidatesFor(items: readonly Occurrence<Version>[], sizeOfFeed: number): Post<Version>[] {
    const { dateOf, traitsOf, retired } = this.options;
    const unknown = items.map(({ first }) => first);
    const origin = unknown[0]?.origin;
    if (origin === undefined || !(this.#stored.has(origin) || this.#arrived.has(origin))) return [];
    const mayBeRedated = (version: Version): boolean =>
      dateOf(version) === undefined ||
      version.madeUp !== undefined ||
      Boolean(version.guid?.includes('#')) ||
      traitsOf(version).undatedId !== '';
    const most = mostCandidatesFor(sizeOfFeed);
    const [stored = [], arrived = []] = [this.#stored.get(origin), this.#arrived.get(origin)];
    const latest = [...stored.slice(0, most).reverse(), ...arrived.slice(-most)].slice(-most);
    const ofDates = [...new Set(unknown.map(dateOf))].flatMap(
      (date) => (date && this.#datedOf(origin).get(date)?.slice(-most)) || [],
    );
    const needsLatest = mayBeRebuild(unknown.length, sizeOfFeed) || unknown.some(mayBeRedated);
    return [...new Set([...(needsLatest ? latest : []), ...ofDates])].filter(({ id }) => !retired.has(id));
  }

  #datedOf(origin: string): Map<Instant | undefined, Post<Version>[]> {
    const dated =
      this.#byDate.get(origin) ??
      groupBy(this.#stored.get(origin)?.toReversed() ?? [], ({ first }) => this.options.dateOf(first));
    this.#byDate.set(origin, dated);
    return dated;
  }
}
