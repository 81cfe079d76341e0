import { readable } from '../dates/dates.js';
import type { Habits } from '../deletions/habits.js';
import type { Place } from '../deletions/movement.js';
import { MEMORY } from '../model/marks.js';
import type { Attributes, Extension } from '../model/records.js';
import { compareText, groupBy } from '../order.js';
import type { InputDocument } from './versions.js';

// What an archive knows of its sources stands in its head, one element for each, so that it needs no other file. Users
// may edit or remove these: whatever cannot be read is as if it were not there, and then nothing is deleted on its word.

/** An undated post that an archive had no room for. Without this it would come back, dated anew, at every run. */
export interface Dropped {
  date: string;
  isBacklog: boolean;
}

/** The last snapshot that deletions were inferred from. */
export interface LastSnapshot extends Habits {
  /** The digest of the address that it came from. Two feeds of one site may have one id. */
  from: string;
  /** Its feed's own date, in seconds. */
  date?: number;
  isComplete?: boolean;
  /** The digest of the ids in all the snapshots of that run, as their feed gave them. */
  run?: string;
}

export interface SourceMemory {
  /** The id that its feed gives itself now, after a move. */
  movedTo?: string;
  /** A seen file has had it as an input, whether or not it holds any of its entries. */
  isMet?: boolean;
  last?: LastSnapshot;
  /** By digest. */
  dropped?: Map<string, Dropped>;
}

const wordsIn = (text = ''): string[] => text.split(' ').filter(Boolean);
const numberIn = (text: string | undefined): number | undefined =>
  /^-?\d+$/.test(text ?? '') ? Number(text) : undefined;

/** A run of posts of one batch is written as `3: digest digest`. */
function placesIn(text: string): Place[] {
  let batch = 0;
  return wordsIn(text).flatMap((word) => {
    if (!word.endsWith(':')) return { digest: word, batch };
    batch = numberIn(word.slice(0, -1)) ?? 0;
    return [];
  });
}

const placesText = (places: readonly Place[]): string =>
  places
    .map(({ digest, batch }, index) => (batch === places[index - 1]?.batch ? digest : `${batch}: ${digest}`))
    .join(' ');

function lastIn({
  from,
  shown,
  record = '',
  suspects,
  floor,
  date,
  complete,
  run,
}: Attributes): LastSnapshot | undefined {
  if (from === undefined || shown === undefined) return undefined;
  const suspected = wordsIn(suspects).flatMap((word) => {
    const [, digest, calm, needs] = /^(\w+):(\d+)\/(\d+)$/.exec(word) ?? [];
    return digest === undefined ? [] : { digest, calm: Number(calm), needs: Number(needs) };
  });
  return {
    from,
    places: placesIn(shown),
    record,
    suspects: suspected,
    floor,
    date: numberIn(date),
    isComplete: complete === 'true',
    run,
  };
}

function droppedIn(text: string | undefined): SourceMemory['dropped'] {
  const dropped = new Map<string, Dropped>();
  for (const [date, kind, ...digests] of text?.split(';').map(wordsIn) ?? [])
    for (const digest of digests)
      if (date && readable(date)) dropped.set(digest, { date, isBacklog: kind === 'backlog' });
  return dropped.size > 0 ? dropped : undefined;
}

function droppedText(dropped: ReadonlyMap<string, Dropped> = new Map()): string {
  const groups = groupBy([...dropped], ([, { date, isBacklog }]) => `${date} ${isBacklog ? 'backlog' : 'new'}`);
  return Array.from(groups, ([start, group]) => [start, ...group.map(([digest]) => digest).sort()].join(' '))
    .sort()
    .join('; ');
}

function attributesOf(origin: string, { movedTo, isMet, last, dropped }: SourceMemory): Attributes {
  const all = {
    of: origin,
    movedTo,
    met: isMet ? 'true' : undefined,
    from: last?.from,
    date: last?.date?.toString(),
    complete: last?.isComplete ? 'true' : undefined,
    run: last?.run,
    record: last?.record,
    floor: last?.floor,
    suspects: last?.suspects.map(({ digest, calm, needs }) => `${digest}:${calm}/${needs}`).join(' '),
    shown: last && placesText(last.places),
    dropped: droppedText(dropped),
  };
  return Object.fromEntries(Object.entries(all).filter((pair): pair is [string, string] => Boolean(pair[1])));
}

/** What is known of each source, by its origin. */
export class Memory {
  readonly #written = new Map<string, Attributes>();
  readonly #read = new Map<string, SourceMemory>();

  constructor(archives: readonly InputDocument[]) {
    for (const { feed } of archives) {
      for (const { name, attributes } of feed?.extensions ?? [])
        if (name === MEMORY && attributes?.of) this.#written.set(attributes.of, attributes);
    }
  }

  has(origin: string): boolean {
    return this.#written.has(origin);
  }

  /** Changes to it are kept. */
  of(origin: string): SourceMemory {
    let memory = this.#read.get(origin);
    if (memory) return memory;
    const written = this.#written.get(origin) ?? {};
    memory = {
      movedTo: written.movedTo,
      isMet: written.met === 'true',
      last: lastIn(written),
      dropped: droppedIn(written.dropped),
    };
    this.#read.set(origin, memory);
    return memory;
  }

  get origins(): string[] {
    return [...new Set([...this.#written.keys(), ...this.#read.keys()])];
  }

  /** For each id that a feed has moved to, its origin. */
  moves(): Map<string, string> {
    return new Map([...this.#written].flatMap(([origin, { movedTo }]) => (movedTo ? [[movedTo, origin]] : [])));
  }

  get hasChanged(): boolean {
    const before = [...this.#written.keys()].sort(compareText).map((origin) => this.#written.get(origin));
    return JSON.stringify(this.elements().map(({ attributes }) => attributes)) !== JSON.stringify(before);
  }

  elements(): Extension[] {
    return this.origins.sort(compareText).flatMap((origin) => {
      const read = this.#read.get(origin);
      const attributes = read ? attributesOf(origin, read) : (this.#written.get(origin) as Attributes);
      return this.has(origin) || Object.keys(attributes).length > 1 ? { name: MEMORY, attributes, text: '' } : [];
    });
  }
}
