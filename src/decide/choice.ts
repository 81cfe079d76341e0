import { type Instant, instantOf } from '../base/dates/dates.js';
import { quote, type Warning } from '../base/diagnostics.js';
import { compareText, groupsOf } from '../base/order.js';
import { isMergedFeed } from '../model/derived.js';
import { hasLooseId } from '../model/identity/key.js';
import { areOfOneFeed } from '../model/identity/post-index.js';
import { isStub } from '../model/identity/stub.js';
import { differOnlyInIds, readsTheSame, traitsOf } from '../model/identity/traits.js';
import { isLocalAddress } from '../model/links.js';
import { markOf } from '../model/marks.js';
import { isPartial } from '../model/selection.js';
import { asPublished, ownDateOf } from '../model/supplied-date.js';
import { bringsNothingNew } from './comparison.js';
import type { Dating } from './dating.js';

import type { ReconcileOptions } from './options.js';
import { entryOf, snapshotDateOf, traitsOfVersion } from './records.js';
import { byDocument, fileOf, hasArrived, isFromTrash, isStored, publishedAt, type Version } from './versions.js';

/** It is in an archive, or in the old feed of a diff. */
const isEarlier = (version: Version): boolean => !hasArrived(version);

/**
 * Merging a trash back gives the version that went there last, which stands first. One that went there by such an undo
 * counts only if it is given alone, so that a second undo changes nothing.
 */
function restored(versions: readonly Version[], stored: Version | undefined): Version {
  const version = versions.find((each) => markOf(entryOf(each), 'undone') === undefined) ?? (versions[0] as Version);
  return stored && readsTheSame(traitsOfVersion(version), traitsOfVersion(stored)) ? stored : version;
}

/** Chooses among the versions of one entry, which come in input order. */
class VersionChooser {
  constructor(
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
    if (best && versions.filter(hasArrived).every(isFromTrash)) return restored(versions.filter(hasArrived), stored);
    if (!stored || !best) return (stored ?? best) as Version;
    if (!this.#isBetter(best, stored)) return stored;
    if (best.date !== undefined) return best;
    const isEdit = !this.options.isForSeenFile && !readsTheSame(traitsOfVersion(best), traitsOfVersion(stored));
    const suppliedDate = entryOf(stored).updated;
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
    return groupsOf(distinct, (version) => dating.of(version)).map((ofOneDate) => this.best(ofOneDate));
  }

  #isBetter(fresh: Version, stored: Version): boolean {
    // Without its new id, a later edit would double the post, and the publisher's tombstone would miss it.
    const hasNewAlias = fresh.alias !== undefined && fresh.alias !== stored.alias && !fresh.hasFleetingId;
    const renames =
      hasNewAlias &&
      (fresh.date === undefined || Boolean(stored.isFirstSeen) || compareText(fresh.date, stored.date) >= 0);
    if (this.options.isForSeenFile) return renames || this.#outdatesStub(fresh, stored);
    return (
      !this.#isWorse(fresh, stored) && (renames || this.#replaces(fresh, stored) || this.#isCorrection(fresh, stored))
    );
  }

  /** A post whose title changes today and whose address changes tomorrow has nothing in common with its first stub. */
  #outdatesStub(fresh: Version, stored: Version): boolean {
    if (fresh.date !== undefined && !stored.isFirstSeen && compareText(fresh.date, stored.date) < 0) return false;
    const kept = entryOf(stored);
    return isStub(kept) && !differOnlyInIds(traitsOf(kept), traitsOf(entryOf(fresh)));
  }

  /** Whatever its date, it has nothing to add to the stored version, or would spoil it. */
  #isWorse(fresh: Version, stored: Version): boolean {
    if (isFromTrash(fresh)) return true;
    // A stale copy may still have a mistyped year.
    if (fresh.date !== stored.date && this.#isAhead(fresh.date) && this.#snapshotOrder(fresh, stored) === -1)
      return true;
    const losesDate = fresh.date === undefined && publishedAt(stored) !== undefined;
    if (!fresh.takesIdOf && !losesDate) return false;
    const [entry, kept] = [entryOf(fresh), entryOf(stored)];
    if (losesDate && readsTheSame(traitsOf(entry), traitsOf(kept))) return true;
    if (!fresh.takesIdOf) return false;
    if (isLocalAddress(entry.url) && !isLocalAddress(kept.url)) return true;
    // Ids that change at every build must not rewrite the archive every time.
    return Boolean(fresh.hasFleetingId) && differOnlyInIds(traitsOf(entry), traitsOf(kept));
  }

  /** How a snapshot's date compares with that of the one that `stored` came from; undefined if that cannot be told. */
  #snapshotOrder({ document: { feed, feedId } }: Version, stored: Version): number | undefined {
    const storedFrom = snapshotDateOf(stored) ?? stored.date;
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
    return order === 1 && (hasLooseId(fresh) || this.#isAhead(stored.date, snapshotDateOf(stored) ?? stored.date));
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
    const stored = (version: Version) => asPublished(entryOf(version));
    return !mayBeTheSame || !bringsNothingNew(stored(version), stored(holder));
  }
}

/** In an archive, only the feed that brought a post can change it. An entry with no source in a merged feed came from none. */
function ofItsFeed(versions: Version[]): Version[] {
  const stored = versions.length > 1 && versions.find(isStored);
  if (!stored || (!stored.hasSource && isMergedFeed(stored.document.feed))) return versions;
  return versions.filter((version) => isStored(version) || isFromTrash(version) || areOfOneFeed(version, stored));
}

/** The best version of each post; with --keep-revisions, of each of its dates. */
export function chosenFrom(posts: readonly Version[][], dating: Dating, options: ReconcileOptions): Version[] {
  const chooser = new VersionChooser(dating, options);
  return (options.exactIds ? posts : posts.map(ofItsFeed)).flatMap((versions) =>
    options.keepRevisions ? chooser.revisions(versions) : chooser.best(versions),
  );
}

export function reusedIdWarnings(posts: readonly Version[][], { keepRevisions }: ReconcileOptions): Warning[] {
  const several = posts.filter(({ length }) => length > 1);
  return (keepRevisions ? several.flatMap((versions) => groupsOf(versions, ({ date }) => date)) : several).flatMap(
    warningsOn,
  );
}

/** In Atom, equal ids are revisions; but where nothing else is equal, the publisher has probably reused an id. */
function warningsOn(versions: readonly Version[]): Warning[] {
  return [...byDocument(versions.filter((version) => hasArrived(version) && !isFromTrash(version)))].flatMap(
    ([document, listed]) => {
      const [first, ...others] = listed.length > 1 ? listed.map((version) => traitsOfVersion(version)) : [];
      const other = others.find(({ link, title }) => link !== first?.link && title !== first?.title);
      if (!first || !other) return [];
      const message = `${quote(first.title)} and ${quote(other.title)} have the same id ${quote(listed[0]?.id ?? '')}, so only the newer is kept; --keep-revisions keeps one for each date`;
      return { code: 'reused-id', message, ...fileOf(document) };
    },
  );
}
