import type { Instant } from '../dates/dates.js';
import { reachOf } from '../identity/candidates.js';
import { cluesOf } from '../identity/clues.js';
import { hasLooseId } from '../identity/key.js';
import { scopeOf } from '../identity/labels.js';
import { continues, type Listing } from '../identity/moves.js';
import { Origins } from '../identity/origins.js';
import { isLocalAddress, selfOf, urlOf } from '../model/links.js';
import { listMarkOf } from '../model/marks.js';
import { isLooseFormat, type Source } from '../model/records.js';
import { groupBy } from '../order.js';
import type { Collection } from './collection.js';
import type { Memory } from './memory.js';
import { type InputDocument, isStored, publishedAt, type Version } from './versions.js';

/** How many sources of one name are tried for a feed at an unknown address. Many sites keep their generator's default. */
const MOST_OF_ONE_NAME = 5;

/** Finds the stored source that a feed at an unknown address goes on from. */
class MoveFinder {
  /** The stored versions of each source that this run has no input for. */
  readonly #absent: Map<string | undefined, Version[]>;
  #byTitle: Map<string | undefined, Version[][]> | undefined;
  #byDate: Map<Instant | undefined, Version[]> | undefined;

  constructor(
    private readonly collection: Collection,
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
      continues(listing, this.#listingOf(this.#headOf(stored), stored.slice(0, reachOf(versions.length)))),
    );
    return source?.[0]?.origin;
  }

  /** The source that has the most posts of the same dates, if any has. */
  #mostAlike(versions: readonly Version[]): Version[][] {
    this.#byDate ??= groupBy([...this.#absent.values()].flat(), publishedAt);
    const dates = new Set(versions.flatMap((version) => publishedAt(version) ?? []));
    const alike = [...dates].flatMap((date) => this.#byDate?.get(date)?.slice(0, reachOf(versions.length)) ?? []);
    const [most] = [...groupBy(alike, ({ origin }) => origin)].sort((a, b) => b[1].length - a[1].length);
    return most ? [this.#absent.get(most[0]) ?? []] : [];
  }

  #headOf([newest]: readonly Version[]): Source | undefined {
    return newest?.hasSource ? this.collection.entry(newest).source : newest?.document.feed;
  }

  #listingOf(feed: Source | undefined, versions: readonly Version[]): Listing {
    const posts = versions.map((version) => ({ ...cluesOf(this.collection.entry(version)), id: version.id }));
    const addresses = [urlOf(feed?.links), selfOf(feed?.links), feed?.id].filter(Boolean);
    return { title: feed?.title, site: addresses.find((address) => !isLocalAddress(address)) ?? addresses[0], posts };
  }
}

/** For each input that is a stored source at a new address, the origin of that source. */
function movesOf(
  collection: Collection,
  byDocument: Map<InputDocument, Version[]>,
  memory: Memory,
  recognises: boolean,
): Map<InputDocument, string> {
  const inputs = collection.documents.filter(({ role, feedId }) => role === 'input' && feedId !== undefined);
  // Two feeds that come in one run are two feeds.
  const arriving = new Set(inputs.map(({ feedId }) => scopeOf(feedId)));
  const stored = collection.versions.filter((version) => isStored(version) && version.origin !== undefined);
  const known = new Set(Array.from(new Set([...stored.map(({ origin }) => origin), ...memory.origins]), scopeOf));
  const remembered = memory.moves();
  const moves = new Map<InputDocument, string>();
  let finder: MoveFinder | undefined;
  for (const document of inputs) {
    const feedId = document.feedId as string;
    const versions = byDocument.get(document) ?? [];
    if (known.has(scopeOf(feedId))) continue;
    const formerIds = listMarkOf(document.feed, 'was').map((address) => remembered.get(address) ?? address);
    const declared = formerIds.find((id) => known.has(scopeOf(id)));
    if (declared !== undefined) {
      document.hasMoved = !remembered.has(feedId);
      memory.of(declared).movedTo = feedId;
      moves.set(document, declared);
      continue;
    }
    let origin = remembered.get(feedId);
    // A pinned origin is the user's word, and no feed may talk its way into another's.
    if (origin === undefined && recognises && !versions.some(({ hasSource }) => hasSource)) {
      finder ??= new MoveFinder(
        collection,
        stored.filter((version) => !arriving.has(scopeOf(version.origin))),
      );
      origin = finder.originOf(document, versions);
      document.hasMoved = origin !== undefined;
    }
    if (origin === undefined) continue;
    const isSecondFeed = arriving.has(scopeOf(origin));
    // A build for localhost is soon over, and must not make the archive forget the real address.
    if (!isLocalAddress(feedId) || isSecondFeed) memory.of(origin).movedTo = isSecondFeed ? undefined : feedId;
    if (!isSecondFeed) moves.set(document, origin);
  }
  return moves;
}

/**
 * Gives each feed the id under which it was first met. Any feed but an Atom one may have moved between http and https.
 * With `memory`, it may have moved as the user says. If the run `recognises`, its posts may show that it has.
 */
export function followMoves(
  collection: Collection,
  byDocument: Map<InputDocument, Version[]>,
  memory?: Memory,
  recognises = false,
): void {
  const origins = new Origins();
  const moves = memory && movesOf(collection, byDocument, memory, recognises);
  const tombstones = groupBy(collection.tombstones, ({ document }) => document);
  for (const document of collection.documentsInOrder) {
    const versions = byDocument.get(document) ?? [];
    const { feedId, idSeed } = document;
    const canMove =
      document.role !== 'archive' &&
      (recognises || moves?.has(document) || isLooseFormat(document.feed?.format) || versions.some(hasLooseId));
    const firstId = moves?.get(document) ?? (feedId && origins.firstIdOf(feedId, idSeed));
    if (canMove && firstId && firstId !== feedId) {
      document.feedKey = document.feedId = firstId;
      for (const held of tombstones.get(document) ?? []) {
        if (held.origin === feedId) held.origin = firstId;
        held.feedKey &&= firstId;
        held.hasMoved = held.hasSource && held.origin === firstId;
      }
    }
    for (const version of versions) {
      version.feedKey = document.feedKey;
      const origin = version.origin === feedId ? firstId : version.origin && origins.firstIdOf(version.origin);
      if (!canMove || origin === version.origin) continue;
      version.origin = origin;
      version.hasMoved = true;
    }
  }
}
