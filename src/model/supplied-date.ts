import { dateOf } from './derived.js';
import { edited } from './edit.js';
import { OWN_NS, OWN_PREFIX } from './namespaces.js';
import { withBinding, withUsedNamespaces } from './prefixes.js';
import type { AtomRecord, Entry, Feed } from './records.js';
import { getOwn, revised } from './shapes.js';

// Atom demands a date, so one is made up for an undated entry or feed. A mark on it lets later runs tell. It repeats the
// date, and so lapses if a user sets another.

/** The date means nothing: without this mark, a merge further down the pipe would take the entry as new at every fetch. */
const SUPPLIED = `${OWN_PREFIX}:supplied`;
/** The date is when the entry was first seen. It is sorted by, but says nothing of when the entry was published. */
const SEEN = `${OWN_PREFIX}:seen`;
/** Beside that: it was there when its feed was first met, so it may be of any age. */
const BACKLOG = `${OWN_PREFIX}:backlog`;

function withMark<Dated extends Entry | Feed>(entry: Dated, mark: string): Dated {
  if ((getOwn(entry.namespaces, OWN_PREFIX) ?? OWN_NS) !== OWN_NS) return entry;
  const updated = { ...entry.fieldAttributes?.updated, [mark]: entry.updated ?? '' };
  return revised<AtomRecord>(entry.kind, entry, {
    fieldAttributes: { ...entry.fieldAttributes, updated },
    namespaces: withBinding(entry.namespaces, OWN_PREFIX, OWN_NS),
  }) as Dated;
}

function hasMark({ updated, fieldAttributes, namespaces }: Entry | Feed, mark: string): boolean {
  return updated !== undefined && fieldAttributes?.updated?.[mark] === updated && namespaces?.[OWN_PREFIX] === OWN_NS;
}

export const withSuppliedMark = <Dated extends Entry | Feed>(entry: Dated): Dated => withMark(entry, SUPPLIED);
export const hasSuppliedMark = (entry: Entry | Feed): boolean => hasMark(entry, SUPPLIED);
export const hasBacklogMark = (entry: Entry): boolean => hasMark(entry, BACKLOG);
export const hasSeenMark = (entry: Entry): boolean => hasMark(entry, SEEN);

export function withSeenMark(entry: Entry, isBacklog = false): Entry {
  return isBacklog ? withMark(withMark(entry, SEEN), BACKLOG) : withMark(entry, SEEN);
}

/** The date that the publisher gave, or on which the entry was first seen. */
export function ownDateOf(entry: Entry | Feed): string | undefined {
  return hasSuppliedMark(entry) ? undefined : dateOf(entry);
}

function withoutDate<Dated extends Entry | Feed>(entry: Dated): Dated {
  const { updated: _, ...others } = entry.fieldAttributes ?? {};
  const fieldAttributes = Object.keys(others).length > 0 ? others : undefined;
  return edited(withUsedNamespaces({ ...entry, fieldAttributes }), { updated: undefined } as Partial<Dated>);
}

export function withoutSuppliedDate<Dated extends Entry | Feed>(entry: Dated): Dated {
  return hasSuppliedMark(entry) ? withoutDate(entry) : entry;
}

/** The entry with no date of ours. */
export function asPublished(entry: Entry): Entry {
  return hasSuppliedMark(entry) || hasSeenMark(entry) ? withoutDate(entry) : entry;
}

/** `entry` with the dates of `other`, and their marks. */
export function withDatesOf(other: Entry, entry: Entry): Entry {
  const published = other.published ?? (entry.published && !hasSeenMark(other) ? other.updated : undefined);
  const dated = edited(withoutDate(entry), { updated: other.updated, published });
  return hasSeenMark(other) ? withSeenMark(dated, hasBacklogMark(other)) : dated;
}
