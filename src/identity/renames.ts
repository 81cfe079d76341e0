import type { Instant } from '../dates/dates.js';
import type { Entry } from '../model/records.js';
import { addTo, groupBy } from '../order.js';
import { agree, type Clues, cluesOf, isAnotherPost } from './clues.js';
import type { PostKey } from './key.js';
import type { Occurrence, Post } from './post.js';
import { type Arrival, recognised } from './recognition.js';
import { traitsOf } from './traits.js';

export interface RenameOptions<Version> {
  entryOf(version: Version): Entry;
  /** When it was published, by the publisher's word. */
  dateOf(version: Version): Instant | undefined;
  /** Whether a publisher has sent a tombstone for this id. A new id is then its word that this is another entry. */
  isRetired(id: string): boolean;
}

/** How many of a source's posts are worth reading for a document of this size. A short feed may have been longer before. */
export const mostCandidatesFor = (size: number): number => Math.max(2 * size, 20);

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

  /** Gives a post to those of a document's items that are recognised. `taken` are the posts that it lists already. */
  match(items: readonly Occurrence<Version>[], taken: Set<unknown>, hasMoved: boolean): void {
    if (items.every(({ post }) => post)) return;
    for (const [origin, ofSource] of groupBy(items, ({ first }) => first.origin)) {
      if (origin === undefined) continue;
      const unknown = ofSource.filter(({ post }) => !post).map(({ first }) => first);
      const isMostlyUnknown = unknown.length * 2 >= ofSource.length;
      const candidates = this.#near(origin, unknown, isMostlyUnknown, ofSource.length).filter(
        (post) => !taken.has(post),
      );
      if (candidates.length === 0) continue;
      const arrivals = ofSource.map((item): [Occurrence<Version>, Arrival] => [
        item,
        { clues: this.#cluesOf(item.first), isKnown: item.post !== undefined, hasOwnId: !item.first.madeUp?.isCertain },
      ]);
      const known = new Map(candidates.map((post) => [post, this.#cluesOf(post.latest)]));
      for (const [item, post] of recognised(new Map(arrivals), known, hasMoved)) {
        Object.assign(item, { post, isRenamed: true });
        taken.add(post);
      }
    }
  }

  /** Whether a version that has the id of `post` is another post all the same. */
  reusesId(version: Version, { latest }: Post<Version>): boolean {
    const { dateOf } = this.options;
    return dateOf(version) !== dateOf(latest) && isAnotherPost(this.#cluesOf(version), this.#cluesOf(latest));
  }

  /** False if no document around it could make it a known post: every sign takes an equal title or page. */
  mayMatch(version: Version): boolean {
    if (version.origin === undefined) return false;
    const candidates = this.#near(version.origin, [version], true, 0);
    const { title, page } = this.#cluesOf(version);
    return candidates.some(({ latest }) => {
      const known = this.#cluesOf(latest);
      return known.title === title || agree(known.page, page);
    });
  }

  /** Makes one item of a story that a feed lists twice, under guids that differ after `#`. */
  withoutRepeats(items: readonly Occurrence<Version>[]): readonly Occurrence<Version>[] {
    const stemOf = ({ first: { origin, guid } }: Occurrence<Version>): string | undefined =>
      guid?.includes('#') ? `${origin} ${guid.replace(/#.*/s, '')}` : undefined;
    const repeats = new Set<Occurrence<Version>>();
    for (const [stem, group] of groupBy(items, stemOf)) {
      if (stem === undefined || group.length === 1) continue;
      const alike = groupBy(group, ({ first }) => JSON.stringify(traitsOf(this.options.entryOf(first))));
      for (const same of alike.values()) {
        const leader = same.find(({ post }) => post) ?? (same[0] as Occurrence<Version>);
        for (const repeat of same.filter((item) => item !== leader && !item.post)) {
          for (const version of repeat.versions) leader.versions.push(version);
          repeats.add(repeat);
        }
      }
    }
    return repeats.size === 0 ? items : items.filter((item) => !repeats.has(item));
  }

  #near(origin: string, unknown: readonly Version[], isRebuilt: boolean, size: number): Post<Version>[] {
    const { dateOf, isRetired } = this.options;
    if (unknown.length === 0 || !(this.#stored.has(origin) || this.#arrived.has(origin))) return [];
    const mayBeRedated = (version: Version): boolean =>
      dateOf(version) === undefined ||
      version.madeUp !== undefined ||
      Boolean(version.guid?.includes('#')) ||
      this.#cluesOf(version).undatedId !== '';
    const most = mostCandidatesFor(size);
    const latest =
      isRebuilt || unknown.some(mayBeRedated)
        ? [
            ...(this.#stored.get(origin)?.slice(0, most).reverse() ?? []),
            ...(this.#arrived.get(origin)?.slice(-most) ?? []),
          ].slice(-most)
        : [];
    const ofDates = [...new Set(unknown.map(dateOf))].flatMap(
      (date) => (date && this.#datedOf(origin).get(date)?.slice(-most)) || [],
    );
    return [...new Set([...latest, ...ofDates])].filter(({ id }) => !isRetired(id));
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
