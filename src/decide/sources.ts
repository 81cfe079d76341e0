import { groupBy } from '../base/order.js';
import { isMergedFeed } from '../model/derived.js';
import { hasLooseId } from '../model/identity/key.js';
import { scopeOf } from '../model/identity/labels.js';
import { isLocalAddress } from '../model/links.js';
import { listMarkOf } from '../model/marks.js';
import { privateIdOf } from '../model/privacy/conceal.js';
import { isLooseFormat } from '../model/records.js';
import type { Decision } from './decisions.js';
import type { Evidence } from './evidence.js';
import { type MemoryChange, movesIn, remembering } from './memory.js';
import { moveFinder } from './move-finder.js';
import { byDocument, type HeldTombstone, hasArrived, type InputDocument, isStored, type Version } from './versions.js';

interface Move {
  readonly document: InputDocument;
  /** That of the stored source. */
  readonly origin: string;
  /** Why this run is the first to know. */
  readonly reason?: string;
}

/** By the id that it has now, each feed or member of a planet that is a stored source at a new address. */
function movesOf({ documents, versions, memory }: Evidence, recognises: boolean): Map<string, Move> {
  const inputs = documents.filter(({ role }) => role === 'input');
  const listings = byDocument(versions.filter(hasArrived));
  const stored = versions.filter((version) => isStored(version) && version.origin !== undefined);
  const scopesOf = (origins: (string | undefined)[]): Set<string> => new Set(Array.from(new Set(origins), scopeOf));
  const arriving = scopesOf([
    ...inputs.map(({ feedId }) => feedId),
    ...versions.filter(hasArrived).map(({ origin }) => origin),
  ]);
  const known = scopesOf([...stored.map(({ origin }) => origin), ...memory.keys()]);
  const remembered = movesIn(memory);
  let findOrigin: ReturnType<typeof moveFinder> | undefined;
  const moveOf = (document: InputDocument, id: string, own: readonly Version[]): Move | undefined => {
    const [isMember, origin] = [id !== document.feedId, remembered.get(scopeOf(id))];
    // A feed that was taken for private is stored under its private id.
    const formerIds = [...listMarkOf(document.feed, 'was'), id]
      .flatMap((address) => (address === id ? privateIdOf(id) : [address, privateIdOf(address)]))
      .map((address) => remembered.get(scopeOf(address)) ?? address);
    const declared = isMember ? undefined : formerIds.find((former) => known.has(scopeOf(former)));
    if (declared) return { document, origin: declared, reason: origin ? undefined : 'the list says so' };
    // Two feeds that come in one run are two feeds.
    if (origin !== undefined) return arriving.has(scopeOf(origin)) ? undefined : { document, origin };
    // A pinned origin is the user's word, and no feed may talk its way into another's.
    const isPinned = isMember ? !document.feed || isMergedFeed(document.feed) : own.some(({ hasSource }) => hasSource);
    if (!recognises || isPinned || own.length === 0) return undefined;
    findOrigin ??= moveFinder(stored.filter((version) => !arriving.has(scopeOf(version.origin))));
    const found = findOrigin(own);
    return found === undefined ? undefined : { document, origin: found, reason: 'it has the same posts' };
  };
  const moves = new Map<string, Move>();
  for (const document of inputs) {
    const byOrigin = groupBy(listings.get(document) ?? [], ({ origin }) => origin);
    for (const id of new Set([document.feedId, ...byOrigin.keys()])) {
      const move = id && !known.has(scopeOf(id)) && !moves.has(id) && moveOf(document, id, byOrigin.get(id) ?? []);
      if (move) moves.set(id, move);
    }
  }
  return moves;
}

/** A source whose new address comes beside its old one has not moved after all. */
function memoryOfMoves({ documents, memory }: Evidence, moves: ReadonlyMap<string, Move>): MemoryChange[] {
  const arriving = new Set(documents.flatMap(({ role, feedId }) => (role === 'input' ? scopeOf(feedId) : [])));
  const undone = [...movesIn(memory)].filter(([id, origin]) => arriving.has(id) && arriving.has(scopeOf(origin)));
  // A build for localhost is soon over, and must not make the archive forget the real address.
  const lasting = [...moves].filter(
    ([id, { document }]) => !isLocalAddress(id) || listMarkOf(document.feed, 'was').length > 0,
  );
  return [
    ...undone.map(([, origin]): MemoryChange => [origin, { movedTo: undefined }]),
    ...lasting.map(([id, { origin }]): MemoryChange => [origin, { movedTo: id }]),
  ];
}

const addressOf = (id: string | undefined): string => scopeOf(id).replace(/^\/\/[^/]*/, (host) => host.toLowerCase());

/**
 * Gives each feed the id under which it was first met. Any feed but an Atom one may have moved between http and https.
 * With an archive, it may have moved as the user says. If the run `recognises`, its posts may show that it has.
 */
export function withMoves(evidence: Evidence, recognises: boolean): Evidence {
  const listings = byDocument(evidence.versions);
  const moves = evidence.hasArchive ? movesOf(evidence, recognises) : new Map<string, Move>();
  const firstIds = new Map<string, string>();
  /** `asWritten` is a feed's address before it was made an IRI. */
  const firstIdOf = (id: string | undefined, asWritten = id): string | undefined => {
    if (!id) return id;
    const first = moves.get(id)?.origin ?? firstIds.get(addressOf(id)) ?? firstIds.get(addressOf(asWritten));
    if (first === undefined) firstIds.set(addressOf(id), id);
    return first ?? id;
  };
  const documents = new Map<InputDocument, InputDocument>();
  const versions = new Map<Version, Version>();
  for (const before of evidence.documents) {
    const own = listings.get(before) ?? [];
    const { feed, feedId, idSeed, role } = before;
    const [move, firstId] = [moves.get(feedId ?? ''), firstIdOf(feedId, idSeed)];
    const canMove = role !== 'archive' && (recognises || move || isLooseFormat(feed?.format) || own.some(hasLooseId));
    if (canMove && firstId && firstId !== feedId)
      documents.set(before, { ...before, feedId: firstId, feedKey: firstId, hasMoved: move?.reason !== undefined });
    const document = documents.get(before) ?? before;
    for (const [given, group] of groupBy(own, ({ origin }) => origin)) {
      const origin = given === feedId ? firstId : firstIdOf(given);
      const hasMoved = Boolean(canMove) && origin !== given;
      for (const version of hasMoved || document !== before ? group : [])
        versions.set(version, { ...version, document, feedKey: document.feedKey, origin, hasMoved });
    }
  }
  const movedTombstone = (held: HeldTombstone): HeldTombstone => {
    const document = documents.get(held.document) ?? held.document;
    const origin =
      held.origin === held.document.feedId ? document.feedId : (moves.get(held.origin ?? '')?.origin ?? held.origin);
    if (document === held.document && origin === held.origin) return held;
    return { ...held, document, origin, feedKey: held.feedKey && document.feedKey, hasMoved: held.hasSource };
  };
  const decisions = [...moves].flatMap(([id, { document, origin, reason }]): Decision[] =>
    reason ? [{ kind: 'moved', document, reason: `${id} goes on from ${origin}, as ${reason}` }] : [],
  );
  return {
    ...evidence,
    documents: evidence.documents.map((document) => documents.get(document) ?? document),
    versions:
      versions.size > 0 ? evidence.versions.map((version) => versions.get(version) ?? version) : evidence.versions,
    tombstones: evidence.tombstones.map(movedTombstone),
    memory: remembering(evidence.memory, memoryOfMoves(evidence, moves)),
    decisions: [...evidence.decisions, ...decisions],
  };
}
