// Finds items and their keys in the layout of our own Atom writer, with no parser. The text is UTF-8 read as Latin-1, so
// that its offsets are those of the file. It may be wrong about odd entries: an archive that has one gets no seal.

import { FEED_END } from '../formats/atom/write-records.js';
import { isKnownByHeading } from '../identity/key.js';
import { GUID_NAMES } from '../model/ids.js';
import { marked } from '../model/marks.js';
import { OWN_PREFIX } from '../model/namespaces.js';
import type { Entry, Link } from '../model/records.js';
import { withSeenMark } from '../model/supplied-date.js';
import { PREDEFINED_ENTITIES } from '../xml/entities.js';

const ENTRY_START = '  <entry';
const ENTRY_END = '\n  </entry>\n';
const TOMBSTONE_START = '  <at:deleted-entry';
const TOMBSTONE_END = '\n  </at:deleted-entry>\n';
const FIRST_ITEM = /(?<=\n) {2}<(?:entry|at:deleted-entry)[ >]/;

const START =
  /^ {2}<entry([^>]*)>\n {4}<id>([^<]*)<\/id>\n {4}<title(?:>([^<]+)<\/title>|.*?)\n {4}<updated([^>]*)>([^<]*)<\/updated>(?:\n {4}<published>([^<]*)<)?/s;
const SOURCE = /\n {4}<source[^>]*>(?:\n {6}<id>([^<]*)<\/id>)?/y;
const SOURCE_DATE = /(\n {4}<source[^>]*>\n {6}<id>[^<]*<\/id>\n {6}<title.*\n {6}<updated>)[^<]*/;
const GUID_NAME = [...GUID_NAMES, `${OWN_PREFIX}:guid`].join('|');
const GUID = new RegExp(`\n {4}<(?:${GUID_NAME})(?: [^>]*)?>([^<]*)<`, 'y');
const SOURCE_OR_GUID = new RegExp(`\n {4}<(?:source|${GUID_NAME})[ >]`, 'g');
const ALIAS = new RegExp(` ${OWN_PREFIX}:alias="([^"]*)"`);
const LINK = /\n {4}<link href="([^"]*)" rel="([^"]*)"(?: type="([^"]*)")?/g;

/** As indexOf(), which V8 does three times faster for six characters than for more. */
function indexOfTag(text: string, tag: string, from: number): number {
  const start = tag.slice(0, 6);
  let index = text.indexOf(start, from);
  while (index !== -1 && !text.startsWith(tag, index)) index = text.indexOf(start, index + 1);
  return index;
}

/** Where the first item begins; -1 if there is none. */
export const headEndIn = (text: string): number => text.search(FIRST_ITEM);

export const isEntryAt = (text: string, start: number): boolean => text.startsWith(ENTRY_START, start);

/** The offset after the item that begins at `start`; -1 if it does not end within `text`, or is no item. */
export function itemEndIn(text: string, start: number): number {
  const isEntry = isEntryAt(text, start);
  if (!isEntry && !text.startsWith(TOMBSTONE_START, start)) return -1;
  const lineEnd = isEntry ? -1 : text.indexOf('>\n', start);
  if (lineEnd !== -1 && text[lineEnd - 1] === '/') return lineEnd + 2;
  const endTag = isEntry ? ENTRY_END : TOMBSTONE_END;
  const end = indexOfTag(text, endTag, start);
  return end === -1 ? -1 : end + endTag.length;
}

/** A whole document of our writer's, cut as the writer gives it: the head, each item and the rest. */
export function cutIntoItems(xml: string): string[] {
  const first = headEndIn(xml);
  const cuts = [0];
  for (let cut = first === -1 ? xml.length - FEED_END.length : first; cut > 0; cut = itemEndIn(xml, cut))
    cuts.push(cut);
  return cuts.map((cut, index) => xml.slice(cut, cuts[index + 1]));
}

function decoded(text: string): string {
  if (!/[&\x80-\xFF]/.test(text)) return text;
  return Buffer.from(text, 'latin1')
    .toString()
    .replace(/&(#?)(\w+);/g, (_, hash, name) =>
      hash ? String.fromCharCode(Number(name)) : (PREDEFINED_ENTITIES.get(name) ?? ''),
    );
}

function addSourceAndGuid(entry: Entry, xml: string, from: number): void {
  // Both follow the content, which is most of an entry.
  SOURCE_OR_GUID.lastIndex = Math.max(from, indexOfTag(xml, '</content>', from));
  for (let found = SOURCE_OR_GUID.exec(xml); found; found = SOURCE_OR_GUID.exec(xml)) {
    SOURCE.lastIndex = GUID.lastIndex = found.index;
    const source = SOURCE.exec(xml);
    if (source) entry.source = { id: source[1] && decoded(source[1]) };
    else entry.extensions.push({ name: 'guid', text: decoded(GUID.exec(xml)?.[1] ?? '') });
  }
}

/** An entry with only what tells it from others and dates it; undefined if that takes a parser. */
export function outlineIn(xml: string): Entry | undefined {
  const found = START.exec(xml);
  if (!found) return undefined;
  const id = decoded(found[2] ?? '');
  const entry: Entry = {
    kind: 'entry',
    id,
    updated: found[5],
    published: found[6],
    authors: [],
    contributors: [],
    categories: [],
    links: [],
    extensions: [],
  };
  addSourceAndGuid(entry, xml, found[0].length);
  const about = found[1] && /:about="([^"]*)"/.exec(found[1])?.[1];
  if (about) entry.attributes = { 'rdf:about': decoded(about) };
  const alias = found[1] && ALIAS.exec(found[1])?.[1];
  const isMarked = found[4] !== '';
  const seen = ` ${OWN_PREFIX}:seen="${entry.updated}"`;
  const isBacklog = isMarked && found[4] === `${seen} ${OWN_PREFIX}:backlog="${entry.updated}"`;
  if (isMarked && !isBacklog && found[4] !== seen) return undefined;
  if (isKnownByHeading(entry)) {
    entry.links = Array.from(
      xml.matchAll(LINK),
      ([, href = '', rel = '', type]): Link => ({ href: decoded(href), rel, type }),
    );
    if (found[3] === undefined) return undefined;
    entry.title = decoded(found[3]);
  }
  const dated = isMarked ? withSeenMark(entry, isBacklog) : entry;
  return alias ? marked(dated, 'alias', decoded(alias)) : dated;
}

export const withoutSourceDate = (xml: string): string => xml.replace(SOURCE_DATE, '$1');
