import { type Instant, instantOf } from '../dates/dates.js';
import { isPartial } from '../deletions/snapshot.js';
import { quote, type Warning } from '../diagnostics.js';
import { digestOf } from '../digest.js';
import { cluesOf, readAlike } from '../identity/clues.js';
import { hasLooseId } from '../identity/key.js';
import { isStub } from '../identity/stub.js';
import { readsTheSame, traitsOf } from '../identity/traits.js';
import { isLocalAddress } from '../model/links.js';
import { isBin } from '../model/marks.js';
import { asPublished, ownDateOf } from '../model/supplied-date.js';
import { compareText, groupsOf } from '../order.js';
import type { Dating } from './dating.js';
import { bringsNothingNew } from './news.js';
import type { ReconcileOptions } from './options.js';
import {
  byDocument,
  fileOf,
  hasArrived,
  isStored,
  publishedAt,
  type Records,
  snapshotDateOf,
  type Version,
} from './versions.js';

/** It is in an archive, or in the old feed of a diff. */
const isEarlier = (version: Version): boolean => !hasArrived(version);

/** Chooses among the versions of one entry, which come in input order. */
export class VersionChooser {
  constructor(
    private readonly records: Records,
    private readonly dating: Dating,
    private readonly options: ReconcileOptions,
  ) {}

  /** The inputs' best version is found first, so that an older one among them cannot disturb the stored one. */
  best(versions: readonly Version[]): Version {
    if (versions.length === 1) return versions[0] as Version;
    const [stored, best] = [versions.filter(isEarlier), versions.filter(hasArrived)].map((list) =>
      list.length > 0
        ? list.reduce((holder, version) => (this.#replaces(version, holder) ? version : holder))
        : undefined,
    );
    if (!stored || !best) return (stored ?? best) as Version;
    if (!this.#isBetter(best, stored)) return stored;
    if (best.date !== undefined) return best;
    const isEdit =
      !this.options.isForSeenFile && !readsTheSame(this.records.traitsOf(best), this.records.traitsOf(stored));
    const suppliedDate = this.records.entry(stored).updated;
    return isEdit ? { ...best, isBacklog: false } : { ...best, suppliedDate, isBacklog: stored.isBacklog };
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
    return groupsOf(distinct, (version) => this.#revisionKeyOf(version)).map((ofOneDate) => this.best(ofOneDate));
  }

  #revisionKeyOf(version: Version): string {
    const { title, text } = this.options.isBin ? this.records.traitsOf(version) : { title: '', text: '' };
    return `${this.dating.of(version)} ${digestOf(title + text)}`;
  }

  #isBetter(fresh: Version, stored: Version): boolean {
    if (this.options.isForSeenFile) return this.#outdatesStub(fresh, stored);
    return !this.#isWorse(fresh, stored) && (this.#replaces(fresh, stored) || this.#isCorrection(fresh, stored));
  }

  /** A post whose title changes today and whose address changes tomorrow has nothing in common with its first stub. */
  #outdatesStub(fresh: Version, stored: Version): boolean {
    if (fresh.date !== undefined && !stored.isFirstSeen && compareText(fresh.date, stored.date) < 0) return false;
    const kept = this.records.entry(stored);
    return isStub(kept) && !readAlike(cluesOf(kept), cluesOf(this.records.entry(fresh)));
  }

  /** Whatever its date, it has nothing to add to the stored version, or would spoil it. */
  #isWorse(fresh: Version, stored: Version): boolean {
    // What is merged back from --deleted-to may be a text that an edit has replaced.
    if (isBin(fresh.document.feed)) return true;
    // A stale copy may still have a mistyped year.
    if (fresh.date !== stored.date && this.#isAhead(fresh.date) && this.#snapshotOrder(fresh, stored) === -1)
      return true;
    const losesDate = fresh.date === undefined && publishedAt(stored) !== undefined;
    if (!fresh.takesIdOf && !losesDate) return false;
    const [entry, kept] = [this.records.entry(fresh), this.records.entry(stored)];
    if (losesDate && readsTheSame(traitsOf(entry), traitsOf(kept))) return true;
    if (!fresh.takesIdOf) return false;
    if (isLocalAddress(entry.url) && !isLocalAddress(kept.url)) return true;
    // Ids that change at every build must not rewrite the archive every time.
    return fresh.alias !== stored.alias && readAlike(cluesOf(entry), cluesOf(kept));
  }

  /** How a snapshot's date compares with that of the one that `stored` came from; undefined if that cannot be told. */
  #snapshotOrder({ document: { feed, feedId } }: Version, stored: Version): number | undefined {
    const storedFrom = snapshotDateOf(stored, this.records) ?? stored.date;
    const date = feed && !isPartial(feed) && feedId === stored.origin ? instantOf(ownDateOf(feed)) : undefined;
    return date && !this.#isAhead(storedFrom) ? compareText(date, storedFrom) : undefined;
  }

  #isAhead(date: Instant | undefined, of = instantOf(this.dating.now)): boolean {
    return of !== undefined && compareText(date, of) > 0;
  }

  /** A date that has gone back is a correction in an RSS item, which has no date of its last edit, and if it lay ahead. */
  #isCorrection(fresh: Version, stored: Version): boolean {
    const isDatedBack =
      isStored(stored) && publishedAt(fresh) !== undefined && compareText(fresh.date, stored.date) < 0;
    if (!isDatedBack || fresh.origin !== stored.origin) return false;
    // Any date of the publisher's is better than ours.
    if (stored.isFirstSeen) return true;
    // With --dedupe, the stored date may be that of a later duplicate.
    if (this.options.dedupe?.length && !this.#isAhead(stored.date)) return false;
    const order = this.#snapshotOrder(fresh, stored);
    if (this.#isAhead(stored.date)) return (order ?? 0) >= 0;
    return (
      order === 1 &&
      (hasLooseId(fresh) || this.#isAhead(stored.date, snapshotDateOf(stored, this.records) ?? stored.date))
    );
  }

  #replaces(version: Version, holder: Version): boolean {
    const order = compareText(this.dating.of(version), this.dating.of(holder));
    if (order < 0) return false;
    // A version that got its source from atom-source may still update what an archive of that one feed holds.
    const updatesOwnArchive = isEarlier(holder) && version.origin === holder.origin;
    // A planet's version of an entry must not replace the publisher's own.
    const isSecondHand = version.hasSource && !holder.hasSource && !updatesOwnArchive;
    if (order === 0 && isSecondHand) return false;
    // Its date does not show whether it was edited, so the contents must.
    const mayBeTheSame = version.date === undefined || (order === 0 && isEarlier(holder));
    if (mayBeTheSame && holder.unread && !version.takesIdOf && version.unread?.isPlainly?.(holder.unread)) return false;
    const stored = (version: Version) => asPublished(this.records.entry(version));
    return !mayBeTheSame || !bringsNothingNew(stored(version), stored(holder));
  }
}

/** In Atom, equal ids are revisions; but where nothing else is equal, the publisher has probably reused an id. */
export function reusedIdWarnings(versions: readonly Version[], records: Records): Warning[] {
  return [...byDocument(versions.filter(hasArrived))].flatMap(([document, listed]) => {
    const [first, ...others] = listed.length > 1 ? listed.map((version) => records.traitsOf(version)) : [];
    const other = others.find(({ link, title }) => link !== first?.link && title !== first?.title);
    if (!first || !other) return [];
    const message = `${quote(first.title)} and ${quote(other.title)} have the same id ${quote(listed[0]?.id ?? '')}, so only the newer is kept; --keep-revisions keeps one for each date`;
    return { code: 'reused-id', message, ...fileOf(document) };
  });
}
