import { instantOf } from '../dates/dates.js';
import type { Messenger } from '../diagnostics.js';
import { digestOf } from '../digest.js';
import { dateFromTime, instantFromTime } from '../model/options.js';
import { compareText } from '../order.js';
import { absorbedIn, disturbedIn, treatsSourcesApart } from '../reconcile/absorbed.js';
import { bystandersIn } from '../reconcile/bystanders.js';
import type { Collection } from '../reconcile/collection.js';
import type { Outcome } from '../reconcile/decide.js';
import type { ReconcileOptions } from '../reconcile/options.js';
import { withRemembered } from '../reconcile/remembered-options.js';
import type { InputDocument, Version } from '../reconcile/versions.js';
import type { SealedFile } from './sealed-file.js';

const NO_SINCE = 'ever';

const tokenOf = ({ feed, seal }: SealedFile): string =>
  `${digestOf(feed.id ?? '')}.${seal.checksum.value.toString(16)}`;

/**
 * Leaves unread the sealed inputs that an archive or a seen file has absorbed, and leaves the bystanders undecided.
 * The note in the seal lists those inputs, as `absorbed SETTINGS SINCE INPUT...`. It goes with the seal at an edit, and no other
 * command writes it again.
 */
export class Shortcut {
  readonly #inputs = new Map<InputDocument, SealedFile>();
  readonly #settings: string;

  /** `release` is our own version: another may decide differently. */
  constructor(
    private readonly collection: Collection,
    private readonly options: ReconcileOptions,
    release = '',
  ) {
    // These move with the clock.
    const { now, since, until, expire, ...settings } = options;
    this.#settings = digestOf(JSON.stringify([release, settings]));
  }

  /** Takes the head of an input. Its items wait for readChanged(). */
  hold(file: SealedFile): void {
    this.collection.write(file.feed);
    this.#inputs.set(this.collection.documents.at(-1) as InputDocument, file);
  }

  /** Whether an archive with this note would stay as it is: it has absorbed every input, and no bound has moved. */
  isIdle(note: string | undefined): boolean {
    const { since, until, expire, explain } = this.options;
    const { documents } = this.collection;
    if ((since ?? until ?? expire ?? explain) !== undefined || documents.length !== this.#inputs.size) return false;
    const absorbed = new Set(this.#tokensIn(note));
    const tokens = Array.from(this.#inputs.values(), tokenOf);
    // One copy that is given twice is two snapshots.
    return tokens.length > 0 && tokens.every((token) => absorbed.delete(token));
  }

  /** Call it when the archive, whose seal has `note`, has been read. */
  async readChanged(note: string | undefined, messages: Messenger): Promise<void> {
    const { collection } = this;
    const unread = new Map(this.#inputs);
    const readAll = async (isWanted: (document: InputDocument, file: SealedFile) => boolean): Promise<void> => {
      for (const [document, file] of unread) {
        if (!isWanted(document, file)) continue;
        unread.delete(document);
        collection.resume(document);
        await file.scanItems(collection, messages);
      }
    };
    const options = withRemembered(this.options, collection);
    const absorbed = new Set(treatsSourcesApart(options) ? this.#tokensIn(note) : []);
    await readAll((_, file) => !absorbed.has(tokenOf(file)));
    if (unread.size > 0) await readAll(disturbedIn(collection.evidence(), options.perSource));
    if (treatsSourcesApart(options))
      collection.bystanders = bystandersIn(collection.evidence(), new Set(unread.keys()), options);
  }

  /** The note for the file as this run leaves it. */
  noteAfter(outcome: Outcome, isHeld: (version: Version) => boolean): string | undefined {
    if (this.#inputs.size === 0 || !treatsSourcesApart(outcome.options)) return undefined;
    const absorbed = absorbedIn(outcome, isHeld);
    const tokens = [...this.#inputs].flatMap(([document, file]) => (absorbed.has(document) ? tokenOf(file) : []));
    const since = this.options.since === undefined ? NO_SINCE : dateFromTime(this.options.since);
    return tokens.length > 0 ? ['absorbed', this.#settings, since, ...tokens.sort()].join(' ') : undefined;
  }

  #tokensIn(note = ''): string[] {
    const [, settings, since, ...tokens] = note.split(' ');
    // What was too old then may be wanted now.
    const reachesFurther = since !== NO_SINCE && compareText(instantFromTime(this.options.since), instantOf(since)) < 0;
    return settings === this.#settings && !reachesFurther ? tokens : [];
  }
}
