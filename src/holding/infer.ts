import { type Instant, instantOf, later, secondsOfInstant } from '../model/dates.js';
import { Deletions } from '../model/deletions.js';
import { dateOf } from '../model/derived.js';
import { edited } from '../model/edit.js';
import { marked } from '../model/marks.js';
import { compareText, groupBy } from '../model/order.js';
import type { DeletedEntry } from '../model/records.js';
import { type Dates, removalsIn } from '../model/removals/rule.js';
import { ownDateOf } from '../model/supplied-date.js';
import type { Collection } from './collection.js';
import { fileOf, type Held, type HeldEntry, type HeldTombstone, type InputDocument } from './held.js';

const seconds = (instant: Instant | undefined): number | undefined => instant && secondsOfInstant(instant);

function datesOf({ date, published, isFirstSeen }: HeldEntry): Dates {
  return { published: seconds(published), updated: isFirstSeen ? undefined : seconds(date) };
}

/** What the documents so far have shown of one feed. */
interface History {
  entries: Map<unknown, HeldEntry>;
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
  const ranks = new Map(collection.documentsInOrder.map((home, rank) => [home, rank]));
  const rankOf = ({ home }: Held): number => ranks.get(home) ?? ranks.size;
  const voided = new Set<HeldTombstone>();
  for (const entry of collection.entries) {
    for (const tombstone of inferred.get(entry.id) ?? []) {
      const isOfOneFeed = tombstone.origin === entry.origin || tombstone.home.key === entry.document;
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

/** Adds a tombstone for each entry that a later snapshot of its feed shows to be removed. Call it after identify(). */
export function inferDeletions(collection: Collection, isComplete: boolean, now: string): void {
  voidInferred(collection);
  const deletions = new Deletions<HeldTombstone, HeldEntry>(collection.tombstones);
  const byHome = groupBy(collection.entries, ({ home }) => home);
  const histories = new Map<string | undefined, History>();
  // Only the feeds that the inputs are snapshots of need one.
  for (const { feedId, isArchive } of collection.documents)
    if (feedId && !isArchive) histories.set(feedId, { entries: new Map() });

  function judge(home: InputDocument, present: HeldEntry[], { entries, date }: History): void {
    if (!home.feed) return;
    const identities = new Set<unknown>(present.map(({ identity }) => identity));
    const { removed, refused } = removalsIn({
      feed: home.feed,
      isComplete,
      present,
      missing: [...entries.values()].filter((held) => !identities.has(held.identity) && !deletions.deletes(held)),
      knownDate: seconds(date),
      isKnown: ({ identity }) => entries.has(identity),
      datesOf,
      lookOf: (held) => collection.lookOf(held),
    });
    if (refused) {
      const message = `the feed lacks ${refused} of its known entries, too many to take for deleted: has it changed its ids? All are kept`;
      collection.options.onWarning?.({ code: 'mass-deletion', message, ...fileOf(home) });
    }
    for (const held of removed) {
      const when = later(now, dateOf(collection.entry(held)));
      const tombstone: DeletedEntry = { kind: 'deleted-entry', ref: held.id, when, links: [], extensions: [] };
      collection.addTombstone(edited(marked(tombstone, 'inferred'), {}), home);
      entries.delete(held.identity);
    }
  }

  function note(history: History | undefined, date: Instant | undefined, held?: HeldEntry): void {
    if (!history) return;
    if (compareText(date, history.date) > 0) history.date = date;
    if (held && compareText(held.date, history.entries.get(held.identity)?.date) >= 0)
      history.entries.set(held.identity, held);
  }

  for (const home of collection.documentsInOrder) {
    const present = byHome.get(home) ?? [];
    const own = histories.get(home.feedId);
    if (own && !home.isArchive) judge(home, present, own);
    note(own, home.feed && instantOf(ownDateOf(home.feed)));
    for (const held of present) {
      note(own, undefined, held);
      note(histories.get(held.origin), held.sourceDate, held);
    }
  }
}
