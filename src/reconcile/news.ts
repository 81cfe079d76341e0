import { Completer } from '../formats/atom/complete.js';
import { itemXml } from '../formats/atom/write-records.js';
import { dateOf } from '../model/derived.js';
import { NameTable, withNamesIn } from '../model/prefixes.js';
import type { Entry } from '../model/records.js';
import { withoutForbidden } from '../xml/characters.js';
import { parseFragment } from '../xml/fragment.js';
import { markupOf } from '../xml/markup.js';

const completer = new Completer({ now: '', author: undefined, markSuppliedDates: false, warn() {} });

/** The entry as it would be written, with nothing of its feed, in one spelling. */
function essenceOf(entry: Entry, leftOut: Partial<Entry>): string {
  const table = new NameTable();
  const bare = withNamesIn({ ...entry, ...leftOut, source: undefined, standalone: undefined }, entry.namespaces, table);
  const xml = itemXml(
    completer.entry({ ...bare, id: '-', namespaces: table.bindings }, undefined, undefined),
    undefined,
  );
  return markupOf(parseFragment(withoutForbidden(xml)), { defaultUri: '', syntax: 'xml' });
}

/** Whether `copy` is `held` but for source metadata and whatever was supplied or inherited when `held` was stored. */
export function bringsNothingNew(copy: Entry, held: Entry): boolean {
  if (JSON.stringify(copy) === JSON.stringify(held)) return true;
  const leftOut: Partial<Entry> = {
    ...(dateOf(copy) === undefined && { updated: undefined }),
    ...(copy.authors.length === 0 && { authors: [] }),
    ...(copy.rights === undefined && { rights: undefined }),
    ...(copy.lang === undefined && { lang: undefined }),
  };
  return essenceOf(copy, leftOut) === essenceOf(held, leftOut);
}
