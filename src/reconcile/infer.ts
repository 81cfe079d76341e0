import { type Instant, instantOf, later, secondsOfInstant } from '../dates/dates.js';
import { type Dates, deletionsIn } from '../deletions/snapshot.js';
import { Tombstones } from '../deletions/tombstones.js';
import { dateOf } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { marked } from '../model/marks.js';
import type { DeletedEntry } from '../model/records.js';
import { ownDateOf } from '../model/supplied-date.js';
import { compareText, groupBy } from '../order.js';
import type { Collection } from './collection.js';
import { fileOf, type Held, type HeldTombstone, type InputDocument, type Version } from './versions.js';

const seconds = (instant: Instant | undefined): number | undefined => instant && secondsOfInstant(instant);

function datesOf({ date, published, isFirstSeen }: Version): Dates {
  return { published: seconds(published), updated: isFirstSeen ? undefined : seconds(date) };
}

/** What the documents so far have shown of one feed. */
interface History {
  entries: Map<unknown, Version>;
  /** The latest date that the feed has given itself. */
  date?: Instant;
}

/** Drops each inferred tombstone whose entry a later input holds, or for which the publisher has sent its own. */
export function voidInferred(collection: Collection): void {
  const inferred = groupBy(
    collection.tombstones.filter(({ isInferred }) => isInferred),
    ({ ref }) => ref,
  );
  if (inferred.size === 0) return;
  const ranks = new Map(collection.documentsInOrder.map((document, rank) => [document, rank]));
  const rankOf = ({ document }: Held): number => ranks.get(document) ?? ranks.size;
  const voided = new Set<HeldTombstone>();
  for (const entry of collection.versions) {
    for (const tombstone of inferred.get(entry.id) ?? []) {
      const isOfOneFeed = tombstone.origin === entry.origin || tombstone.document.feedKey === entry.feedKey;
      if (isOfOneFeed && rankOf(entry) > rankOf(tombstone)) voided.add(tombstone);
    }
  }
  for (const own of collection.tombstones.filter(({ isInferred }) => !isInferred)) {
    for (const tombstone of inferred.get(own.ref) ?? []) {
      if (own.origin === tombstone.origin && rankOf(own) > rankOf(tombstone)) voided.add(tombstone);
    }
  }
  collection.tombstones = collection.tombstones.filter((tombstone) => !voided.has(tombstone));
}

/** Adds a tombstone for each entry that a later snapshot of its feed shows to be deleted. Call it after identify(). */
export function inferDeletions(collection: Collection, isComplete: boolean, now: string): void {
  voidInferred(collection);
  const deletions = new Tombstones<HeldTombstone, Version>(collection.tombstones);
  const byDocument = groupBy(collection.versions, ({ document }) => document);
  const histories = new Map<string | undefined, History>();
  // Only the feeds that the inputs are snapshots of need one.
  for (const { feedId, role } of collection.documents)
    if (feedId && role !== 'archive') histories.set(feedId, { entries: new Map() });

  function judge(document: InputDocument, present: Version[], { entries, date }: History): void {
    if (!document.feed) return;
    const posts = new Set<unknown>(present.map(({ post }) => post));
    const { deleted, refused } = deletionsIn({
      feed: document.feed,
      isComplete,
      present,
      missing: [...entries.values()].filter((held) => !posts.has(held.post) && !deletions.deletes(held)),
      knownDate: seconds(date),
      isKnown: ({ post }) => entries.has(post),
      datesOf,
      traitsOf: (held) => collection.traitsOf(held),
    });
    if (refused) {
      const message = `the feed lacks ${refused} of its known entries, too many to take for deleted: has it changed its ids? All are kept`;
      collection.options.onWarning?.({ code: 'mass-deletion', message, ...fileOf(document) });
    }
    for (const held of deleted) {
      const when = later(now, dateOf(collection.entry(held)));
      const tombstone: DeletedEntry = { kind: 'deleted-entry', ref: held.id, when, links: [], extensions: [] };
      collection.addTombstone(edited(marked(tombstone, 'inferred'), {}), document);
      entries.delete(held.post);
    }
  }

  function note(history: History | undefined, date: Instant | undefined, held?: Version): void {
    if (!history) return;
    if (compareText(date, history.date) > 0) history.date = date;
    if (held && compareText(held.date, history.entries.get(held.post)?.date) >= 0) history.entries.set(held.post, held);
  }

  for (const document of collection.documentsInOrder) {
    const present = byDocument.get(document) ?? [];
    const own = histories.get(document.feedId);
    if (own && document.role !== 'archive') judge(document, present, own);
    note(own, document.feed && instantOf(ownDateOf(document.feed)));
    for (const held of present) {
      note(own, undefined, held);
      note(histories.get(held.origin), held.sourceDate, held);
    }
  }
}
