import { secondsOf } from '../dates/dates.js';
import { type Habits, isTrusted, judged } from '../deletions/habits.js';
import { movementOf, newestFirst, type Posts } from '../deletions/movement.js';
import { coversAllTime, deletionsIn, isStale, isStampedByBuild, type Suggestion } from '../deletions/snapshot.js';
import { digestOf } from '../digest.js';
import { scopeOf } from '../identity/labels.js';
import { feedIdOf } from '../model/ids.js';
import { selfOf } from '../model/links.js';
import { listMarkOf, markOf } from '../model/marks.js';
import type { Feed } from '../model/records.js';
import { ownDateOf } from '../model/supplied-date.js';
import { compareText } from '../order.js';
import type { Collection } from './collection.js';
import type { LastSnapshot } from './memory.js';
import { datesOf, postDigestOf, type SourceHistory } from './source-history.js';
import { fileOf, type InputDocument, type Version } from './versions.js';

/** What holds for all the snapshots of a run. */
export interface Evidence {
  collection: Collection;
  /** The user's word that each holds all its feed's entries. */
  isComplete: boolean;
  now: string;
  /** Whether its publisher has sent a tombstone for it, or an input has one. */
  isAnnounced(version: Version): boolean;
  /** The digests of the posts that inference has deleted, in this run or before. */
  inferred: ReadonlySet<string>;
}

/** One snapshot, beside what came before it. It puts the rules of deletions/ to work on versions. */
export class Snapshot {
  /** The posts that it shows to be deleted, each with the reason. */
  readonly deleted = new Map<Version, string>();
  readonly #present: Map<string, Version>;
  readonly #isComplete: boolean;
  /** The digests of the posts that the feed has, and that the user's filter has left out. */
  readonly #hidden: Set<string>;
  #datesOf = datesOf;

  constructor(
    private readonly document: InputDocument & { feed: Feed },
    present: readonly Version[],
    private readonly history: SourceHistory,
    private readonly evidence: Evidence,
  ) {
    this.#present = new Map(present.map((version) => [postDigestOf(version), version]));
    this.#hidden = new Set(listMarkOf(document.feed, 'hidden'));
    this.#isComplete = coversAllTime({ feed: document.feed, isComplete: evidence.isComplete });
  }

  judgeAlone(): void {
    if (isStale(this.document.feed, this.history.date)) return;
    for (const version of this.#suggested([...this.history.versions.keys()], true).deleted)
      this.deleted.set(version, 'its feed lacks it');
  }

  /** Gives what is to be remembered in place of `last`. */
  judgeAfter(last: LastSnapshot | undefined): LastSnapshot | undefined {
    const { document } = this;
    const { feed } = document;
    const isComplete = this.#isComplete;
    const from = digestOf(`${scopeOf(feedIdOf(feed))} ${scopeOf(selfOf(feed.links))}${markOf(feed, 'filter') ?? ''}`);
    // Nothing is compared across a change of address: it may be the site's feed for one category. Nor is it across
    // a change of filter.
    const isComparable = last ? last.from === from : !document.hasMoved;
    document.isStale = isComparable && this.#isStale(last ? last.date : this.history.date);
    if (document.isStale || (last && isComparable && this.#isSameAs(last))) return last;
    const before = isComparable ? last : { record: '', suspects: [], ...last, from, isComplete, places: [] };
    const feedDate = secondsOf(ownDateOf(feed));
    // A date in the future would make every snapshot until then look stale.
    const date = feedDate && Math.min(feedDate, secondsOf(this.evidence.now) ?? feedDate);
    const { places, record, suspects, floor } = this.#habitsAfter(before);
    return { places, record, suspects, floor, from, date, isComplete };
  }

  /** A feed's date may go back for good, as after a clock has been put right. A later post then shows that it is alive. */
  #isStale(knownDate: number | undefined): boolean {
    const isLater = ([digest, version]: [string, Version]): boolean =>
      !this.history.versions.has(digest) &&
      !this.evidence.inferred.has(digest) &&
      (datesOf(version).updated ?? 0) > (knownDate ?? 0);
    return isStale(this.document.feed, knownDate) && ![...this.#present].some(isLater);
  }

  #isSameAs({ places, isComplete }: LastSnapshot): boolean {
    const hasSamePosts =
      places.length === this.#present.size && places.every(({ digest }) => this.#present.has(digest));
    return hasSamePosts && (Boolean(isComplete) || !this.#isComplete);
  }

  #habitsAfter(last: LastSnapshot | undefined): Habits {
    const { history, evidence } = this;
    if (isStampedByBuild(Array.from(this.#present.values(), datesOf)))
      this.#datesOf = (version) => datesOf({ ...version, date: version.published ?? version.date });
    const isGuess = !last || (this.#isComplete && !last.isComplete);
    const shown = isGuess ? Array.from(history.versions.keys(), (digest) => ({ digest, batch: 0 })) : last.places;
    const places = shown.filter(({ digest }) => this.#present.has(digest) || !this.#isExplained(digest));
    const waiting = last?.suspects.filter(({ digest }) => !this.#isExplained(digest)) ?? [];
    const before: Habits = { record: '', ...last, suspects: waiting, places };
    const movement = movementOf(places, newestFirst([...this.#present.keys()], this.#posts), this.#posts);
    const suspects = before.suspects.filter(({ digest }) => !this.#present.has(digest));
    if (places.length === 0) return { ...before, suspects, places: movement.places };
    const { deleted, refused } = this.#suggested(
      places.map(({ digest }) => digest),
      this.#isComplete || isTrusted(before.record),
    );
    if (this.#isComplete) {
      for (const version of deleted) this.deleted.set(version, 'its feed is complete, and lacks it');
      return { places: movement.places, record: before.record, suspects: [] };
    }
    const judgement = judged(before, movement, {
      suggested: new Set(deleted.map(postDigestOf)),
      isRefused: refused !== undefined,
      wasDeleted: (digest) => evidence.inferred.has(digest),
      isGuess,
    });
    for (const [digest, reason] of judgement.deleted) {
      const version = history.only(digest);
      if (version) this.deleted.set(version, reason);
    }
    return judgement.habits;
  }

  readonly #posts: Posts = {
    datesOf: (digest) => {
      const version = this.#present.get(digest) ?? this.history.versions.get(digest);
      return version && this.#datesOf(version);
    },
    isKnown: (digest) => this.history.versions.has(digest),
    isRedated: (digest) => {
      const before = this.history.versions.get(digest)?.published;
      return before !== undefined && compareText(this.#present.get(digest)?.published, before) > 0;
    },
  };

  /** A post that has a tombstone already, or that a filter has left out, says nothing of the feed's habits. */
  #isExplained(digest: string): boolean {
    const version = this.history.versions.get(digest);
    const isHidden = [digest, digestOf(version?.alias ?? '')].some((each) => this.#hidden.has(each));
    return isHidden || (version !== undefined && this.evidence.isAnnounced(version));
  }

  #suggested(known: readonly string[], warns: boolean): Suggestion<Version> {
    const { collection, isComplete } = this.evidence;
    const missing = known.filter((digest) => !this.#present.has(digest) && !this.#isExplained(digest));
    const suggestion = deletionsIn({
      feed: this.document.feed,
      isComplete,
      present: [...this.#present.values()],
      missing: missing.flatMap((digest) => this.history.only(digest) ?? []),
      isKnown: (version) => this.history.versions.has(postDigestOf(version)),
      datesOf: this.#datesOf,
      traitsOf: (version) => collection.traitsOf(version),
    });
    if (suggestion.refused && warns) {
      const message = `the feed lacks ${suggestion.refused} of its known entries, too many to take for deleted: has it changed its ids? All are kept`;
      collection.options.onWarning?.({ code: 'mass-deletion', message, ...fileOf(this.document) });
    }
    return suggestion;
  }
}
