import type { Warn } from '../diagnostics.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { replaceFile } from '../io/atomic-file.js';
import { edited } from '../model/edit.js';
import type { AtomRecord, Feed, Item } from '../model/records.js';
import { SourceInjector, withSourceId } from '../model/source.js';
import { passedThrough } from '../model/stage.js';
import { hasSuppliedMark, withoutSuppliedDate, withSuppliedMark } from '../model/supplied-date.js';

export interface CopyContents {
  head: Feed;
  prefixes: ReadonlySet<string>;
  /** Of its entries. */
  count: number;
  items(): Iterable<Item>;
}

function xmlOf({ prefixes, items }: CopyContents, head: Feed, warn: Warn): string {
  const writer = new WriteAtomStage({ onWarning: warn }, { isSettled: true, prefixes: () => prefixes });
  const injector = new SourceInjector(head);
  function* records(): Iterable<AtomRecord> {
    yield head;
    for (const item of items()) yield withSourceId(injector.inject(item), head.id as string);
  }
  return [...passedThrough(writer, records())].join('');
}

/** Replaces the copy at `path`, unless nothing has changed but the feed's own date. `last` is what is there now. */
export function saveCopy(
  path: string,
  contents: CopyContents,
  last: { bytes: Buffer; head?: Feed } | undefined,
  warn: Warn,
): { size: number; hasChanged: boolean } {
  const { head } = contents;
  const isSupplied = hasSuppliedMark(head);
  if (last?.head && hasSuppliedMark(last.head) === isSupplied && last.head.updated !== head.updated) {
    const dated = edited(withoutSuppliedDate(head), { updated: last.head.updated });
    const asBefore = xmlOf(contents, isSupplied ? withSuppliedMark(dated) : dated, () => {});
    if (asBefore === last.bytes.toString()) return { size: last.bytes.length, hasChanged: false };
  }
  const xml = xmlOf(contents, head, warn);
  const hasChanged = xml !== last?.bytes.toString();
  if (hasChanged) replaceFile(path, xml);
  return { size: Buffer.byteLength(xml), hasChanged };
}
