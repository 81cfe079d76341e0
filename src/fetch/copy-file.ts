import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { sealed } from '../archive/proof.js';
import { withoutSeal } from '../archive/seal.js';
import type { Warn } from '../diagnostics.js';
import { WriteAtomStage } from '../formats/atom/write.js';
import { replaceFile } from '../io/atomic-file.js';
import { attempt } from '../io/system-error.js';
import { edited } from '../model/edit.js';
import type { Feed, Item } from '../model/records.js';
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

function written({ prefixes, items }: CopyContents, head: Feed, warn: Warn): { xml: string; items: Item[] } {
  const writer = new WriteAtomStage({ onWarning: warn }, { isSettled: true, prefixes: () => prefixes });
  const injector = new SourceInjector(head);
  const placed = Array.from(items(), (item) => withSourceId(injector.inject(item), head.id as string));
  return { xml: [...passedThrough(writer, [head, ...placed])].join(''), items: placed };
}

/** Writes a copy with a seal, unless the file has those bytes. Gives their number. */
function store(path: string, { xml, items }: { xml: string; items?: Item[] }, before: Buffer | undefined): number {
  const bytes = sealed(xml, items);
  if (!before?.equals(bytes)) replaceFile(path, bytes);
  return bytes.length;
}

/** Gives a copy that an earlier release wrote the seal of this one, and changes nothing else. Gives its size. */
export function sealCopy(path: string): number {
  const bytes = attempt('read', path, () => readFileSync(path));
  return isUtf8(bytes) ? store(path, { xml: withoutSeal(bytes.toString()) }, bytes) : bytes.length;
}

/** Replaces the copy at `path`, unless nothing has changed but the feed's own date. `last` is what is there now. */
export function saveCopy(
  path: string,
  contents: CopyContents,
  last: { bytes: Buffer; head?: Feed } | undefined,
  warn: Warn,
): { size: number; hasChanged: boolean } {
  const { head } = contents;
  const lastXml = last && withoutSeal(last.bytes.toString());
  const isSupplied = hasSuppliedMark(head);
  if (last?.head && hasSuppliedMark(last.head) === isSupplied && last.head.updated !== head.updated) {
    const dated = edited(withoutSuppliedDate(head), { updated: last.head.updated });
    const asBefore = written(contents, isSupplied ? withSuppliedMark(dated) : dated, () => {});
    if (asBefore.xml === lastXml) return { size: store(path, asBefore, last.bytes), hasChanged: false };
  }
  const next = written(contents, head, warn);
  return { size: store(path, next, last?.bytes), hasChanged: next.xml !== lastXml };
}
