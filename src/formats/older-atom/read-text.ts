import { Utf8Decoder } from '../../base/documents/utf8-decoder.js';
import {
  attributeOf,
  childElements,
  hasChildElements,
  hasOwnText,
  textOf,
  type XmlElement,
  type XmlNode,
} from '../../base/xml/element.js';
import { markupOf } from '../../base/xml/markup.js';
import { XHTML_NS } from '../../base/xml/namespaces.js';
import { contentKind } from '../../model/content.js';
import { textTypeOf } from '../atom/read-text.js';
import { atomElement } from '../dialect.js';

function inXhtml(node: XmlNode, feedUri: string): XmlNode {
  if (typeof node === 'string') return node;
  const uri = node.uri === feedUri || node.uri === '' ? XHTML_NS : node.uri;
  return { ...node, uri, children: node.children.map((child) => inXhtml(child, feedUri)) };
}

/** The one XHTML div that Atom 1.0 wants: the element's own if it has one. */
export function wrappedInDiv(element: XmlElement, feedUri: string): XmlElement {
  const inner = inXhtml(element, feedUri) as XmlElement;
  const [first, second] = childElements(inner);
  if (first?.local === 'div' && first.uri === XHTML_NS && !second && !hasOwnText(inner)) return first;
  return { ...inner, uri: XHTML_NS, prefix: '', local: 'div', attributes: [] };
}

function decodeBase64(text: string): string {
  const decoder = new Utf8Decoder();
  return decoder.write(Buffer.from(text, 'base64')) + decoder.end();
}

/** A text or content construct of Atom 0.3 (a media type and a mode) or of the drafts (TEXT, HTML, XHTML). */
export function modernText(element: XmlElement, local: string): XmlElement {
  const written = attributeOf(element, 'type') ?? 'text';
  const mode = attributeOf(element, 'mode');
  const src = attributeOf(element, 'src');
  const type = textTypeOf(written) ?? (local === 'content' ? written : 'text');
  const others = element.attributes.filter(({ uri, local }) => uri === '' && !['type', 'mode', 'src'].includes(local));
  const build = (newType: string | undefined, children: XmlNode[]): XmlElement => {
    const built = atomElement(element, local, { type: newType, src }, children);
    return { ...built, attributes: [...built.attributes, ...others] };
  };
  if (src !== undefined) return build(attributeOf(element, 'type'), element.children);

  const kind = contentKind(type);
  if (kind === 'base64') {
    return build(type, [mode === 'base64' ? textOf(element) : Buffer.from(textOf(element)).toString('base64')]);
  }
  if (mode === 'base64' || (mode === 'escaped' && !hasChildElements(element))) {
    const text = mode === 'base64' ? decodeBase64(textOf(element)) : textOf(element);
    // Escaped XHTML need not be well formed, so it is carried as HTML.
    return build(kind === 'xhtml' ? 'html' : type, [text]);
  }
  if (kind === 'xhtml') return build(type, [wrappedInDiv(element, element.uri)]);
  if (kind === 'html' && hasChildElements(element) && mode !== 'escaped') {
    return build(type, [markupOf(element.children, { defaultUri: '', syntax: 'html' })]);
  }
  return build(type, element.children);
}
