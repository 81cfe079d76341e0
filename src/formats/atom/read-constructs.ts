import { compareText } from '../../base/order.js';
import { isBlank, trimSpace } from '../../base/xml/characters.js';
import {
  attributeOf,
  hasChildElements,
  hasOwnText,
  positionOf,
  textOf,
  type XmlAttribute,
  type XmlElement,
} from '../../base/xml/element.js';
import { XML_NS } from '../../base/xml/namespaces.js';
import { lengthOf, relationOf } from '../../model/links.js';
import { ATOM_NS } from '../../model/namespaces.js';
import type { Category, Composite, Generator, Link, Person } from '../../model/records.js';
import { ordered } from '../../model/shapes.js';
import { readExtension, readExtensionNodes } from './read-extension.js';
import {
  attributesOf,
  enter,
  isScopeAttribute,
  mapped,
  type Reading,
  referenceIn,
  type Scope,
  withCommon,
} from './scope.js';

const LINK_ATTRIBUTES = mapped('href', 'rel', 'type', 'hreflang', 'title', 'length');
const CATEGORY_ATTRIBUTES = mapped('term', 'scheme', 'label');
const GENERATOR_ATTRIBUTES = mapped('uri', 'version');

const isXmlBase = ({ uri, local }: XmlAttribute): boolean => uri === XML_NS && local === 'base';

/** An element that maps to a bare string. Its attributes go to `parent`. */
export function readString(element: XmlElement, field: string, parent: Composite, reading: Reading): string {
  const attributes = element.attributes.length > 0 ? attributesOf(element, reading, isXmlBase) : undefined;
  if (attributes) parent.fieldAttributes = { ...parent.fieldAttributes, [field]: attributes };
  if (hasChildElements(element)) {
    const problem = `<${element.local}> holds tags`;
    reading.report.repair({ code: 'unescaped-markup', problem, remedy: 'its text is used' }, positionOf(element));
  }
  return trimSpace(textOf(element));
}

/** Puts `fieldAttributes` in an order that does not depend on the document's. */
export function sortFieldAttributes(parent: Composite): void {
  if (parent.fieldAttributes === undefined) return;
  parent.fieldAttributes = Object.fromEntries(
    Object.entries(parent.fieldAttributes).sort(([a], [b]) => compareText(a, b)),
  );
}

export function keepAsExtension(element: XmlElement, parent: Composite, scope: Scope, reading: Reading): void {
  parent.extensions ??= [];
  parent.extensions.push(readExtension(element, scope, reading));
}

export function keepStrayText(text: string, element: XmlElement, parent: Composite, reading: Reading): void {
  const problem = `<${element.local}> holds text outside any field`;
  reading.report.repair(
    { code: 'stray-text', problem, remedy: 'kept as the extension "text"', harmless: true },
    positionOf(element),
  );
  parent.extensions ??= [];
  parent.extensions.push({ name: 'text', text: trimSpace(text) });
}

/** RFC 4287 section 3.2. */
export function readPerson(element: XmlElement, outer: Scope, reading: Reading): Person {
  const scope = enter(outer, element);
  const person: Person = {};
  const hasUri = element.children.some(
    (child) => typeof child !== 'string' && child.local === 'uri' && child.uri === ATOM_NS,
  );
  let strayText = '';
  for (const child of element.children) {
    if (typeof child === 'string') {
      if (!isBlank(child)) strayText += child;
      continue;
    }
    const local = child.uri === ATOM_NS ? child.local : '';
    const field = !hasUri && (local === 'url' || local === 'homepage') ? 'uri' : local;
    if ((field === 'name' || field === 'email' || field === 'uri') && person[field] === undefined) {
      const text = readString(child, field, person, reading);
      person[field] = field === 'uri' ? referenceIn(enter(scope, child), text) : text;
    } else keepAsExtension(child, person, scope, reading);
  }
  if (strayText !== '' && person.name === undefined) {
    const problem = `<${element.local}> has text in place of <name>`;
    reading.report.repair(
      { code: 'stray-text', problem, remedy: 'read as the name', harmless: true },
      positionOf(element),
    );
    person.name = trimSpace(strayText);
  } else if (strayText !== '') keepStrayText(strayText, element, person, reading);
  sortFieldAttributes(person);
  return ordered('person', withCommon(person, attributesOf(element, reading, isScopeAttribute), scope, outer));
}

function withChildren<Value extends Link | Category>(
  value: Value,
  element: XmlElement,
  scope: Scope,
  reading: Reading,
): Value {
  if (hasChildElements(element) || hasOwnText(element)) value.children = readExtensionNodes(element, scope, reading);
  return value;
}

/** RFC 4287 section 4.2.7. */
export function readLink(element: XmlElement, outer: Scope, reading: Reading): Link {
  const scope = enter(outer, element);
  const href = attributeOf(element, 'href');
  const rel = relationOf(trimSpace(attributeOf(element, 'rel') ?? ''));
  // An empty reference means the base, but a base that we guessed is only the feed's own address.
  const isEmpty = href !== undefined && !scope.underXmlBase && isBlank(href);
  const link: Link = href === undefined ? { rel } : { href: isEmpty ? '' : referenceIn(scope, href), rel };
  const type = attributeOf(element, 'type');
  const hreflang = attributeOf(element, 'hreflang');
  const title = attributeOf(element, 'title');
  const length = attributeOf(element, 'length');
  if (type !== undefined) link.type = type;
  if (hreflang !== undefined) link.hreflang = hreflang;
  if (title !== undefined) link.title = title;
  if (length !== undefined) link.length = lengthOf(length);
  withChildren(link, element, scope, reading);
  return withCommon(link, attributesOf(element, reading, LINK_ATTRIBUTES), scope, outer);
}

/** RFC 4287 section 4.2.2. */
export function readCategory(element: XmlElement, outer: Scope, reading: Reading): Category {
  const scope = enter(outer, element);
  const category: Category = {};
  const term = attributeOf(element, 'term');
  const scheme = attributeOf(element, 'scheme');
  const label = attributeOf(element, 'label');
  if (term !== undefined) category.term = term;
  if (scheme !== undefined) category.scheme = scheme;
  if (label !== undefined) category.label = label;
  withChildren(category, element, scope, reading);
  return withCommon(category, attributesOf(element, reading, CATEGORY_ATTRIBUTES), scope, outer);
}

/** RFC 4287 section 4.2.4. */
export function readGenerator(element: XmlElement, outer: Scope, reading: Reading): Generator {
  const scope = enter(outer, element);
  const uri = attributeOf(element, 'uri');
  const generator = ordered<Generator>('generator', {
    name: trimSpace(textOf(element)),
    uri: uri === undefined ? undefined : referenceIn(scope, uri),
    version: attributeOf(element, 'version'),
  });
  return withCommon(generator, attributesOf(element, reading, GENERATOR_ATTRIBUTES), scope, outer);
}
