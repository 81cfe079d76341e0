import { digestOf } from '../digest.js';
import { markOf } from '../model/marks.js';
import type { Evidence } from './evidence.js';
import type { MergeOptions } from './options.js';
import { archivesIn, givenIdOf, hasArrived, type Version } from './versions.js';

/**
 * What a bounded archive drops, it forgets. So the same input could fare differently a second time: a duplicate gets in
 * once its original has had to go. The archive therefore notes a digest of the last input that it turned anything away
 * from, and while that input comes again, nothing more gets in.
 */
export class TurnedAway {
  readonly #input: string | undefined;
  readonly #noted: string | undefined;
  readonly #storedCount: number;

  /** `candidates` are the versions within the dates that are wanted. */
  constructor(
    private readonly candidates: readonly Version[],
    { limit, limitPerSource, dedupe = [], sort }: MergeOptions,
    evidence: Evidence,
  ) {
    const [archive] = archivesIn(evidence);
    const isBounded = evidence.hasArchive && (limit !== undefined || limitPerSource !== undefined || dedupe.length > 0);
    const arrivals = isBounded ? candidates.filter(hasArrived) : [];
    const keys = arrivals.map((version) => `${givenIdOf(version)} ${version.date}`).sort();
    this.#input = isBounded ? JSON.stringify([limit, limitPerSource, dedupe, sort, keys]) : undefined;
    this.#noted = archive?.feed && markOf(archive.feed, 'turnedAway');
    this.#storedCount = candidates.length - arrivals.length;
  }

  get isRepeat(): boolean {
    return this.#input !== undefined && this.#noted === this.#digestWith(this.#storedCount);
  }

  /** What the archive is to note. It changes only with the archive's entries. */
  markAfter(kept: readonly Version[]): string | undefined {
    const hasChanged = kept.length !== this.#storedCount || kept.some(hasArrived);
    if (this.#input === undefined || !hasChanged) return this.#noted;
    const keptPosts = new Set(kept.map(({ post }) => post));
    return this.candidates.every(({ post }) => keptPosts.has(post)) ? undefined : this.#digestWith(kept.length);
  }

  /** If entries have been pruned since, there is room again. */
  #digestWith(count: number): string {
    return digestOf(`${count} ${this.#input}`);
  }
}
