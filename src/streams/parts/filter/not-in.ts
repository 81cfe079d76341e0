import { Spool } from '../../../base/io/spool.js';
import { Collection } from '../../../decide/collection.js';
import { evidenceOf, identified } from '../../../decide/decide.js';
import { knownIn } from '../../../decide/known.js';
import { givenIn } from '../../../decide/result.js';
import { concealStoredSecrets } from '../../../decide/stored-secrets.js';
import { edited } from '../../../model/edit.js';
import { isSplitId } from '../../../model/ids.js';
import { Concealer } from '../../../model/privacy/conceal.js';
import type { AtomRecord } from '../../../model/records.js';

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
  readonly #input = new Collection(new Spool(), {}, new Concealer());

  /** `known` may be filled until the input ends. */
  constructor(private readonly known: Collection) {}

  write(record: AtomRecord): void {
    this.#waiting.put(record);
    if (record.kind === 'feed' || record.kind === 'entry') this.#input.write(record);
  }

  nextInput(): void {
    this.#input.nextInput();
    this.#waiting.put(false);
  }

  *end(): Iterable<Checked> {
    concealStoredSecrets(this.known, this.#input.documents);
    const { stored, memory, options } = givenIn(this.known, {});
    const evidence = identified(evidenceOf(stored, this.#input, memory), options);
    const isKnown = knownIn(evidence);
    let position = this.known.versions.length;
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
    this.#input.close();
  }
}
