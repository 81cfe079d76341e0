import { AtompipeError } from '../../base/diagnostics.js';
import { isBlank } from '../../base/xml/characters.js';
import {
  attributeOf,
  childElements,
  childrenNamed,
  hasChildElements,
  isElement,
  isNamed,
  positionOf,
  withoutAttributes,
  type XmlElement,
  type XmlNode,
} from '../../base/xml/element.js';
import { undeclaredNamespace } from '../../base/xml/namespaces.js';
import { idFromGuid } from '../../model/ids.js';
import { asIri, isAbsoluteIri } from '../../model/iri.js';
import { ATOM_NS, OWN_NS, prefixMeantBy, RDF_NS } from '../../model/namespaces.js';
import type { FeedFormat } from '../../model/records.js';
import { withoutAtomPrefixes } from '../atom/read-records.js';
import { atomDate, atomElement, type Dialect, trimmedText, withTextAsHref } from '../dialect.js';
import { wrappedInDiv } from '../older-atom/read-text.js';
import { withExportDate } from './export-date.js';
import * as fields from './read-fields.js';

const RSS_0_90_NS = 'http://my.netscape.com/rdf/simple/0.9/';
const RSS_NAMESPACES =
  /^$|^https?:\/\/(purl\.org\/rss\/1\.0\/?$|my\.netscape\.com\/rdf\/simple|backend\.userland\.com\/rss)/;

const ATOM_ONLY = [
  'id',
  'updated',
  'published',
  'summary',
  'content',
  'subtitle',
  'rights',
  'icon',
  'logo',
  'contributor',
];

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

interface Single {
  local: string;
  /** The name of the Atom element that wins over it. */
  atomName: string;
  /** Of the elements that can fill one field, the lowest is used. */
  rank: number;
  convert: Convert;
}

function byName(mappings: readonly Mapping[]): ReadonlyMap<string, Single> {
  return new Map(
    mappings.flatMap(([local, sources]) =>
      Object.entries(sources).map(
        ([name, convert], rank) => [name, { local, atomName: `atom:${local}`, rank, convert }] as const,
      ),
    ),
  );
}

const CHANNEL_FIELDS = byName(CHANNEL_SINGLES);
const ITEM_FIELDS = byName(ITEM_SINGLES);
const NOTHING_SENT: ReadonlySet<string> = new Set();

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

function addMade(nodes: XmlNode[], field: XmlElement | undefined): void {
  if (field) nodes.push(field);
}

function hasValue(element: XmlElement): boolean {
  return element.local === 'enclosure'
    ? fields.enclosureAddressOf(element) !== undefined
    : element.children.some((child) => typeof child !== 'string' || !isBlank(child));
}

/** Whether the Atom field says less than the element did, so that the element must be kept too. */
function saysMore(element: XmlElement, field: XmlElement): boolean {
  // A channel's pubDate only stands in for its lastBuildDate.
  if (element.local === 'image' || (element.local === 'pubDate' && field.local === 'updated')) return true;
  // With only numbers and no zone, our reading of a date is a guess.
  if (element.local === 'pubDate' && /^\d+[/.][\d/.: ]+$/.test(trimmedText(element))) return true;
  if (element.local === 'enclosure' && !attributeOf(element, 'url')) return true;
  if (element.attributes.length === 0) return false;
  const used = [field, ...childElements(field)].flatMap(({ attributes }) => attributes.map(({ value }) => value));
  return element.attributes.some(({ uri, value }) => value !== '' && uri !== OWN_NS && !used.includes(value));
}

function isAlternate(node: XmlNode): node is XmlElement {
  return (
    isElement(node) &&
    isNamed(node, ATOM_NS, 'link') &&
    (attributeOf(node, 'rel') ?? 'alternate') === 'alternate' &&
    !!attributeOf(node, 'href')
  );
}

function moved(element: XmlElement, from: string, uri: string): XmlElement {
  const children = element.children.map((child) => (isElement(child) ? moved(child, from, uri) : child));
  return element.uri === from ? { ...element, uri, children } : { ...element, children };
}

/** An element with an RDF list in it stands for one element for each member. */
function members(element: XmlElement): XmlElement[] {
  if (!hasChildElements(element)) return [element];
  const [list] = childElements(element).filter(({ uri }) => uri === RDF_NS);
  const items = list ? childrenNamed(list, RDF_NS, 'li') : [];
  return items.length === 0 ? [element] : items.map(({ children }) => ({ ...element, children })).filter(hasValue);
}

/** A feed may name a person both in `atom:author` and in an element of RSS, which says less. */
function withoutRepeatedAuthors(converted: XmlNode[], given: readonly XmlNode[]): XmlNode[] {
  const partOf = (node: XmlNode, local: string): string | undefined =>
    isElement(node) && isNamed(node, ATOM_NS, 'author')
      ? childrenNamed(node, ATOM_NS, local).map(trimmedText)[0]
      : undefined;
  const isRepeat = (node: XmlNode): boolean =>
    partOf(node, 'name') !== undefined &&
    !given.includes(node) &&
    given.some((own) =>
      ['name', 'email'].every((local) => [undefined, partOf(own, local)].includes(partOf(node, local))),
    );
  return converted.filter((node) => !isRepeat(node));
}

/** RSS 0.9x, 1.0 and 2.0. */
export class Rss implements Dialect {
  readonly essentials = ['title', 'link'];
  format: FeedFormat;
  #isInAtom: boolean;
  /** Whatever namespaces the root and the channel stand in are RSS's own, with any prefix. */
  readonly #ownUris: string[];
  /** For each namespace met, what its elements' names begin with. */
  readonly #prefixes = new Map<string, string>();

  constructor(private readonly root: XmlElement) {
    this.#ownUris = [root.uri, undeclaredNamespace('rss')];
    this.#isInAtom = prefixMeantBy(root.uri) === 'atom';
    const isOld = attributeOf(root, 'version')?.trim().startsWith('0.');
    this.format = root.local === 'RDF' ? 'rss-1.0' : isOld ? 'rss-0.9x' : 'rss-2.0';
  }

  checkBareRoot(): void {
    if (this.root.local !== 'RDF') return;
    throw new AtompipeError('not-a-feed', 'not a feed: this RDF document has no channel', positionOf(this.root));
  }

  enterContainer(channel: XmlElement): void {
    this.#isInAtom ||= prefixMeantBy(channel.uri) === 'atom';
    if (prefixMeantBy(channel.uri) === undefined) this.#ownUris.push(channel.uri);
    this.#prefixes.clear();
    if (channel.uri === RSS_0_90_NS) this.format = 'rss-0.9x';
  }

  isEntry(element: XmlElement): boolean {
    return element.local === 'item' && (this.#nameOf(element) === 'item' || this.#isInAtomByMistake(element));
  }

  namesIn(element: XmlElement): string[] {
    return [this.#nameOf(this.#asMeant(element))];
  }

  languageIn(elements: readonly XmlElement[]): XmlElement | undefined {
    return elements.find(
      (element) => /^(dc:)?language$/.test(this.#nameOf(this.#asMeant(element))) && trimmedText(element) !== '',
    );
  }

  metadata(elements: readonly XmlElement[], sent: ReadonlySet<string>): XmlElement[] {
    return this.#convert(
      elements.map((element) => this.#asMeant(element)),
      CHANNEL_FIELDS,
      sent,
    ).filter(isElement);
  }

  entry(item: XmlElement, idSeed: () => string | undefined): XmlElement {
    const nodes = item.children.map((child) => (typeof child === 'string' ? child : this.#asMeant(child)));
    const children = this.#convert(withExportDate(nodes), ITEM_FIELDS, NOTHING_SENT);
    const bare = withoutAttributes(item);
    let guid: XmlElement | undefined;
    let hasAtomId = false;
    for (const node of nodes) {
      if (typeof node === 'string') continue;
      hasAtomId ||= isNamed(node, ATOM_NS, 'id');
      if (!guid && node.local === 'guid' && this.#nameOf(node) === 'guid' && hasValue(node)) guid = node;
    }
    const id = guid ? trimmedText(guid) : attributeOf(item, 'about', RDF_NS)?.trim();
    if (id && !hasAtomId) {
      // The guid stays as an extension in any case; one that only repeats the id goes last.
      if (guid && isAbsoluteIri(id)) children.push(...children.splice(children.indexOf(guid), 1));
      children.push(fields.stringField(bare, 'id', isAbsoluteIri(id) ? asIri(id) : idFromGuid(idSeed(), id)));
    }
    const flag = guid?.attributes.find(({ local }) => local.toLowerCase() === 'ispermalink')?.value.trim() ?? 'true';
    if (guid && id && flag.toLowerCase() === 'true' && /^https?:/i.test(id) && !children.some(isAlternate)) {
      children.push(fields.linkField(bare, id));
    }
    const { prefix, attributes, chunk, offset } = item;
    return { uri: ATOM_NS, prefix, local: 'entry', attributes, children, chunk, offset };
  }

  #nameOf({ uri, local }: XmlElement): string {
    if (uri === '') return local;
    let prefix = this.#prefixes.get(uri);
    if (prefix === undefined) {
      const isOwn = RSS_NAMESPACES.test(uri) || (this.#ownUris.includes(uri) && uri !== RDF_NS && uri !== ATOM_NS);
      prefix = isOwn ? '' : `${prefixMeantBy(uri)}:`;
      this.#prefixes.set(uri, prefix);
    }
    return prefix === '' ? local : prefix + local;
  }

  /** `<rss xmlns="…/Atom">` puts all of RSS there. What has a prefix, an `href` or a `term` is Atom's indeed. */
  #isInAtomByMistake(element: XmlElement): boolean {
    if (element.prefix !== '' || !this.#isInAtom || !this.#nameOf(element).startsWith('atom:')) return false;
    return (
      !ATOM_ONLY.includes(element.local) &&
      !element.attributes.some(({ local }) => local === 'href' || local === 'term')
    );
  }

  /** The element in the namespace that the site meant. */
  #asMeant(element: XmlElement): XmlElement {
    if (element.uri === '') return element;
    if (this.#isInAtomByMistake(element)) return moved(element, element.uri, '');
    const name = this.#nameOf(element);
    if (name === 'guid' && element.uri !== '') return { ...element, uri: '', prefix: '' };
    if (!name.startsWith('atom:')) return element;
    const atom = withoutAtomPrefixes(element.uri === ATOM_NS ? element : moved(element, element.uri, ATOM_NS));
    return atom.local === 'link' ? withTextAsHref(atom) : atom;
  }

  /** Elements that are Atom already, such as `atom:link`, pass through and so become fields. */
  #convert(nodes: readonly XmlNode[], singles: ReadonlyMap<string, Single>, sent: ReadonlySet<string>): XmlNode[] {
    const names: string[] = [];
    const chosen = new Map<string, { single: Single; origin: XmlElement }>();
    // Atom allows one alternate link of each type, and RSS's has none.
    let hasLink = false;
    for (const node of nodes) {
      const name = typeof node !== 'string' && (node.local === 'title' || hasValue(node)) ? this.#nameOf(node) : '';
      names.push(name);
      if (typeof node === 'string') continue;
      hasLink ||= isAlternate(node) && attributeOf(node, 'type') === undefined;
      const single = singles.get(name);
      if (!single || single.rank >= (chosen.get(single.local)?.single.rank ?? Number.POSITIVE_INFINITY)) continue;
      chosen.set(single.local, { single, origin: node });
    }
    const result: XmlNode[] = [];
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index] as XmlNode;
      const name = names[index] ?? '';
      if (typeof node === 'string') {
        if (!isBlank(node)) result.push(node);
        continue;
      }
      const first = result.length;
      const single = singles.get(name);
      const list = name === 'link' && hasLink ? undefined : LISTS.get(name);
      hasLink ||= name === 'link';
      if (
        single &&
        chosen.get(single.local)?.origin === node &&
        !sent.has(single.local) &&
        !names.includes(single.atomName)
      )
        addMade(result, single.convert(node, single.local));
      else if (list) for (const member of members(node)) addMade(result, list[1](member, list[0]));
      const field = result[first] as XmlElement | undefined;
      if (!field || saysMore(node, field)) result.push(node);
    }
    return names.includes('atom:author') ? withoutRepeatedAuthors(result, nodes) : result;
  }
}
