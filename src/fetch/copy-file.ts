import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { cutIntoItems } from '../archive/layout.js';
import { sealed } from '../archive/proof.js';
import { LAYOUT, sealOf, withoutSeal } from '../archive/seal.js';
import { SealedFile } from '../archive/sealed-file.js';
import type { Warn } from '../diagnostics.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { replaceFile } from '../io/atomic-file.js';
import { bytesAt, type ReadBytes } from '../io/bytes.js';
import { Checksum } from '../io/checksum.js';
import { statOf } from '../io/input.js';
import { attempt } from '../io/system-error.js';
import { loadZlib } from '../lazy.js';
import { edited } from '../model/edit.js';
import type { Feed, Item } from '../model/records.js';
import { SourceInjector, withSourceId } from '../model/source.js';
import { passedThrough } from '../model/stage.js';
import { hasSuppliedMark, withoutSuppliedDate, withSuppliedMark } from '../model/supplied-date.js';
import type { FeedState } from './state.js';

export interface CopyContents {
  head: Feed;
  prefixes: ReadonlySet<string>;
  /** Of its entries. */
  count: number;
  /** The feed has had no copy before, under any name. */
  isFirst: boolean;
  items(): Iterable<Item>;
}

/** What the state keeps of a copy's bytes. */
type Stored = Required<Pick<FeedState, 'size' | 'checksum' | 'layout'>>;

/** Whether the file still has the bytes that were stored. A state of format version 3 has no checksum, but its copy has a seal. */
export function isIntact(path: string, { size, checksum, layout }: FeedState): boolean {
  if (size === undefined || statOf(path)?.size !== size) return false;
  return attempt('read', path, () => {
    const descriptor = openSync(path, 'r');
    const read: ReadBytes = (start, end) => bytesAt(descriptor, start, end);
    try {
      if (checksum !== undefined) return new Checksum(read, size).value === checksum;
      return layout !== LAYOUT || sealOf(read, size) !== 'broken';
    } finally {
      closeSync(descriptor);
    }
  });
}

/** It holds no descriptor: thousands of visits may be waiting for their older pages. */
export function sealedCopyIn(path: string, bytes: Buffer): SealedFile | undefined {
  const read: ReadBytes = (start, end) => bytes.subarray(start, end);
  const seal = sealOf(read, bytes.length);
  return typeof seal === 'object' ? new SealedFile(path, read, seal) : undefined;
}

const storedOf = (bytes: Buffer): Stored => ({ size: bytes.length, checksum: loadZlib().crc32(bytes), layout: LAYOUT });

interface Written {
  pieces: string[];
  items?: Item[];
}

function written({ prefixes, items }: CopyContents, head: Feed, warn: Warn): Written {
  const writer = new WriteAtomStage({ onWarning: warn }, { isSettled: true, prefixes: () => prefixes });
  const injector = new SourceInjector(head);
  const placed = Array.from(items(), (item) => withSourceId(injector.inject(item), head.id as string));
  return { pieces: [...passedThrough(writer, [head, ...placed])].filter(Boolean), items: placed };
}

/** Writes a copy with a seal, unless the file has those bytes. */
function store(path: string, { pieces, items }: Written, before: Buffer | undefined, isFirst = false): Stored {
  const bytes = sealed(pieces, items);
  // The state is written to the same folder afterwards. Its checksum shows whether a first copy has reached the disk.
  if (!before?.equals(bytes)) replaceFile(path, bytes, { isOneOfMany: true, skipsSync: isFirst });
  return storedOf(bytes);
}

/** Gives a copy that an earlier release wrote the seal of this one, and changes nothing else. */
export function sealCopy(path: string): Stored {
  const bytes = attempt('read', path, () => readFileSync(path));
  return isUtf8(bytes) ? store(path, { pieces: cutIntoItems(withoutSeal(bytes.toString())) }, bytes) : storedOf(bytes);
}

/** Replaces the copy at `path`, unless nothing has changed but the feed's own date. `last` is what is there now. */
export function saveCopy(
  path: string,
  contents: CopyContents,
  last: { bytes: Buffer; head?: Feed } | undefined,
  warn: Warn,
): { stored: Stored; hasChanged: boolean } {
  const { head } = contents;
  const lastXml = last && withoutSeal(last.bytes.toString());
  const isAsLast = ({ pieces }: Written): boolean => lastXml !== undefined && pieces.join('') === lastXml;
  const isSupplied = hasSuppliedMark(head);
  if (last?.head && hasSuppliedMark(last.head) === isSupplied && last.head.updated !== head.updated) {
    const dated = edited(withoutSuppliedDate(head), { updated: last.head.updated });
    const asBefore = written(contents, isSupplied ? withSuppliedMark(dated) : dated, () => {});
    if (isAsLast(asBefore)) return { stored: store(path, asBefore, last.bytes), hasChanged: false };
  }
  const next = written(contents, head, warn);
  return { stored: store(path, next, last?.bytes, contents.isFirst), hasChanged: !isAsLast(next) };
}
