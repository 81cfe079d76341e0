import { Spool } from '../io/spool.js';
import { EntryIndex, hasLooseId, type Trust } from '../model/identity/entry-index.js';
import { lookOf, marksOf, type Sighting } from '../model/identity/sighting.js';
import { entryIdOf } from '../model/ids.js';
import type { Entry, Feed } from '../model/records.js';

type Held = Sighting & { index: number };

/** Entries that wait for their document to end: only then is it known which of them share an id. */
export class HeldEntries {
  readonly #spool = new Spool<Entry>();
  #loose: Held[] = [];

  get length(): number {
    return this.#spool.length;
  }

  put(entry: Entry, feed: Feed | undefined, idSeed: string | undefined): void {
    const index = this.#spool.put(entry);
    const marks = marksOf(entry, feed ?? entry.source);
    const held = marks && { index, id: entryIdOf(entry, idSeed), origin: entry.source?.id, ...marks };
    if (held && hasLooseId(held)) this.#loose.push(structuredClone(held));
  }

  /** Each item once, under an id of its own. */
  *distinct(trust: Trust): Iterable<Entry> {
    const ids = new Map<number, string | undefined>();
    const seen = new Set<unknown>();
    new EntryIndex<Held>({ lookOf: ({ index }) => lookOf(this.#spool.get(index)), perSource: true }).identify(
      this.#loose,
      trust,
      ({ index, guid }, identity) => {
        const isRepeat = seen.has(identity) && (trust === 'loose' || guid === undefined);
        ids.set(index, isRepeat ? undefined : identity.id);
        seen.add(identity);
      },
    );
    for (let index = 0; index < this.length; index++) {
      const id = ids.get(index);
      if (id === undefined && ids.has(index)) continue;
      const entry = this.#spool.get(index);
      yield id === undefined ? entry : { ...entry, id };
    }
  }

  clear(): void {
    this.#spool.clear();
    this.#loose = [];
  }
}
