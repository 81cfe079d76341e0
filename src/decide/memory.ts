import { compareText } from '../base/order.js';
import type { Description } from '../model/description.js';
import { scopeOf } from '../model/identity/labels.js';
import { MEMORY } from '../model/marks.js';
import type { Extension } from '../model/records.js';
import type { LastSnapshot } from './deletions/infer.js';
import type { InputDocument } from './versions.js';

// What an archive knows of its sources stands in its head, one element for each, so that it needs no other file. Users
// may edit or remove these: whatever cannot be read is as if it were not there, and then nothing is deleted on its word.

/** The attributes of that element. */
export type SourceMemory = Readonly<Partial<Record<SourceKey | SnapshotKey, string>>> & Description;
/**
 * - `of`: the source's origin; `movedTo`: the id that its feed gives itself now;
 * - `met`: a seen file has had it as an input, whether or not it holds any of its entries;
 * - `run`: the digest of the ids in all the snapshots of the last run, as their feed gave them;
 * - `dropped`: the undated posts that there was no room for;
 * - `stale`: since when its feed has looked like an old copy.
 */
type SourceKey = 'of' | 'movedTo' | 'met' | 'run' | 'dropped' | 'stale';
type SnapshotKey = 'from' | 'date' | 'complete' | 'record' | 'floor' | 'suspects' | 'shown';

/** By origin. */
export type Memory = ReadonlyMap<string, SourceMemory>;
export type MemoryChange = readonly [origin: string, change: SourceMemory];

export const memoryElementsIn = (archives: readonly InputDocument[]): Extension[] =>
  archives.flatMap(({ feed }) => feed?.extensions.filter(({ name }) => name === MEMORY) ?? []);

export function memoryOf(archives: readonly InputDocument[]): Memory {
  const elements = memoryElementsIn(archives);
  return new Map(elements.flatMap(({ attributes }) => (attributes?.of ? [[attributes.of, attributes]] : [])));
}

/** The same memory, if the changes change nothing. */
export function remembering(memory: Memory, changes: Iterable<MemoryChange>): Memory {
  let next: Map<string, SourceMemory> | undefined;
  for (const [origin, change] of changes) {
    const before = (next ?? memory).get(origin) ?? { of: origin };
    const after = Object.fromEntries(Object.entries({ ...before, ...change }).filter(([, value]) => value));
    if (JSON.stringify(after) !== JSON.stringify(before)) next = (next ?? new Map(memory)).set(origin, after);
  }
  return next ?? memory;
}

export function elementsOf(memory: Memory): Extension[] {
  const sources = [...memory.values()].sort((a, b) => compareText(a.of, b.of));
  return sources.map((attributes) => ({ name: MEMORY, attributes, text: '' }));
}

/** By the scope of each id that a feed has moved to, its origin. */
export const movesIn = (memory: Memory): Map<string, string> =>
  new Map([...memory].flatMap(([origin, { movedTo }]) => (movedTo ? [[scopeOf(movedTo), origin]] : [])));

export const wordsIn = (text = ''): string[] => text.split(' ').filter(Boolean);
export const numberIn = (text = ''): number | undefined => (/^-?\d+$/.test(text) ? Number(text) : undefined);

export function lastSnapshotIn(source: SourceMemory = {}): LastSnapshot | undefined {
  const { from, record = '', floor, date, complete } = source;
  if (from === undefined || !source.shown) return undefined;
  // Earlier releases wrote counts after each suspect, and numbers with a colon among the posts.
  const waiting = wordsIn(source.suspects).map((word) => word.replace(/:.*/, ''));
  const shown = wordsIn(source.shown).filter((word) => !word.endsWith(':'));
  return { from, shown, record, waiting, floor, date: numberIn(date), isComplete: complete === 'true' };
}

export function memoryOfSnapshot({
  from,
  date,
  isComplete,
  record,
  floor,
  waiting,
  shown,
}: LastSnapshot): SourceMemory {
  const complete = isComplete ? 'true' : undefined;
  return { from, date: date?.toString(), complete, record, floor, suspects: waiting.join(' '), shown: shown.join(' ') };
}
