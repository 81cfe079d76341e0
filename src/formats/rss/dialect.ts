import { idFromGuid } from '../../model/ids.js';
import { isAbsoluteIri } from '../../model/iri.js';
import type { FeedFormat } from '../../model/records.js';
import {
  attributeOf,
  childElements,
  childrenNamed,
  hasChildElements,
  isElement,
  isNamed,
  type XmlElement,
  type XmlNode,
} from '../../xml/element.js';
import { ATOM_NS, RDF_NS, WELL_KNOWN_PREFIXES } from '../../xml/namespaces.js';
import { atomDate, atomElement, type Dialect, trimmedText } from '../dialect.js';
import { wrappedInDiv } from '../older-atom/text.js';
import * as fields from './fields.js';

const RSS_0_90_NS = 'http://my.netscape.com/rdf/simple/0.9/';
const RSS_NAMESPACES =
  /^$|^https?:\/\/(purl\.org\/rss\/1\.0\/?$|my\.netscape\.com\/rdf\/simple|backend\.userland\.com\/rss)/;

type Convert = (origin: XmlElement, local: string) => XmlElement | undefined;
/** An Atom field and the elements that can fill it, best first. */
type Mapping = [local: string, sources: Record<string, Convert>];

const asXhtml: Convert = (origin, local) => atomElement(origin, local, { type: 'xhtml' }, [wrappedInDiv(origin, '')]);
const asLink: Convert = (origin) => fields.linkField(origin);
const asText = fields.textField;
const asHtml = fields.htmlField;
const asPerson = fields.personField;

const asLogo: Convert = (origin, local) => {
  const url = childElements(origin).find((child) => child.local === 'url');
  return url && fields.stringField(url, local);
};

const SHARED_SINGLES: Mapping[] = [
  ['title', { title: asText, 'dc:title': asText }],
  ['rights', { copyright: asText, 'dc:rights': asText }],
];

const CHANNEL_SINGLES: Mapping[] = [
  ...SHARED_SINGLES,
  ['subtitle', { description: asText, 'dc:description': asText }],
  ['updated', { lastBuildDate: atomDate, 'dc:date': atomDate, 'dcterms:modified': atomDate, pubDate: atomDate }],
  ['generator', { generator: (origin, local) => fields.stringField(origin, local) }],
  ['logo', { image: asLogo }],
];

const ITEM_SINGLES: Mapping[] = [
  ...SHARED_SINGLES,
  ['summary', { description: asHtml, 'dc:description': asHtml }],
  ['content', { 'content:encoded': asHtml, 'xhtml:body': asXhtml, fullitem: asHtml }],
  ['updated', { 'dcterms:modified': atomDate, 'dc:date': atomDate }],
  ['published', { pubDate: atomDate, pubdate: atomDate, 'dcterms:issued': atomDate }],
  ['source', { source: fields.sourceField }],
];

const LISTS = new Map<string, [string, Convert]>([
  ['link', ['link', asLink]],
  ['enclosure', ['link', fields.enclosureField]],
  ['category', ['category', fields.categoryField]],
  ['dc:subject', ['category', fields.categoryField]],
  ['author', ['author', asPerson]],
  ['managingEditor', ['author', asPerson]],
  ['dc:creator', ['author', asPerson]],
  ['dc:author', ['author', asPerson]],
  ['dc:contributor', ['contributor', asPerson]],
]);

function hasValue(element: XmlElement): boolean {
  return element.local === 'enclosure'
    ? !!attributeOf(element, 'url')
    : hasChildElements(element) || trimmedText(element) !== '';
}

/** Whether the Atom field says less than the element did, so that the element must be kept too. */
function saysMore(element: XmlElement, field: XmlElement): boolean {
  const used = new Set(
    [field, ...childElements(field)].flatMap(({ attributes }) => attributes.map(({ value }) => value)),
  );
  return element.local === 'image' || element.attributes.some(({ value }) => value !== '' && !used.has(value));
}

function isAlternate(node: XmlNode): node is XmlElement {
  return isElement(node) && isNamed(node, ATOM_NS, 'link') && (attributeOf(node, 'rel') ?? 'alternate') === 'alternate';
}

/** RSS 0.9x, 1.0 and 2.0. */
export class Rss implements Dialect {
  readonly essentials = ['title', 'link'];
  format: FeedFormat;

  constructor(private readonly root: XmlElement) {
    const isOld = attributeOf(root, 'version')?.trim().startsWith('0.');
    this.format = root.local === 'RDF' ? 'rss-1.0' : isOld ? 'rss-0.9x' : 'rss-2.0';
  }

  enterChannel(channel: XmlElement): void {
    if (channel.uri === RSS_0_90_NS) this.format = 'rss-0.9x';
  }

  isEntry(element: XmlElement): boolean {
    return this.#nameOf(element) === 'item';
  }

  namesIn(element: XmlElement): string[] {
    return [this.#nameOf(element)];
  }

  languageIn(elements: readonly XmlElement[]): XmlElement | undefined {
    return elements.find((element) => /^(dc:)?language$/.test(this.#nameOf(element)) && trimmedText(element) !== '');
  }

  metadata(elements: readonly XmlElement[], sent: ReadonlySet<string>): XmlElement[] {
    return this.#convert(elements, CHANNEL_SINGLES, sent).filter(isElement);
  }

  entry(item: XmlElement, feedId: () => string | undefined): XmlElement {
    let children = this.#convert(item.children, ITEM_SINGLES, new Set());
    const bare = { ...item, attributes: [] };
    const guid = childElements(item).find((child) => this.#nameOf(child) === 'guid' && hasValue(child));
    const id = guid ? trimmedText(guid) : attributeOf(item, 'about', RDF_NS)?.trim();
    if (id && childrenNamed(item, ATOM_NS, 'id').length === 0) {
      if (isAbsoluteIri(id)) children = children.filter((child) => child !== guid);
      children.push(fields.stringField(bare, 'id', isAbsoluteIri(id) ? id : idFromGuid(feedId(), id)));
    }
    const flag = guid?.attributes.find(({ local }) => local.toLowerCase() === 'ispermalink')?.value.trim() ?? 'true';
    if (guid && id && flag.toLowerCase() === 'true' && /^https?:/i.test(id) && !children.some(isAlternate)) {
      children.push(fields.linkField(bare, id));
    }
    return { ...item, uri: ATOM_NS, local: 'entry', children };
  }

  #nameOf({ uri, local }: XmlElement): string {
    if (RSS_NAMESPACES.test(uri) || (uri === this.root.uri && uri !== RDF_NS)) return local;
    return `${WELL_KNOWN_PREFIXES.get(uri)}:${local}`;
  }

  /** Elements that are Atom already, such as `atom:link`, pass through and so become fields. */
  #convert(nodes: readonly XmlNode[], singles: Mapping[], sent: ReadonlySet<string>): XmlNode[] {
    const elements = nodes.filter(isElement);
    const names = elements.map((element) =>
      hasValue(element) || element.local === 'title' ? this.#nameOf(element) : '',
    );
    const converted = new Map<XmlNode, XmlElement | undefined>();
    for (const [local, sources] of singles) {
      if (sent.has(local) || names.includes(`atom:${local}`)) continue;
      for (const [name, convert] of Object.entries(sources)) {
        const origin = elements[names.indexOf(name)];
        if (origin === undefined) continue;
        converted.set(origin, convert(origin, local));
        break;
      }
    }
    // Atom allows one alternate link of each type, and RSS's has none.
    let hasLink = elements.some((link) => isAlternate(link) && attributeOf(link, 'type') === undefined);
    for (const [index, origin] of elements.entries()) {
      if (names[index] === 'link' && hasLink) continue;
      hasLink ||= names[index] === 'link';
      const [local, convert] = LISTS.get(names[index] ?? '') ?? [];
      if (local && convert) converted.set(origin, convert(origin, local));
    }
    return nodes.flatMap((node) => {
      const field = converted.get(node);
      if (field === undefined || typeof node === 'string') return node;
      return saysMore(node, field) ? [field, node] : field;
    });
  }
}
