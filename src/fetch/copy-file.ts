import type { Warn } from '../base/diagnostics.js';
import { OWNER_ONLY } from '../base/io/access.js';
import { replaceFile } from '../base/io/atomic-file.js';
import { checksumOfFile } from '../base/io/bytes.js';
import { loadZlib } from '../base/lazy.cjs';
import { WriteAtomStage } from '../formats/atom/write.js';
import { edited } from '../model/edit.js';
import type { AtomRecord, Feed, Item } from '../model/records.js';
import { SourceInjector, withSourceId } from '../model/source.js';
import { passedThrough } from '../model/stage.js';
import { verdictOn } from '../model/subscribed.js';
import { hasSuppliedMark, withoutSuppliedDate, withSuppliedMark } from '../model/supplied-date.js';
import type { FeedState } from './state.js';

export interface CopyContents {
  head: Feed;
  prefixes: ReadonlySet<string>;
  /** Of its entries. */
  count: number;
  /** The feed has had no copy before, under any name. */
  isFirst: boolean;
  /** Gives the head, or an item with its source, with no secret of a private feed. */
  concealed<Kind extends AtomRecord>(record: Kind): Kind;
  items(): Iterable<Item>;
}

/** What the state keeps of a copy's bytes. */
type Stored = Required<Pick<FeedState, 'size' | 'checksum'>>;

/** Whether the file still has the bytes that were stored. A state of format version 3 has no checksum. */
export function isIntact(path: string, { size, checksum }: FeedState): boolean {
  const found = checksumOfFile(path);
  return found !== undefined && found.size === size && found.crc === (checksum ?? found.crc);
}

function xmlOf({ prefixes, items, concealed }: CopyContents, head: Feed, warn: Warn): Buffer {
  const writer = new WriteAtomStage({ onWarning: warn }, { isSettled: true, prefixes: () => prefixes });
  const injector = new SourceInjector(head);
  const placed = Array.from(items(), (item) => withSourceId(injector.inject(concealed(item)), head.id as string));
  return Buffer.from([...passedThrough(writer, [head, ...placed])].join(''));
}

/** A copy that is kept in no file. */
export const bytesOfCopy = (contents: CopyContents, warn: Warn): Buffer =>
  xmlOf(contents, contents.concealed(contents.head), warn);

const storedOf = (bytes: Buffer): Stored => ({ size: bytes.length, checksum: loadZlib().crc32(bytes) });

/** Replaces the copy at `path`, unless nothing has changed but the feed's own date. `last` is what is there now. */
export function saveCopy(
  path: string,
  contents: CopyContents,
  last: { bytes: Buffer; head?: Feed } | undefined,
  warn: Warn,
): { stored: Stored; hasChanged: boolean } {
  const head = contents.concealed(contents.head);
  const isSupplied = hasSuppliedMark(head);
  if (last?.head && hasSuppliedMark(last.head) === isSupplied && last.head.updated !== head.updated) {
    const dated = edited(withoutSuppliedDate(head), { updated: last.head.updated });
    if (xmlOf(contents, isSupplied ? withSuppliedMark(dated) : dated, () => {}).equals(last.bytes))
      return { stored: storedOf(last.bytes), hasChanged: false };
  }
  const bytes = xmlOf(contents, head, warn);
  const hasChanged = !last?.bytes.equals(bytes);
  // The state is written to the same folder afterwards. Its checksum shows whether a first copy has reached the disk.
  const access = verdictOn(head) === 'yes' ? { mode: OWNER_ONLY } : undefined;
  if (hasChanged) replaceFile(path, bytes, { isOneOfMany: true, skipsSync: contents.isFirst, access });
  return { stored: storedOf(bytes), hasChanged };
}
