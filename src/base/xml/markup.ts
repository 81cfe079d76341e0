import { MATHML_NS, VOID_ELEMENTS } from '../html/elements.js';
import { qualifiedName, type XmlElement, type XmlName, type XmlNode } from './element.js';
import { attributeXml, declarationXml, escapeText } from './escape.js';
import { NamespaceScope, XHTML_NS } from './namespaces.js';

export interface MarkupStyle {
  /** The default namespace where the markup will stand. */
  defaultUri: string;
  /** `xhtml` drops element prefixes, `html` namespaces altogether; `xml` keeps prefixes. */
  syntax: 'xml' | 'xhtml' | 'html';
}

/** Nodes as text that declares every namespace it uses, other than the default one. */
export function markupOf(nodes: readonly XmlNode[], { defaultUri, syntax }: MarkupStyle): string {
  const scope = new NamespaceScope();
  scope.bind('', defaultUri);

  function declare({ prefix, uri }: XmlName): string {
    if (syntax === 'html' || scope.bindings.get(prefix) === uri) return '';
    scope.bind(prefix, uri);
    return declarationXml(prefix, uri);
  }

  function writeElement(element: XmlElement): string {
    const mark = scope.mark;
    const isHtml = syntax === 'html' || element.uri === XHTML_NS;
    const keepsPrefix =
      syntax === 'xml' || (syntax === 'html' && element.uri !== XHTML_NS && element.uri !== MATHML_NS);
    const name = keepsPrefix ? qualifiedName(element) : element.local;
    let tag = `<${name}${declare(keepsPrefix || element.prefix === '' ? element : { ...element, prefix: '' })}`;
    for (const attribute of element.attributes) {
      if (attribute.prefix !== '') tag += declare(attribute);
      tag += attributeXml(qualifiedName(attribute), attribute.value);
    }
    const inner = write(element.children);
    scope.restore(mark);
    // An HTML parser would take <p/> for a start tag, and <br></br> for two breaks.
    const selfCloses = inner === '' && (!isHtml || VOID_ELEMENTS.has(element.local.toLowerCase()));
    return selfCloses ? `${tag}/>` : `${tag}>${inner}</${name}>`;
  }

  function write(children: readonly XmlNode[]): string {
    let text = '';
    for (const child of children) text += typeof child === 'string' ? escapeText(child) : writeElement(child);
    return text;
  }

  return write(nodes);
}
