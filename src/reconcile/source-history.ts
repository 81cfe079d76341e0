import { type Instant, instantOf, secondsOfInstant } from '../dates/dates.js';
import { type Dates, isPartial } from '../deletions/snapshot.js';
import { digestOf } from '../digest.js';
import type { Feed } from '../model/records.js';
import { ownDateOf } from '../model/supplied-date.js';
import { compareText, groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { InputDocument, Version } from './versions.js';

export const postDigestOf = ({ id }: Version): string => digestOf(id);

const seconds = (instant: Instant | undefined): number | undefined => instant && secondsOfInstant(instant);

export function datesOf({ date, published, isFirstSeen }: Version): Dates {
  return { published: seconds(published), updated: isFirstSeen ? undefined : seconds(date) };
}

/** What the archive and the documents so far have shown of one feed. */
export class SourceHistory {
  /** The newest version of each post, by its digest. */
  readonly versions = new Map<string, Version>();
  /** The latest date that the feed has given itself, in seconds. */
  date: number | undefined;
  /** Digests that two posts have. Neither is ever deleted. */
  readonly #shared = new Set<string>();

  noteDate(date: Instant | undefined): void {
    const time = seconds(date);
    if (time !== undefined && time > (this.date ?? Number.NEGATIVE_INFINITY)) this.date = time;
  }

  note(version: Version): void {
    const digest = postDigestOf(version);
    const known = this.versions.get(digest);
    if (known && known.id !== version.id) this.#shared.add(digest);
    if (compareText(version.date, known?.date) >= 0) this.versions.set(digest, version);
  }

  /** The one post with this digest. */
  only(digest: string): Version | undefined {
    return this.#shared.has(digest) ? undefined : this.versions.get(digest);
  }
}

/** Calls `judge` for each snapshot among the inputs, with what came before it. */
export function replay(
  collection: Collection,
  judge: (document: InputDocument & { feed: Feed }, present: Version[], history: SourceHistory) => void,
): void {
  const byDocument = groupBy(collection.versions, ({ document }) => document);
  const histories = new Map<string | undefined, SourceHistory>();
  // Only the feeds that the inputs are snapshots of need one.
  for (const { feedId, role } of collection.documents)
    if (feedId && role !== 'archive') histories.set(feedId, new SourceHistory());
  for (const document of collection.documentsInOrder) {
    const { feed, feedId, role } = document;
    const present = byDocument.get(document) ?? [];
    const own = histories.get(feedId);
    if (own && feed && role !== 'archive' && present.length > 0 && !isPartial(feed))
      judge(document as InputDocument & { feed: Feed }, present, own);
    own?.noteDate(feed && instantOf(ownDateOf(feed)));
    for (const version of present) {
      const ofOrigin = histories.get(version.origin);
      own?.note(version);
      if (ofOrigin !== own) ofOrigin?.note(version);
      ofOrigin?.noteDate(version.sourceDate);
    }
  }
}
