import type { Instant } from '../dates/dates.js';
import { cluesOf } from '../identity/clues.js';
import { hasLooseId } from '../identity/key.js';
import { scopeOf } from '../identity/labels.js';
import { continues, type Listing } from '../identity/moves.js';
import { Origins } from '../identity/origins.js';
import { mostCandidatesFor } from '../identity/renames.js';
import { isLocalAddress, selfOf, urlOf } from '../model/links.js';
import { listMarkOf } from '../model/marks.js';
import { isLooseFormat, type Source } from '../model/records.js';
import { groupBy } from '../order.js';
import type { Decision } from './decisions.js';
import type { Evidence } from './evidence.js';
import { type MemoryChange, movesIn, remembering } from './memory.js';
import {
  byRank,
  type HeldTombstone,
  type InputDocument,
  isStored,
  publishedAt,
  type Records,
  type Version,
} from './versions.js';

/** How many sources of one name are tried for a feed at an unknown address. Many sites keep their generator's default. */
const MOST_OF_ONE_NAME = 5;

/** Finds the stored source that a feed at an unknown address goes on from. */
class MoveFinder {
  /** The stored versions of each source that this run has no input for. */
  readonly #absent: Map<string | undefined, Version[]>;
  #byTitle: Map<string | undefined, Version[][]> | undefined;
  #byDate: Map<Instant | undefined, Version[]> | undefined;

  constructor(
    private readonly records: Records,
    absent: readonly Version[],
  ) {
    this.#absent = groupBy(absent, ({ origin }) => origin);
  }

  originOf({ feed }: InputDocument, versions: readonly Version[]): string | undefined {
    if (this.#absent.size === 0 || versions.length === 0) return undefined;
    this.#byTitle ??= groupBy([...this.#absent.values()], (stored) => this.#headOf(stored)?.title);
    const sources = [
      ...(this.#byTitle.get(feed?.title)?.slice(0, MOST_OF_ONE_NAME) ?? []),
      ...this.#mostAlike(versions),
    ];
    if (sources.length === 0) return undefined;
    const listing = this.#listingOf(feed, versions);
    const source = sources.find((stored) =>
      continues(listing, this.#listingOf(this.#headOf(stored), stored.slice(0, mostCandidatesFor(versions.length)))),
    );
    return source?.[0]?.origin;
  }

  /** The source that has the most posts of the same dates, if any has. */
  #mostAlike(versions: readonly Version[]): Version[][] {
    this.#byDate ??= groupBy([...this.#absent.values()].flat(), publishedAt);
    const dates = new Set(versions.flatMap((version) => publishedAt(version) ?? []));
    const alike = [...dates].flatMap(
      (date) => this.#byDate?.get(date)?.slice(0, mostCandidatesFor(versions.length)) ?? [],
    );
    const [most] = [...groupBy(alike, ({ origin }) => origin)].sort((a, b) => b[1].length - a[1].length);
    return most ? [this.#absent.get(most[0]) ?? []] : [];
  }

  #headOf([newest]: readonly Version[]): Source | undefined {
    return newest?.hasSource ? this.records.entry(newest).source : newest?.document.feed;
  }

  #listingOf(feed: Source | undefined, versions: readonly Version[]): Listing {
    const posts = versions.map((version) => ({ ...cluesOf(this.records.entry(version)), id: version.id }));
    const addresses = [urlOf(feed?.links), selfOf(feed?.links), feed?.id].filter(Boolean);
    return { title: feed?.title, site: addresses.find((address) => !isLocalAddress(address)) ?? addresses[0], posts };
  }
}

interface Move {
  /** That of the stored source. */
  readonly origin: string;
  /** Why this run is the first to know. */
  readonly reason?: string;
  /** The stored source comes in this run too, so that the two are different feeds after all. */
  readonly isSecondFeed?: boolean;
}

/** For each input that is a stored source at a new address, that source. */
function movesOf(
  evidence: Evidence,
  byDocument: Map<InputDocument, Version[]>,
  recognises: boolean,
): Map<InputDocument, Move> {
  const { documents, memory, records } = evidence;
  const inputs = documents.filter(({ role, feedId }) => role === 'input' && feedId !== undefined);
  const arriving = new Set(inputs.map(({ feedId }) => scopeOf(feedId)));
  const stored = evidence.versions.filter((version) => isStored(version) && version.origin !== undefined);
  const known = new Set(Array.from(new Set([...stored.map(({ origin }) => origin), ...memory.keys()]), scopeOf));
  const remembered = movesIn(memory);
  let finder: MoveFinder | undefined;
  const moveOf = (document: InputDocument, feedId: string): Move | undefined => {
    const versions = byDocument.get(document) ?? [];
    const formerIds = listMarkOf(document.feed, 'was').map((address) => remembered.get(address) ?? address);
    const declared = formerIds.find((id) => known.has(scopeOf(id)));
    if (declared) return { origin: declared, reason: remembered.has(feedId) ? undefined : 'the list says so' };
    const origin = remembered.get(feedId);
    if (origin !== undefined) return { origin, isSecondFeed: arriving.has(scopeOf(origin)) };
    // A pinned origin is the user's word, and no feed may talk its way into another's.
    if (!recognises || versions.some(({ hasSource }) => hasSource)) return undefined;
    finder ??= new MoveFinder(
      records,
      stored.filter((version) => !arriving.has(scopeOf(version.origin))),
    );
    const found = finder.originOf(document, versions);
    return found === undefined ? undefined : { origin: found, reason: 'it has the same posts' };
  };
  return new Map(
    inputs.flatMap((document) => {
      const move = known.has(scopeOf(document.feedId)) ? undefined : moveOf(document, document.feedId as string);
      return move ? [[document, move]] : [];
    }),
  );
}

function memoryOfMove([{ feedId = '', feed }, { origin, isSecondFeed }]: [InputDocument, Move]): MemoryChange {
  // A build for localhost is soon over, and must not make the archive forget the real address.
  const isPreview = isLocalAddress(feedId) && listMarkOf(feed, 'was').length === 0;
  return [origin, isSecondFeed ? { movedTo: undefined } : isPreview ? {} : { movedTo: feedId }];
}

/**
 * Gives each feed the id under which it was first met. Any feed but an Atom one may have moved between http and https.
 * With an archive, it may have moved as the user says. If the run `recognises`, its posts may show that it has.
 */
export function withMoves(evidence: Evidence, recognises: boolean): Evidence {
  const byDocument = groupBy(evidence.versions, ({ document }) => document);
  const moves = evidence.hasArchive ? movesOf(evidence, byDocument, recognises) : new Map<InputDocument, Move>();
  const origins = new Origins();
  const documents = new Map<InputDocument, InputDocument>();
  const versions = new Map<Version, Version>();
  for (const before of evidence.documents.toSorted(byRank)) {
    const own = byDocument.get(before) ?? [];
    const { feed, feedId, idSeed, role } = before;
    const move = moves.get(before)?.isSecondFeed ? undefined : moves.get(before);
    const canMove = role !== 'archive' && (recognises || move || isLooseFormat(feed?.format) || own.some(hasLooseId));
    const firstId = move?.origin ?? (feedId && origins.firstIdOf(feedId, idSeed));
    if (canMove && firstId && firstId !== feedId)
      documents.set(before, { ...before, feedId: firstId, feedKey: firstId, hasMoved: move?.reason !== undefined });
    const document = documents.get(before) ?? before;
    for (const version of own) {
      const origin = version.origin === feedId ? firstId : version.origin && origins.firstIdOf(version.origin);
      const hasMoved = Boolean(canMove) && origin !== version.origin;
      if (hasMoved || document !== before)
        versions.set(version, { ...version, document, feedKey: document.feedKey, origin, hasMoved });
    }
  }
  const movedTombstone = (held: HeldTombstone): HeldTombstone => {
    const document = documents.get(held.document);
    if (!document) return held;
    const origin = held.origin === held.document.feedId ? document.feedId : held.origin;
    const hasMoved = held.hasSource && origin === document.feedId;
    return { ...held, document, origin, feedKey: held.feedKey && document.feedKey, hasMoved };
  };
  const decisions = [...moves].flatMap(([document, { origin, reason }]): Decision[] =>
    reason ? [{ kind: 'moved', document, reason: `it goes on from ${origin}, as ${reason}` }] : [],
  );
  return {
    ...evidence,
    documents: evidence.documents.map((document) => documents.get(document) ?? document),
    versions:
      versions.size > 0 ? evidence.versions.map((version) => versions.get(version) ?? version) : evidence.versions,
    tombstones: evidence.tombstones.map(movedTombstone),
    memory: remembering(evidence.memory, Array.from(moves, memoryOfMove)),
    decisions: [...evidence.decisions, ...decisions],
  };
}
