// Takes an entry in the layout of our own Atom writer from under one head to under another, with no parser.

import type { Feed } from '../model/records.js';
import { attributeXml } from '../xml/escape.js';

export interface Head {
  feed: Feed;
  /** The usual prefixes that its root declares. */
  prefixes: readonly string[];
}

const START_TAG = /^( {2}<entry(?: xmlns:[^=]+="[^"]*")*)( xml:lang="[^"]*")?/;
const DECLARED = / xmlns:([^=]+)=/g;
const AUTHOR = /\n {4}(?: {2})?<author[ >]/;
const SOURCE_ID = /\n {4}<source[^>]*>\n {6}<id>/;

/** In the name of an element, or of an attribute. */
function usesPrefix(xml: string, prefix: string): boolean {
  const name = `${prefix}:`;
  return xml.includes(name) && (xml.includes(`<${name}`) || new RegExp(`<[^<>]* ${name}[^\\s<>="]+="`).test(xml));
}

/** The prefixes that an entry uses, given those of its root; undefined if that takes a parser. */
export function prefixesIn(xml: string, ofRoot: readonly string[]): string[] | undefined {
  const declarations = START_TAG.exec(xml)?.[1] ?? '';
  // Markup within the entry has declarations of its own.
  if (xml.includes(' xmlns:', declarations.length)) return undefined;
  const own = Array.from(declarations.matchAll(DECLARED), ([, prefix = '']) => prefix);
  return [...own, ...ofRoot.filter((prefix) => usesPrefix(xml, prefix))];
}

/** The entry as it is written under `to`; undefined if it takes more from its head than a language. */
export function transplanted(xml: string, from: Head, to: Head): string | undefined {
  const hasRights = !from.feed.rights || xml.includes('\n    <rights');
  if (!hasRights || !SOURCE_ID.test(xml) || !AUTHOR.test(xml)) return undefined;
  const isDeclaredAlike = (prefix: string): boolean => from.prefixes.includes(prefix) === to.prefixes.includes(prefix);
  const lost = from.prefixes.filter((prefix) => !isDeclaredAlike(prefix));
  const areRootsAlike = from.prefixes.length === to.prefixes.length && lost.length === 0;
  if (!areRootsAlike && !prefixesIn(xml, lost)?.every(isDeclaredAlike)) return undefined;
  if (from.feed.lang === to.feed.lang) return xml;
  const [all = '', start, lang = attributeXml('xml:lang', from.feed.lang)] = START_TAG.exec(xml) ?? [];
  // An empty language and none are not told apart here.
  if (lang === ' xml:lang=""') return undefined;
  return `${start}${lang === attributeXml('xml:lang', to.feed.lang) ? '' : lang}${xml.slice(all.length)}`;
}
