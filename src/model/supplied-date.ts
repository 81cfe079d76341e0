import { dateOf } from './derived.js';
import { edited } from './edit.js';
import { OWN_NS, OWN_PREFIX } from './namespaces.js';
import type { Entry, Feed } from './records.js';
import { getOwn } from './shapes.js';

// Atom demands a date, so a filter that writes XML must make one up for an undated entry or feed. The mark lets a
// merge further down the pipe tell, or the entry would be new at every fetch. It repeats the date, and so lapses if a
// user sets another.
const MARK = `${OWN_PREFIX}:supplied`;

export function withSuppliedMark<Dated extends Entry | Feed>(entry: Dated): Dated {
  if ((getOwn(entry.namespaces, OWN_PREFIX) ?? OWN_NS) !== OWN_NS) return entry;
  return {
    ...entry,
    fieldAttributes: {
      ...entry.fieldAttributes,
      updated: { ...entry.fieldAttributes?.updated, [MARK]: entry.updated ?? '' },
    },
    namespaces: { ...entry.namespaces, [OWN_PREFIX]: OWN_NS },
  };
}

export function hasSuppliedMark(entry: Entry | Feed): boolean {
  return (
    entry.updated !== undefined &&
    entry.fieldAttributes?.updated?.[MARK] === entry.updated &&
    entry.namespaces?.[OWN_PREFIX] === OWN_NS
  );
}

function without<Value>(map: Record<string, Value> = {}, key: string): Record<string, Value> | undefined {
  const rest = Object.entries(map).filter(([name]) => name !== key);
  return rest.length > 0 ? Object.fromEntries(rest) : undefined;
}

/** The date that the publisher gave. */
export function ownDateOf(entry: Entry | Feed): string | undefined {
  return hasSuppliedMark(entry) ? undefined : dateOf(entry);
}

export function withoutSuppliedDate<Dated extends Entry | Feed>(entry: Dated): Dated {
  if (!hasSuppliedMark(entry)) return entry;
  const fieldAttributes = without(entry.fieldAttributes, 'updated');
  const namespaces = without(entry.namespaces, OWN_PREFIX);
  return edited(entry, { updated: undefined, fieldAttributes, namespaces } as Partial<Dated>);
}
