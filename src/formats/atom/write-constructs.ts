import { contentKind } from '../../model/content.js';
import { asIri } from '../../model/iri.js';
import { type Bindings, uriOf } from '../../model/names.js';
import { ATOM_NS } from '../../model/namespaces.js';
import type {
  Attributes,
  Category,
  Common,
  Composite,
  Content,
  Extension,
  ExtensionNode,
  Generator,
  Link,
  Person,
} from '../../model/records.js';
import { asLanguageTag } from '../../model/syntax.js';
import { prefixPart, withoutForbidden } from '../../xml/characters.js';
import { attributeXml, declarationXml, escapeText } from '../../xml/escape.js';
import { parseFragment } from '../../xml/fragment.js';
import { markupOf } from '../../xml/markup.js';
import { XHTML_NS } from '../../xml/namespaces.js';

export const INDENT = '  ';

function element(name: string, attributes: string, inner: string): string {
  return inner === '' ? `<${name}${attributes}/>` : `<${name}${attributes}>${inner}</${name}>`;
}

function addressXml(name: string, address: string | undefined): string {
  return attributeXml(name, address && asIri(address));
}

/** An element whose children are on lines of their own. `indent` is its own. */
export function block(name: string, attributes: string, children: readonly string[], indent: string): string {
  if (children.length === 0) return `<${name}${attributes}/>`;
  const lineBreak = `\n${indent}${INDENT}`;
  return `<${name}${attributes}>${lineBreak}${children.join(lineBreak)}\n${indent}</${name}>`;
}

/** Writes the parts of one record, and notes the prefixes that they use. */
export class ConstructWriter {
  #prefixes: Set<string> | undefined;

  constructor(private readonly bindings: Bindings | undefined) {}

  /** Declarations for the prefixes used since the last call. */
  takeDeclarations(): string {
    if (this.#prefixes === undefined) return '';
    const prefixes = [...this.#prefixes].sort();
    this.#prefixes = undefined;
    return prefixes.map((prefix) => declarationXml(prefix, uriOf(prefix, this.bindings) ?? '')).join('');
  }

  name(name: string): string {
    const prefix = prefixPart(name);
    if (prefix !== '' && prefix !== 'xml') {
      this.#prefixes ??= new Set();
      this.#prefixes.add(prefix);
    }
    return name;
  }

  attributes(attributes: Attributes | undefined): string {
    let xml = '';
    for (const name in attributes) xml += attributeXml(this.name(name), attributes[name]);
    return xml;
  }

  common({ lang, base, attributes }: Common): string {
    return (
      attributeXml('xml:lang', lang && asLanguageTag(lang)) + addressXml('xml:base', base) + this.attributes(attributes)
    );
  }

  string(field: string, value: string, parent: Composite): string {
    return element(field, this.attributes(parent.fieldAttributes?.[field]), escapeText(value));
  }

  /** A text construct or `content`. The record check has made sure that markup is well formed. */
  text(name: string, text: Content): string {
    const { type, src, value = '' } = text;
    const attributes =
      attributeXml('type', type === 'text' && src === undefined ? undefined : type) +
      addressXml('src', src) +
      this.common(text);
    const kind = contentKind(type);
    if (text.value === undefined) return element(name, attributes, '');
    if (kind === 'xhtml') {
      return element(name, attributes, `<div xmlns="${XHTML_NS}"${this.attributes(text.divAttributes)}>${value}</div>`);
    }
    if (kind !== 'xml') return element(name, attributes, escapeText(value));
    // Its elements in no namespace must say so here, where the default is Atom's.
    const nodes = parseFragment(withoutForbidden(value));
    return element(name, attributes, markupOf(nodes, { defaultUri: ATOM_NS, syntax: 'xml' }));
  }

  person(name: string, person: Person, indent: string): string {
    const children = [this.string('name', person.name ?? person.email ?? person.uri ?? '', person)];
    if (person.uri !== undefined) children.push(this.string('uri', asIri(person.uri), person));
    if (person.email !== undefined) children.push(this.string('email', person.email, person));
    for (const extension of person.extensions ?? []) children.push(this.extension(extension));
    return block(name, this.common(person), children, indent);
  }

  link(link: Link): string {
    const attributes =
      addressXml('href', link.href ?? '') +
      attributeXml('rel', link.rel) +
      attributeXml('type', link.type) +
      attributeXml('hreflang', link.hreflang) +
      attributeXml('title', link.title) +
      attributeXml('length', link.length?.toString());
    return element('link', attributes + this.common(link), this.#nodes(link.children, true));
  }

  category(category: Category): string {
    const { term, scheme, label, children } = category;
    const attributes =
      attributeXml('term', term ?? label) + addressXml('scheme', scheme) + attributeXml('label', label);
    return element('category', attributes + this.common(category), this.#nodes(children, true));
  }

  generator(generator: Generator): string {
    const attributes = addressXml('uri', generator.uri) + attributeXml('version', generator.version);
    return element('generator', attributes + this.common(generator), escapeText(generator.name ?? ''));
  }

  extension(extension: Extension, defaultIsAtom = true): string {
    const leavesAtom = defaultIsAtom && !extension.name.includes(':');
    const inner = escapeText(extension.text ?? '') + this.#nodes(extension.children, defaultIsAtom && !leavesAtom);
    return element(this.name(extension.name), (leavesAtom ? ' xmlns=""' : '') + this.common(extension), inner);
  }

  #nodes(nodes: readonly ExtensionNode[] = [], defaultIsAtom: boolean): string {
    let xml = '';
    for (const node of nodes) xml += typeof node === 'string' ? escapeText(node) : this.extension(node, defaultIsAtom);
    return xml;
  }
}
