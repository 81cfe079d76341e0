import { quote, type Warn } from '../diagnostics.js';
import { readsTheSame } from '../identity/traits.js';
import { asPublished } from '../model/supplied-date.js';
import { compareText, groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { Dating } from './dating.js';
import { bringsNothingNew } from './news.js';
import { fileOf, isStored, type Version } from './versions.js';

/** Chooses among the versions of one entry, which come in input order. */
export class VersionChooser {
  constructor(
    private readonly collection: Collection,
    private readonly dating: Dating,
    private readonly warn: Warn | undefined,
  ) {}

  /** The inputs' best version is found first, so that an older one among them cannot disturb the stored one. */
  best(versions: readonly Version[]): Version {
    if (versions.length === 1) return versions[0] as Version;
    const fresh = versions.filter((version) => !isStored(version));
    this.#warnOfLoss(fresh);
    const [stored, best] = [versions.filter(isStored), fresh].map((list) =>
      list.reduce((holder, version) => (holder && !this.#replaces(version, holder) ? holder : version), list[0]),
    );
    if (!stored || !best) return (stored ?? best) as Version;
    if (!this.#replaces(best, stored)) return stored;
    if (best.date === undefined && readsTheSame(this.collection.traitsOf(best), this.collection.traitsOf(stored)))
      best.suppliedDate = this.collection.entry(stored).updated;
    return best;
  }

  /** One version for each date. An undated version is a revision only if it differs from the last one. */
  revisions(versions: readonly Version[]): Version[] {
    const { dating } = this;
    let last: Version | undefined;
    const distinct = versions.filter((version) => {
      if (last && version.date === undefined && !this.#replaces(version, last)) return false;
      if (!last || compareText(dating.of(version), dating.of(last)) >= 0) last = version;
      return true;
    });
    return Array.from(groupBy(distinct, (version) => dating.of(version)).values(), (ofOneDate) => this.best(ofOneDate));
  }

  #replaces(version: Version, holder: Version): boolean {
    const order = compareText(this.dating.of(version), this.dating.of(holder));
    if (order < 0) return false;
    // A version that got its source from atom-source may still update what an archive of that one feed holds.
    const updatesOwnArchive = isStored(holder) && version.origin === holder.origin;
    // A planet's version of an entry must not replace the publisher's own.
    const isSecondHand = version.hasSource && !holder.hasSource && !updatesOwnArchive;
    if (order === 0 && isSecondHand) return false;
    // Its date does not show whether it was edited, so the contents must.
    const mayBeTheSame = version.date === undefined || (order === 0 && isStored(holder));
    const stored = (version: Version) => asPublished(this.collection.entry(version));
    return !mayBeTheSame || !bringsNothingNew(stored(version), stored(holder));
  }

  /** In Atom, equal ids are revisions; but where nothing else is equal, the publisher has probably reused an id. */
  #warnOfLoss(versions: readonly Version[]): void {
    for (const [document, [first, ...others]] of versions.length > 1
      ? groupBy(versions, (version) => version.document)
      : []) {
      if (!first || others.length === 0) continue;
      const { link, title } = this.collection.traitsOf(first);
      const other = others
        .map((version) => this.collection.traitsOf(version))
        .find((traits) => traits.link !== link && traits.title !== title);
      if (!other) continue;
      const message = `${quote(title)} and ${quote(other.title)} have the same id ${quote(first.id)}, so only the newer is kept; --keep-revisions keeps one for each date`;
      this.warn?.({ code: 'reused-id', message, ...fileOf(document) });
    }
  }
}
