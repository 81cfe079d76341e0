import { prefixPart, withoutForbidden } from '../../base/xml/characters.js';
import { attributeXml, declarationXml, escapeText } from '../../base/xml/escape.js';
import { parseFragment } from '../../base/xml/fragment.js';
import { markupOf } from '../../base/xml/markup.js';
import { XHTML_NS } from '../../base/xml/namespaces.js';
import { contentKind } from '../../model/content.js';
import { asIri } from '../../model/iri.js';
import { ATOM_NS } from '../../model/namespaces.js';
import { type Bindings, uriOf } from '../../model/prefixes.js';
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
import { ROOT_NAMESPACES } from '../../model/root-prefixes.js';
import { asLanguageTag } from '../../model/syntax.js';

export const INDENT = '  ';

export function elementXml(name: string, attributes: string, inner: string): string {
  return inner === '' ? `<${name}${attributes}/>` : `<${name}${attributes}>${inner}</${name}>`;
}

function addressXml(name: string, address: string | undefined): string {
  return attributeXml(name, address && asIri(address));
}

/** An element whose children are on lines of their own. `indent` is its own. */
export function block(name: string, attributes: string, children: readonly string[], indent: string): string {
  if (children.length === 0) return `<${name}${attributes}/>`;
  const lineBreak = `\n${indent}${INDENT}`;
  // join() would copy an entry's content, which is copied once more when the whole is written.
  let inner = '';
  for (const child of children) inner += lineBreak + child;
  return `<${name}${attributes}>${inner}\n${indent}</${name}>`;
}

/** The document that constructs are written into. */
export interface Host {
  /** What its root has declared. */
  declared?: ReadonlyMap<string, string>;
  /** It has no default namespace, so Atom's elements need their prefix. */
  isForeign?: boolean;
}

/** Writes the parts of one record, and notes the prefixes that they use. */
export class ConstructWriter {
  #prefixes: Set<string> | undefined;

  constructor(
    private readonly bindings: Bindings | undefined,
    private readonly host: Host = {},
  ) {}

  #atom(local: string): string {
    return this.host.isForeign && !local.includes(':') ? this.name(`atom:${local}`) : local;
  }

  /** Declarations for the prefixes used since the last call. */
  takeDeclarations(): string {
    if (this.#prefixes === undefined) return '';
    const prefixes = [...this.#prefixes].sort();
    this.#prefixes = undefined;
    let xml = '';
    for (const prefix of prefixes) {
      const uri = uriOf(prefix, this.bindings) ?? ROOT_NAMESPACES.get(prefix) ?? '';
      if (this.host.declared?.get(prefix) !== uri) xml += declarationXml(prefix, uri);
    }
    return xml;
  }

  /** `xml` is one element, written since the last call. Gives it with the declarations that it needs. */
  declaring(xml: string): string {
    const nameEnd = xml.search(/[\s/>]/);
    return xml.slice(0, nameEnd) + this.takeDeclarations() + xml.slice(nameEnd);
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
    return elementXml(this.#atom(field), this.attributes(parent.fieldAttributes?.[field]), escapeText(value));
  }

  /** A text construct or `content`. The record check has made sure that markup is well formed. */
  text(local: string, text: Content): string {
    const name = this.#atom(local);
    const { type, src, value = '' } = text;
    const attributes =
      attributeXml('type', type === 'text' && src === undefined ? undefined : type) +
      addressXml('src', src) +
      this.common(text);
    const kind = contentKind(type);
    if (text.value === undefined) return elementXml(name, attributes, '');
    if (kind === 'xhtml') {
      return elementXml(
        name,
        attributes,
        `<div xmlns="${XHTML_NS}"${this.attributes(text.divAttributes)}>${value}</div>`,
      );
    }
    if (kind !== 'xml') return elementXml(name, attributes, escapeText(value));
    // Its elements in no namespace must say so here, where the default is Atom's.
    const nodes = parseFragment(withoutForbidden(value));
    return elementXml(
      name,
      attributes,
      markupOf(nodes, { defaultUri: this.host.isForeign ? '' : ATOM_NS, syntax: 'xml' }),
    );
  }

  person(name: string, person: Person, indent: string): string {
    const children = [this.string('name', person.name ?? person.email ?? person.uri ?? '', person)];
    if (person.uri !== undefined) children.push(this.string('uri', asIri(person.uri), person));
    if (person.email !== undefined) children.push(this.string('email', person.email, person));
    for (const extension of person.extensions ?? []) children.push(this.extension(extension));
    return block(this.#atom(name), this.common(person), children, indent);
  }

  link(link: Link): string {
    const attributes =
      addressXml('href', link.href ?? '') +
      attributeXml('rel', link.rel) +
      attributeXml('type', link.type) +
      attributeXml('hreflang', link.hreflang) +
      attributeXml('title', link.title) +
      attributeXml('length', link.length?.toString());
    return elementXml(this.#atom('link'), attributes + this.common(link), this.#nodes(link.children));
  }

  category(category: Category): string {
    const { term, scheme, label, children } = category;
    const attributes =
      attributeXml('term', term ?? label) + addressXml('scheme', scheme) + attributeXml('label', label);
    return elementXml(this.#atom('category'), attributes + this.common(category), this.#nodes(children));
  }

  generator(generator: Generator): string {
    const attributes = addressXml('uri', generator.uri) + attributeXml('version', generator.version);
    return elementXml(this.#atom('generator'), attributes + this.common(generator), escapeText(generator.name ?? ''));
  }

  extension(extension: Extension, defaultIsAtom = !this.host.isForeign): string {
    const leavesAtom = defaultIsAtom && !extension.name.includes(':');
    const inner = escapeText(extension.text ?? '') + this.#nodes(extension.children, defaultIsAtom && !leavesAtom);
    return elementXml(this.name(extension.name), (leavesAtom ? ' xmlns=""' : '') + this.common(extension), inner);
  }

  #nodes(nodes: readonly ExtensionNode[] = [], defaultIsAtom = !this.host.isForeign): string {
    let xml = '';
    for (const node of nodes) xml += typeof node === 'string' ? escapeText(node) : this.extension(node, defaultIsAtom);
    return xml;
  }
}
