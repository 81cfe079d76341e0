import { Spool } from '../../base/io/spool.js';
import { Collection } from '../../decide/collection.js';
import { deletedBy } from '../../decide/deletions/tombstones.js';
import type { AtomRecord, Item } from '../../model/records.js';
import type { Stage } from '../../model/stage.js';

/** For a format that cannot say that a post was deleted: it must not show the post. A tombstone may come last, so all records wait. */
export class WithoutDeleted implements Stage<string> {
  /** With `false` between inputs. */
  readonly #waiting = new Spool<AtomRecord | false>();
  #hasTombstones = false;

  constructor(private readonly writer: Stage<string>) {}

  write(record: AtomRecord): void {
    this.#hasTombstones ||= record.kind === 'deleted-entry';
    this.#waiting.put(record);
  }

  nextInput(): void {
    this.#waiting.put(false);
  }

  *end(): Iterable<string> {
    const deleted = this.#hasTombstones ? this.#deletedPlaces() : new Set();
    const texts: string[] = [];
    for (let place = 0; place < this.#waiting.length; place++) {
      const record = this.#waiting.get(place);
      if (!record) this.writer.nextInput?.();
      else if (!deleted.has(place)) this.writer.write(record, (text) => texts.push(text));
      yield* texts.splice(0);
    }
    yield* this.writer.end();
  }

  close(): void {
    this.#waiting.clear();
    this.writer.close?.();
  }

  #deletedPlaces(): Set<number> {
    let place = 0;
    const keys = new Collection({ put: () => place, get: (index) => this.#waiting.get(index) as Item, clear() {} });
    for (const record of this.#waiting) {
      if (record) keys.write(record);
      else keys.nextInput();
      place++;
    }
    return new Set(keys.versions.filter(deletedBy(keys.tombstones)).map(({ index }) => index));
  }
}
