import type { Instant } from '../base/dates/dates.js';
import { instantOf } from '../base/dates/dates.js';
import { edited } from '../model/edit.js';
import type { Traits } from '../model/identity/traits.js';
import { traitsOf } from '../model/identity/traits.js';
import { withGuidOf } from '../model/ids.js';
import { marked, withoutMark } from '../model/marks.js';
import type { DeletedEntry, Entry, Item } from '../model/records.js';
import { SourceInjector, withParts, withSourceId } from '../model/source.js';
import { ownDateOf, withDatesOf } from '../model/supplied-date.js';
import type { Held, HeldTombstone, InputDocument, Version } from './versions.js';

// The way from a key to its record, with what has been decided of it.

export function entryOf(version: Version): Entry {
  const { takesIdOf, takesDatesOf, alias, origin, hasMoved } = version;
  const read = version.document.store.get(version.index) as Entry;
  const own = takesDatesOf ? withDatesOf(entryOf(takesDatesOf), read) : read;
  const renamed = takesIdOf ? withGuidOf(entryOf(takesIdOf), own) : own;
  const entry = takesIdOf && alias !== undefined ? marked(renamed, 'alias', alias) : renamed;
  return entry.source?.id && origin && hasMoved ? withSourceId(entry, origin) : entry;
}

/** A tombstone with no source takes that of the entry it deleted, so that it goes on counting elsewhere. */
export function tombstoneOf(held: Held & Partial<HeldTombstone>): DeletedEntry {
  const read = held.made ?? (held.document.store.get(held.index) as DeletedEntry);
  const tombstone = held.hides ? read : withoutMark(read, 'hides');
  if (held.hasMoved && held.origin) return withSourceId(tombstone, held.origin);
  if (!held.takesSourceOf) return tombstone;
  const { source, namespaces } = entryOf(held.takesSourceOf);
  return withParts(tombstone, { source }, namespaces);
}

export const withRef = (held: HeldTombstone, ref: string): HeldTombstone => ({
  ...held,
  ref,
  made: edited(tombstoneOf(held), { ref, signedXml: undefined }),
});

const knownTraits = new WeakMap<Version, Traits>();

export function traitsOfVersion(version: Version): Traits {
  const traits = knownTraits.get(version) ?? traitsOf(entryOf(version));
  knownTraits.set(version, traits);
  return traits;
}

const injectors = new WeakMap<InputDocument, SourceInjector>();

/** The item with its document's feed, if that has one, as its source. */
export function withSource<Kind extends Item>(item: Kind, document: InputDocument): Kind {
  if (!document.feed) return item;
  const injector = injectors.get(document) ?? new SourceInjector(document.feed, document.feedId);
  injectors.set(document, injector);
  return injector.inject(item);
}

/** The date of the snapshot that it came from. */
export function snapshotDateOf(version: Version): Instant | undefined {
  const { feed } = version.document;
  return instantOf(version.hasSource ? entryOf(version).source?.updated : feed && ownDateOf(feed));
}
