import { withoutForbidden } from '../base/xml/characters.js';
import { parseFragment } from '../base/xml/fragment.js';
import { markupOf } from '../base/xml/markup.js';
import { Completer } from '../formats/atom/complete.js';
import { itemXml } from '../formats/atom/write-records.js';
import { dateOf, NOT_DERIVED } from '../model/derived.js';
import { withUnreadableDatesMarked } from '../model/marks.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import { clash, NameTable, withNamesIn } from '../model/prefixes.js';
import type { Entry } from '../model/records.js';
import { ordered } from '../model/shapes.js';

const completer = new Completer({ now: '', author: undefined, markSuppliedDates: false, warn() {} });

const NOT_OF_THE_ENTRY = { source: undefined, standalone: undefined, namespaces: undefined, fingerprint: undefined };

/** The entry as it would be written, with nothing of its feed, in one spelling. */
function essenceOf(entry: Entry, leftOut: Partial<Entry>): string {
  const table = new NameTable();
  const { [`${OWN_PREFIX}:alias`]: _, ...attributes } = entry.attributes ?? {};
  const bare = withNamesIn(
    { ...entry, ...leftOut, attributes, source: undefined, standalone: undefined },
    entry.namespaces,
    table,
  );
  const xml = itemXml(
    completer.entry({ ...bare, id: '-', namespaces: table.bindings }, undefined, undefined),
    undefined,
  );
  return markupOf(parseFragment(withoutForbidden(xml)), { defaultUri: '', syntax: 'xml' });
}

/** Whether `fresh` is `held` but for its source, its alias and whatever was supplied or inherited when `held` was stored. */
export function bringsNothingNew(fresh: Entry, held: Entry): boolean {
  const leftOut: Partial<Entry> = {
    ...(dateOf(fresh) === undefined && { updated: undefined }),
    ...(fresh.authors.length === 0 && { authors: [] }),
    ...(fresh.rights === undefined && { rights: undefined }),
    ...(fresh.lang === undefined && { lang: undefined }),
  };
  // Most entries are plainly as they were, and need not be written out to show it.
  const fieldsOf = (entry: Entry): string =>
    JSON.stringify(ordered('entry', { ...entry, ...leftOut, ...NOT_DERIVED, ...NOT_OF_THE_ENTRY }));
  if (!clash(fresh.namespaces, held.namespaces) && fieldsOf(fresh) === fieldsOf(held)) return true;
  return essenceOf(withUnreadableDatesMarked(fresh), leftOut) === essenceOf(held, leftOut);
}
