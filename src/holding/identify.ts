import { EntryIndex, hasLooseId, type Identity, trustOf } from '../model/identity/entry-index.js';
import { Origins } from '../model/identity/origins.js';
import { standInsOf } from '../model/identity/sighting.js';
import { groupBy } from '../model/order.js';
import { isLooseFormat } from '../model/records.js';
import type { Collection } from './collection.js';
import type { HeldEntry, InputDocument } from './held.js';

/** Gives each feed the id under which it was first met, if it has since moved between http and https. */
function followMoves(collection: Collection, byHome: Map<InputDocument, HeldEntry[]>): void {
  const origins = new Origins();
  for (const home of collection.documentsInOrder) {
    const entries = byHome.get(home) ?? [];
    const { feedId, idSeed } = home;
    const canMove = !home.isArchive && (isLooseFormat(home.feed?.format) || entries.some(hasLooseId));
    const firstId = feedId && origins.firstIdOf(feedId, idSeed);
    if (canMove && firstId && firstId !== feedId) {
      home.key = home.feedId = firstId;
      for (const held of collection.tombstones.filter((tombstone) => tombstone.home === home)) {
        if (held.origin === feedId) held.origin = firstId;
        held.document &&= firstId;
      }
    }
    for (const held of entries) {
      held.document = home.key;
      const origin = held.origin === feedId ? firstId : held.origin && origins.firstIdOf(held.origin);
      if (!canMove || origin === held.origin) continue;
      held.origin = origin;
      held.hasMoved = true;
    }
  }
}

/** Works out which copies are the same entry, and gives each the id under which that was first met. */
export function identify(collection: Collection, perSource = false): void {
  const byHome = groupBy(collection.entries, ({ home }) => home);
  followMoves(collection, byHome);
  const refs = new Set(collection.tombstones.map(({ ref }) => ref));
  const isBuried = refs.size > 0 ? (id: string): boolean => refs.has(id) : undefined;
  const index = new EntryIndex<HeldEntry>({ lookOf: (held) => collection.lookOf(held), perSource, isBuried });
  for (const home of collection.documentsInOrder) {
    const assign = (held: HeldEntry, identity: Identity<HeldEntry>): void => {
      held.identity = identity;
    };
    const trust = home.isArchive ? 'stored' : trustOf(home.feed);
    const copies = byHome.get(home) ?? [];
    index.identify(copies, trust, assign, copies.some(hasLooseId) && !home.isArchive ? standInsOf(home.feed) : []);
  }
  for (const held of collection.entries) held.id = held.identity?.id ?? held.id;
}
