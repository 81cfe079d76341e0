import { dateOf } from './derived.js';
import { edited } from './edit.js';
import type { Entry } from './records.js';
import { getOwn } from './shapes.js';

// Atom demands a date, so a filter that writes XML must make one up for an undated entry. The mark lets a merge further
// down the pipe tell, or the entry would be new at every fetch. It repeats the date, and so lapses if a user sets
// another.
const NAMESPACE = 'urn:x-atompipe:1';
const PREFIX = 'atompipe';
const MARK = `${PREFIX}:supplied`;

export function withSuppliedMark(entry: Entry): Entry {
  if ((getOwn(entry.namespaces, PREFIX) ?? NAMESPACE) !== NAMESPACE) return entry;
  return {
    ...entry,
    fieldAttributes: {
      ...entry.fieldAttributes,
      updated: { ...entry.fieldAttributes?.updated, [MARK]: entry.updated ?? '' },
    },
    namespaces: { ...entry.namespaces, [PREFIX]: NAMESPACE },
  };
}

function hasSuppliedMark(entry: Entry): boolean {
  return (
    entry.updated !== undefined &&
    entry.fieldAttributes?.updated?.[MARK] === entry.updated &&
    entry.namespaces?.[PREFIX] === NAMESPACE
  );
}

function without<Value>(map: Record<string, Value> = {}, key: string): Record<string, Value> | undefined {
  const rest = Object.entries(map).filter(([name]) => name !== key);
  return rest.length > 0 ? Object.fromEntries(rest) : undefined;
}

/** The date that the publisher gave. */
export function ownDateOf(entry: Entry): string | undefined {
  return hasSuppliedMark(entry) ? undefined : dateOf(entry);
}

export function withoutSuppliedDate(entry: Entry): Entry {
  if (!hasSuppliedMark(entry)) return entry;
  const fieldAttributes = without(entry.fieldAttributes, 'updated');
  return edited(entry, { updated: undefined, fieldAttributes, namespaces: without(entry.namespaces, PREFIX) });
}
