import { Spool } from '../../io/spool.js';
import { edited } from '../../model/edit.js';
import { isSplitId } from '../../model/ids.js';
import type { AtomRecord, Entry } from '../../model/records.js';
import { keptElsewhere, type Stage } from '../../model/stage.js';
import { Collection } from '../../reconcile/collection.js';
import { recognised } from '../../reconcile/decide.js';
import { EarlyCheck } from '../../reconcile/early-check.js';
import { knownIn } from '../../reconcile/known.js';
import { withRemembered } from '../../reconcile/remembered-options.js';

/** A record, and for an entry whether the other feeds have it. No record stands for the start of another input. */
export interface Checked {
  record?: AtomRecord;
  isKnown?: boolean;
}

/** Where the feeds go that others are checked against. */
export function newKnownFeeds(): Collection {
  const known = new Collection(new Spool(), {}, true);
  known.begin('archive');
  return known;
}

/** Says of each entry whether some other feeds have it. It streams, until an answer depends on what is still to come. */
export class NotInStage implements Stage<Checked> {
  /** Records that wait for the end of the input, with `false` between inputs. */
  readonly #waiting = new Spool<AtomRecord | false>();
  /** For each entry that waits, where its version is in the collection. */
  readonly #positions = new Map<number, number>();
  #early: EarlyCheck | undefined;

  constructor(private readonly collection: Collection) {}

  write(record: AtomRecord, emit: (checked: Checked) => void): void {
    const early = this.#begun();
    if (record.kind === 'feed') this.collection.write(record);
    if (this.#waiting.length === 0) {
      const isKnown = record.kind === 'entry' && early.isKnown(record);
      if (isKnown !== undefined) {
        emit({ record, isKnown });
        return;
      }
    }
    const index = this.#waiting.put(record);
    if (record.kind !== 'entry') return;
    const load = (): Entry => this.#waiting.get(index) as Entry;
    this.#positions.set(index, this.collection.versions.length);
    this.collection.writeUnread(record, keptElsewhere(load));
  }

  /** Gives whether the new input begins at once, and not after the records that wait. */
  beginInput(): boolean {
    this.#begun();
    this.collection.nextInput();
    if (this.#waiting.length > 0) this.#waiting.put(false);
    return this.#waiting.length === 0;
  }

  *end(): Iterable<Checked> {
    if (this.#waiting.length === 0) return;
    const evidence = recognised(this.collection.evidence(), withRemembered({}, this.collection));
    const isKnown = knownIn(evidence);
    for (let index = 0; index < this.#waiting.length; index++) {
      const [record, version] = [
        this.#waiting.get(index) || undefined,
        evidence.versions[this.#positions.get(index) ?? -1],
      ];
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

  #begun(): EarlyCheck {
    if (!this.#early) this.collection.begin('input');
    this.#early ??= new EarlyCheck(this.collection);
    return this.#early;
  }
}
