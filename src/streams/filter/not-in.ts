import { Spool } from '../../io/spool.js';
import { edited } from '../../model/edit.js';
import { isSplitId } from '../../model/ids.js';
import type { AtomRecord, Entry } from '../../model/records.js';
import { keptElsewhere } from '../../model/stage.js';
import { Collection } from '../../reconcile/collection.js';
import { recognised } from '../../reconcile/decide.js';
import { knownIn } from '../../reconcile/known.js';
import { withRemembered } from '../../reconcile/remembered-options.js';

/** A record, and for an entry whether the other feeds have it. No record stands for the start of another input. */
export interface Checked {
  record?: AtomRecord;
  isKnown?: boolean;
}

/** Where the feeds go that others are checked against. */
export function newKnownFeeds(): Collection {
  const known = new Collection(new Spool());
  known.begin('archive');
  return known;
}

/** Says of each entry whether some other feeds have it. Only the whole input shows which posts have new ids, so all records wait. */
export class NotInCheck {
  /** With `false` between inputs. */
  readonly #waiting = new Spool<AtomRecord | false>();
  /** Where the input's versions begin in the collection. */
  #start: number | undefined;

  constructor(private readonly collection: Collection) {}

  write(record: AtomRecord): void {
    this.#begin();
    const index = this.#waiting.put(record);
    const load = (): Entry => this.#waiting.get(index) as Entry;
    if (record.kind === 'feed') this.collection.write(record);
    else if (record.kind === 'entry') this.collection.writeUnread(record, keptElsewhere(load));
  }

  nextInput(): void {
    this.#begin();
    this.collection.nextInput();
    this.#waiting.put(false);
  }

  *end(): Iterable<Checked> {
    const evidence = recognised(this.collection.evidence(), withRemembered({}, this.collection));
    const isKnown = knownIn(evidence);
    let position = this.#start ?? 0;
    for (const waiting of this.#waiting) {
      const record = waiting || undefined;
      const version = record?.kind === 'entry' ? evidence.versions[position++] : undefined;
      if (record?.kind !== 'entry' || !version) yield { record };
      else if (isKnown(version)) yield { record, isKnown: true };
      // Once the items that shared its id are filtered out, only a split id can tell that there were any.
      else yield { record: isSplitId(version.id) ? edited(record, { id: version.id }, version.document.feed) : record };
    }
  }

  close(): void {
    this.#waiting.clear();
    this.collection.forgetInputs();
  }

  #begin(): void {
    if (this.#start === undefined) this.collection.begin('input');
    this.#start ??= this.collection.versions.length;
  }
}
