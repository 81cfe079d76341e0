import { Spool } from '../../base/io/spool.js';
import { detached } from '../../base/xml/characters.js';
import { hasLooseId, keyOf, type PostKey } from '../../model/identity/key.js';
import { PostMatcher } from '../../model/identity/matcher.js';
import type { Trust } from '../../model/identity/shared-ids.js';
import { traitsOf } from '../../model/identity/traits.js';
import type { Entry, Feed } from '../../model/records.js';

type Held = PostKey & { index: number };

/** Entries that wait for their document to end: only then is it known which of them share an id. */
export class HeldEntries {
  readonly #spool = new Spool<Entry>();
  #loose: Held[] = [];

  get length(): number {
    return this.#spool.length;
  }

  put(entry: Entry, feed: Feed | undefined, idSeed: string | undefined): void {
    const index = this.#spool.put(entry);
    const key = keyOf(entry, entry.source?.id && detached(entry.source.id), idSeed, feed ?? entry.source);
    if (hasLooseId(key)) this.#loose.push({ ...key, index });
  }

  /** Each item once, under an id of its own. */
  *distinct(trust: Trust): Iterable<Entry> {
    const ids = new Map<number, string | undefined>();
    const seen = new Set<unknown>();
    const entryOf = ({ index }: Held): Entry => this.#spool.get(index);
    const matcher = new PostMatcher<Held>({ entryOf, traitsOf: (held) => traitsOf(entryOf(held)), perSource: true });
    for (const {
      version: { index, guid },
      post,
    } of matcher.identified(this.#loose, { trust })) {
      const isRepeat = seen.has(post) && (trust === 'loose' || guid === undefined);
      ids.set(index, isRepeat ? undefined : post.id);
      seen.add(post);
    }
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
