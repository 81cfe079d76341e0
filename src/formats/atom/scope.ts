import type { Reporter } from '../../base/diagnostics.js';
import { trimSpace } from '../../base/xml/characters.js';
import { attributeOf, type XmlAttribute, type XmlElement } from '../../base/xml/element.js';
import { XML_NS } from '../../base/xml/namespaces.js';
import { resolveIri } from '../../model/iri.js';
import type { NameTable } from '../../model/prefixes.js';
import type { Attributes, Common } from '../../model/records.js';
import { setOwn } from '../../model/shapes.js';

/** What is in force at an element. */
export interface Scope {
  readonly lang: string | undefined;
  /** What references are resolved against. */
  readonly base: string | undefined;
  /** The base that markup carries: `xml:base` or the user's, but not one guessed from the feed's links. */
  readonly markupBase: string | undefined;
  readonly underXmlBase: boolean;
}

/** What is shared while one record is read. */
export interface Reading {
  readonly names: NameTable;
  readonly report: Reporter;
}

export function documentScope(userBase: string | undefined, guessedBase?: string): Scope {
  return { lang: undefined, base: userBase ?? guessedBase, markupBase: userBase, underXmlBase: false };
}

export function enter(outer: Scope, element: XmlElement): Scope {
  if (element.attributes.length === 0) return outer;
  const lang = attributeOf(element, 'lang', XML_NS);
  const xmlBase = attributeOf(element, 'base', XML_NS);
  if (xmlBase === undefined) return lang === undefined ? outer : { ...outer, lang };
  const base = resolveIri(trimSpace(xmlBase), outer.base);
  return { lang: lang ?? outer.lang, base, markupBase: base, underXmlBase: true };
}

export function referenceIn(scope: Scope, reference: string): string {
  return resolveIri(trimSpace(reference), scope.base);
}

export function isScopeAttribute({ uri, local }: XmlAttribute): boolean {
  return uri === XML_NS && (local === 'lang' || local === 'base');
}

export function attributesOf(
  element: XmlElement,
  { names }: Reading,
  isLeftOut: (attribute: XmlAttribute) => boolean = () => false,
): Attributes | undefined {
  let attributes: Attributes | undefined;
  for (const attribute of element.attributes) {
    if (isLeftOut(attribute)) continue;
    attributes ??= {};
    setOwn(attributes, names.nameOf(attribute), attribute.value);
  }
  return attributes;
}

/** A test for the attributes that have a field of their own. */
export function mapped(...locals: string[]): (attribute: XmlAttribute) => boolean {
  return (attribute) => (attribute.uri === '' ? locals.includes(attribute.local) : isScopeAttribute(attribute));
}

/** Adds foreign attributes, and the language where it differs from the one outside. */
export function withCommon<Value extends Common>(
  value: Value,
  attributes: Attributes | undefined,
  scope: Scope,
  outer: Scope,
): Value {
  if (attributes) value.attributes = attributes;
  if (scope.lang !== outer.lang) value.lang = scope.lang;
  return value;
}
