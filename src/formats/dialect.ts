import { wellFormed } from '../base/dates/dates.js';
import { respelledDate } from '../base/dates/spellings.js';
import { trimSpace } from '../base/xml/characters.js';
import { textOf, type XmlAttribute, type XmlElement, type XmlNode } from '../base/xml/element.js';
import { ATOM_NS } from '../model/namespaces.js';
import type { FeedFormat } from '../model/records.js';

/** An XML feed format, as a rewriting of its elements into Atom 1.0. What it leaves alone becomes an extension. */
export interface Dialect {
  readonly format: FeedFormat;
  /** Told of a container inside the root, such as RSS's channel. */
  enterContainer?(element: XmlElement): void;
  /** Called if the root ends with no container and no entry in it. Throws if that makes it no feed. */
  checkBareRoot?(): void;
  /** The element of the feed's metadata that does what `xml:lang` does. */
  languageIn?(elements: readonly XmlElement[]): XmlElement | undefined;
  isEntry(element: XmlElement): boolean;
  /** The `feed` record waits for these. */
  readonly essentials: readonly string[];
  /** The names, as in `essentials`, of what one element of the feed's metadata gives. */
  namesIn(element: XmlElement): string[];
  /** `sent` names the Atom fields that an earlier part of this feed's metadata has filled. */
  metadata(elements: readonly XmlElement[], sent: ReadonlySet<string>): XmlElement[];
  entry(element: XmlElement, idSeed: () => string | undefined): XmlElement;
}

/** An Atom element at the place of `origin`, with its foreign attributes. */
export function atomElement(
  origin: XmlElement,
  local: string,
  attributes: Record<string, string | undefined>,
  children: XmlNode[] = [],
): XmlElement {
  const all: XmlAttribute[] = [];
  for (const name in attributes) {
    const value = attributes[name];
    if (value !== undefined) all.push({ uri: '', prefix: '', local: name, value });
  }
  for (const attribute of origin.attributes) if (attribute.uri !== '') all.push(attribute);
  return { uri: ATOM_NS, prefix: '', local, attributes: all, children, chunk: origin.chunk, offset: origin.offset };
}

export function trimmedText(element: XmlElement): string {
  return trimSpace(textOf(element));
}

/** For formats whose own date form is not RFC 3339: respelling those is no repair. */
export function atomDate(origin: XmlElement, local: string): XmlElement {
  const text = trimmedText(origin);
  return atomElement(origin, local, {}, [wellFormed(text) ?? respelledDate(text) ?? text]);
}

/** A link that has its address as text, as RSS's has, in place of `href`. */
export function withTextAsHref(link: XmlElement): XmlElement {
  const value = trimmedText(link);
  if (value === '' || link.attributes.some(({ local }) => local === 'href')) return link;
  return { ...link, attributes: [{ uri: '', prefix: '', local: 'href', value }, ...link.attributes], children: [] };
}
