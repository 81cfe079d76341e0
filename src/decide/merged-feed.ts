import { instantOf, isUnset, later } from '../base/dates/dates.js';
import { quote } from '../base/diagnostics.js';
import { compareText } from '../base/order.js';
import { dateOf, isMergedFeed } from '../model/derived.js';
import { edited, withoutChange } from '../model/edit.js';
import { readsTheSame } from '../model/identity/traits.js';
import { NO_ORIGIN } from '../model/ids.js';
import {
  isAdopted,
  isTrash,
  marked,
  markOf,
  withOwnElements,
  withoutMark,
  withUnreadableDatesMarked,
} from '../model/marks.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import { instantFromTime } from '../model/options.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item } from '../model/records.js';
import { headOfSelection, withoutCompleteMark } from '../model/selection.js';
import { withSourceId } from '../model/source.js';
import { withoutSuppliedDate, withSeenMark, withSuppliedMark } from '../model/supplied-date.js';
import { isBounded } from './bounds.js';
import type { Dating } from './dating.js';
import type { PostDecision } from './decisions.js';
import { decisionsOfKind } from './decisions.js';
import { Descriptions } from './descriptions.js';
import { MergeHead } from './head.js';
import { elementsOf } from './memory.js';
import { entryOf, tombstoneOf, traitsOfVersion, withSource } from './records.js';
import { optionsMarkOf } from './remembered-options.js';
import type { Result } from './result.js';
import { distinctTombstones } from './settle.js';
import type { Held, HeldTombstone, InputDocument, Version } from './versions.js';
import { archivesIn, byPlace, fileOf, hasArrived, isFromTrash, isStored, prefixesAmong } from './versions.js';

/** A change to an archive. `reason` says why an entry leaves it. */
export interface EntryChange {
  change: 'new' | 'edited' | 'deleted';
  entry: Entry;
  reason?: string;
}

/** An entry that leaves an archive, or whose title or text an edit replaces. */
export interface Loss {
  entry: Entry;
  /** A version from the trash takes its place. */
  isUndone: boolean;
}

/** The feed that a merge gives: its head, and each kept version as it stands under that. */
export class MergedFeed {
  readonly head: Feed;
  readonly tombstones: readonly HeldTombstone[];
  /** Those that its records use, less those that come from an archive. */
  readonly prefixes: Set<string>;
  readonly #ownId: string | undefined;
  readonly #descriptions: Descriptions;

  /** `useless` are the tombstones that delete nothing. */
  constructor(
    readonly result: Result,
    private readonly useless: readonly Held[] = [],
    isInPlace = false,
  ) {
    const { kept, dating, options, hasArchive } = result;
    const head = new MergeHead(result, options);
    this.#ownId = head.ownId;
    this.#descriptions = new Descriptions(result, head.ownId);
    this.tombstones = distinctTombstones(result.tombstones, options.keepRevisions).sort(
      (a, b) => compareText(b.when, a.when) || compareText(a.ref, b.ref),
    );
    this.prefixes = prefixesAmong(kept, this.tombstones);
    const withNews = new Set([...kept, ...this.tombstones].filter(hasArrived).map(({ document }) => document));
    const own = head.build(this.#newestDate(kept, this.tombstones[0], dating), [...withNews], dating.now);
    const isSelection = isBounded(options) || (options.since ?? options.until) !== undefined;
    const honest = !isSelection ? own : isInPlace ? withoutCompleteMark(own) : headOfSelection(own);
    const built = hasArchive ? this.#withMemory(this.#descriptions.head(honest, options.title)) : honest;
    if (built.namespaces?.[OWN_PREFIX] && hasArchive) this.prefixes.add(OWN_PREFIX);
    // Only in Atom are equal ids revisions.
    const feed: Feed = options.keepRevisions ? { ...built, format: 'atom-1.0' } : built;
    this.head = kept.length > 0 && kept.every((version) => dating.isByClock(version)) ? withSuppliedMark(feed) : feed;
  }

  /** The head that the archive has had. */
  get storedHead(): Feed | undefined {
    return archivesIn(this.result)[0]?.feed;
  }

  /** Whether a post is added, changed or removed, or its feed has another name, address or tags. */
  get hasNews(): boolean {
    const { decisions, kept } = this.result;
    const isNews = ({ kind, version }: PostDecision): boolean => kind !== 'deleted' || isStored(version);
    return (
      decisionsOfKind(decisions, 'new', 'edited', 'deleted').some(isNews) ||
      kept.some(({ origin }) => this.#descriptions.hasChanged(origin))
    );
  }

  /** How the archive changes, with each entry as it is or was stored. */
  *changes(): Iterable<EntryChange> {
    for (const { kind, version, reason } of decisionsOfKind(this.result.decisions, 'new', 'edited', 'deleted')) {
      const entry = { ...entryOf(version), id: version.id };
      if (kind === 'new' || kind === 'edited') yield { change: kind, entry };
      else if (isStored(version)) yield { change: 'deleted', reason, entry };
    }
  }

  *losses(): Iterable<Loss> {
    for (const { kind, version, before } of decisionsOfKind(this.result.decisions, 'edited', 'deleted')) {
      if (kind === 'deleted' && isStored(version)) yield { entry: entryOf(version), isUndone: false };
      else if (before && !readsTheSame(traitsOfVersion(before), traitsOfVersion(version)))
        yield { entry: entryOf(before), isUndone: isFromTrash(version) };
    }
  }

  /** Whether a version is written just as the archive has it. */
  staysAsStored(version: Version): boolean {
    const { date, takesIdOf, takesDatesOf, hasMoved, hasNewId, document } = version;
    const isPlaced = isStored(version) && document.feedId === this.#ownId && date !== undefined;
    return (
      isPlaced && !takesIdOf && !takesDatesOf && !hasMoved && !hasNewId && !this.#descriptions.mayBeOutdated(version)
    );
  }

  /** A kept version as it stands under this head, or under another. */
  entry(version: Version, head = this.head): Entry {
    const placed = this.#placed(this.#completed(version, this.result.dating), version.document, head);
    return this.#descriptions.current(placed, version, head);
  }

  tombstone(held: HeldTombstone, head = this.head): DeletedEntry {
    const tombstone = this.#descriptions.current(this.#placed(tombstoneOf(held), held.document, head), held, head);
    return tombstone.source?.id || held.document.feedId !== undefined ? tombstone : withSourceId(tombstone, NO_ORIGIN);
  }

  /** `onEntry` is told of each version before its entry is given. */
  *records(onEntry?: (version: Version) => void): Iterable<AtomRecord> {
    yield this.head;
    yield* this.allTombstones();
    for (const version of this.result.kept) {
      onEntry?.(version);
      yield this.entry(version);
    }
  }

  *allTombstones(): Iterable<DeletedEntry> {
    for (const held of this.tombstones) yield this.tombstone(held);
    const seen = new Set<string>();
    for (const held of this.result.options.dropTombstones ? [] : this.useless.toSorted(byPlace)) {
      const tombstone = tombstoneOf(held);
      if (seen.size < seen.add(JSON.stringify([tombstone.ref, tombstone.when])).size)
        yield this.#placed(tombstone, held.document, this.head);
    }
  }

  /** An archive notes its options, its sources, and how far it has dropped entries, so that none is taken for new. */
  #withMemory(head: Feed): Feed {
    const [{ newestDropped, options, turnedAway }, stored] = [this.result, this.storedHead];
    const before = stored && markOf(stored, 'dropped');
    const dropped = later(
      compareText(instantOf(before), instantFromTime(options.since)) < 0 ? before : undefined,
      newestDropped && dateOf(entryOf(newestDropped)),
    );
    const remembered = optionsMarkOf(options);
    let feed = marked(head, 'archive');
    if (isAdopted(stored) && !isMergedFeed(stored)) feed = marked(feed, 'adopted');
    if (dropped) feed = marked(feed, 'dropped', dropped);
    if (turnedAway) feed = marked(feed, 'turnedAway', turnedAway);
    if (remembered) feed = marked(feed, 'options', remembered);
    if (isTrash(stored)) feed = marked(feed, 'bin');
    const removed = stored && markOf(stored, 'removed');
    return withOwnElements(removed ? marked(feed, 'removed', removed) : feed, elementsOf(this.#descriptions.memory));
  }

  /** The id and date go into the record now: in the merged feed they could not be worked out again. */
  #completed(held: Version, dating: Dating): Entry {
    const own = withoutChange(withoutSuppliedDate(entryOf(held)));
    const entry = withoutMark(withoutMark(own, 'trashed'), 'undone');
    if (held.date !== undefined) return entry.id === held.id ? entry : edited(entry, { id: held.id });
    if (entry.updated !== undefined && !isUnset(entry.updated)) {
      const message = `the unreadable date ${quote(entry.updated)} is replaced`;
      this.result.options.onWarning?.({ code: 'date-not-written', message, ...fileOf(held.document) });
    }
    const dated = edited(withUnreadableDatesMarked(entry), { id: held.id, updated: dating.supplied(held) });
    return dating.isForArchive
      ? withSeenMark(dated, held.isBacklog)
      : dating.isByClock(held)
        ? withSuppliedMark(dated)
        : dated;
  }

  #placed<Kind extends Item>(input: Kind, document: InputDocument, feed: Feed): Kind {
    const item = input.standalone ? edited(input, { standalone: undefined } as Partial<Kind>) : input;
    if (document.feed === undefined || (document.feedId !== undefined && document.feedId === this.#ownId)) {
      return edited(item, { lang: item.lang ?? document.feed?.lang } as Partial<Kind>, feed);
    }
    const injected = withSource(item, document);
    return injected.kind === 'entry' && injected.author === undefined ? edited(injected, {}, feed) : injected;
  }

  #newestDate(entries: readonly Version[], tombstone: HeldTombstone | undefined, dating: Dating): string | undefined {
    const dated = entries.filter((held) => !dating.isByClock(held));
    const candidates = dated.length > 0 ? dated : entries;
    const entry = candidates.reduce(
      (a, b) => (a && compareText(dating.of(a), dating.of(b)) >= 0 ? a : b),
      candidates[0],
    );
    if (tombstone && compareText(tombstone.when, entry && dating.of(entry)) > 0) return tombstoneOf(tombstone).when;
    return entry && (entry.date === undefined ? dating.supplied(entry) : dateOf(entryOf(entry)));
  }
}
