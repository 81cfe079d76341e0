import { quote, type Warn } from '../../diagnostics.js';
import type { Collection } from '../../holding/collection.js';
import { fileOf, type HeldEntry } from '../../holding/held.js';
import { compareText, groupBy } from '../../model/order.js';
import { asPublished } from '../../model/supplied-date.js';
import type { Dating } from './dating.js';
import { bringsNothingNew } from './news.js';

/** Chooses among the copies of one entry, which come in input order. */
export class CopyChooser {
  constructor(
    private readonly collection: Collection,
    private readonly dating: Dating,
    private readonly warn: Warn | undefined,
  ) {}

  /** The inputs' best copy is found first, so that an older one among them cannot disturb the stored one. */
  best(copies: readonly HeldEntry[]): HeldEntry {
    if (copies.length === 1) return copies[0] as HeldEntry;
    const fresh = copies.filter(({ home }) => !home.isArchive);
    this.#warnOfLoss(fresh);
    const [stored, best] = [copies.filter(({ home }) => home.isArchive), fresh].map((list) =>
      list.reduce((holder, copy) => (holder && !this.#replaces(copy, holder) ? holder : copy), list[0]),
    );
    if (!stored || !best) return (stored ?? best) as HeldEntry;
    if (!this.#replaces(best, stored)) return stored;
    if (best.date === undefined && this.#readsTheSame(best, stored))
      best.suppliedDate = this.collection.entry(stored).updated;
    return best;
  }

  /** One copy for each date. An undated copy is a revision only if it differs from the last one. */
  revisions(copies: readonly HeldEntry[]): HeldEntry[] {
    const { dating } = this;
    let last: HeldEntry | undefined;
    const distinct = copies.filter((copy) => {
      if (last && copy.date === undefined && !this.#replaces(copy, last)) return false;
      if (!last || compareText(dating.of(copy), dating.of(last)) >= 0) last = copy;
      return true;
    });
    return Array.from(groupBy(distinct, (copy) => dating.of(copy)).values(), (ofOneDate) => this.best(ofOneDate));
  }

  #replaces(copy: HeldEntry, holder: HeldEntry): boolean {
    const order = compareText(this.dating.of(copy), this.dating.of(holder));
    if (order < 0) return false;
    // A copy that got its source from atom-source may still update what an archive of that one feed holds.
    const updatesOwnArchive = holder.home.isArchive && copy.origin === holder.origin;
    // A planet's copy of an entry must not replace the publisher's own.
    const isSecondHand = copy.hasSource && !holder.hasSource && !updatesOwnArchive;
    if (order === 0 && isSecondHand) return false;
    // Its date does not show whether it was edited, so the contents must.
    const mayBeTheSame = copy.date === undefined || (order === 0 && holder.home.isArchive);
    const stored = (held: HeldEntry) => asPublished(this.collection.entry(held));
    return !mayBeTheSame || !bringsNothingNew(stored(copy), stored(holder));
  }

  /** A change that readers do not see, such as a count of comments, does not make an undated entry new. */
  #readsTheSame(copy: HeldEntry, stored: HeldEntry): boolean {
    const [a, b] = [this.collection.lookOf(copy), this.collection.lookOf(stored)];
    return a.title === b.title && a.text === b.text;
  }

  /** In Atom, equal ids are revisions; but where nothing else is equal, the publisher has probably reused an id. */
  #warnOfLoss(copies: readonly HeldEntry[]): void {
    for (const [home, [first, ...others]] of copies.length > 1 ? groupBy(copies, (copy) => copy.home) : []) {
      if (!first || others.length === 0) continue;
      const { link, title } = this.collection.lookOf(first);
      const other = others
        .map((copy) => this.collection.lookOf(copy))
        .find((look) => look.link !== link && look.title !== title);
      if (!other) continue;
      const message = `${quote(title)} and ${quote(other.title)} have the same id ${quote(first.id)}, so only the newer is kept; --keep-revisions keeps one for each date`;
      this.warn?.({ code: 'reused-id', message, ...fileOf(home) });
    }
  }
}
