import { instantOf } from '../dates/dates.js';
import { isPartial } from '../deletions/snapshot.js';
import { quote } from '../diagnostics.js';
import { cluesOf, readAlike } from '../identity/clues.js';
import { hasLooseId } from '../identity/key.js';
import { isStub } from '../identity/stub.js';
import { readsTheSame, traitsOf } from '../identity/traits.js';
import { isLocalAddress } from '../model/links.js';
import { asPublished, ownDateOf } from '../model/supplied-date.js';
import { compareText, groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { Dating } from './dating.js';
import { bringsNothingNew } from './news.js';
import type { ReconcileOptions } from './options.js';
import { fileOf, isStored, publishedAt, type Version } from './versions.js';

/** Chooses among the versions of one entry, which come in input order. */
export class VersionChooser {
  constructor(
    private readonly collection: Collection,
    private readonly dating: Dating,
    private readonly options: ReconcileOptions,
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
    if (this.#isWorse(best, stored) || !(this.#replaces(best, stored) || this.#isCorrection(best, stored)))
      return stored;
    if (best.date === undefined) {
      const isEdit = !readsTheSame(this.collection.traitsOf(best), this.collection.traitsOf(stored));
      if (!isEdit) best.suppliedDate = this.collection.entry(stored).updated;
      best.isBacklog = !isEdit && stored.isBacklog;
    }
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

  /** Whatever its date, it has nothing to add to the stored version, or would spoil it. */
  #isWorse(fresh: Version, stored: Version): boolean {
    const losesDate = fresh.date === undefined && publishedAt(stored) !== undefined;
    if (!fresh.takesIdOf && !this.options.addsStubs && !losesDate) return false;
    const [entry, kept] = [this.collection.entry(fresh), this.collection.entry(stored)];
    if (this.options.addsStubs) return !isStub(kept);
    if (losesDate && readsTheSame(traitsOf(entry), traitsOf(kept))) return true;
    if (!fresh.takesIdOf) return false;
    if (isLocalAddress(entry.url) && !isLocalAddress(kept.url)) return true;
    // Ids that change at every build must not rewrite the archive every time.
    return fresh.alias !== stored.alias && readAlike(cluesOf(entry), cluesOf(kept));
  }

  /** An RSS item's date does not say which version it is. A later snapshot may have put it right, and so earlier. */
  #isCorrection(fresh: Version, stored: Version): boolean {
    const { feed, feedId } = fresh.document;
    const isDatedBack = publishedAt(fresh) !== undefined && compareText(fresh.date, stored.date) < 0;
    // With --dedupe, the stored date may be that of a later duplicate.
    if (this.options.dedupe?.length && !stored.isFirstSeen) return false;
    // Any date of the publisher's is better than ours.
    if (isDatedBack && stored.isFirstSeen) return fresh.origin === stored.origin;
    if (!isDatedBack || !feed || !hasLooseId(fresh) || feedId !== stored.origin || isPartial(feed)) return false;
    const own = stored.hasSource ? undefined : stored.document.feed;
    const storedFrom = stored.sourceDate ?? instantOf(own && ownDateOf(own)) ?? stored.date;
    return compareText(instantOf(ownDateOf(feed)), storedFrom) > 0;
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
    if (mayBeTheSame && holder.unread && !version.takesIdOf && version.unread?.isPlainly?.(holder.unread)) return false;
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
      this.options.onWarning?.({ code: 'reused-id', message, ...fileOf(document) });
    }
  }
}
