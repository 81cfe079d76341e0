import { quote } from '../../base/diagnostics.js';
import { isHtmlName } from '../../base/html/elements.js';
import { isBlank, trimSpace } from '../../base/xml/characters.js';
import {
  attributeOf,
  childElements,
  hasChildElements,
  hasOwnText,
  positionOf,
  textOf,
  type XmlElement,
} from '../../base/xml/element.js';
import { markupOf } from '../../base/xml/markup.js';
import { XHTML_NS } from '../../base/xml/namespaces.js';
import { type ContentKind, contentKind } from '../../model/content.js';
import { ATOM_NS, OWN_NS, OWN_PREFIX } from '../../model/namespaces.js';
import type { Attributes, Content, TextConstruct, TextType } from '../../model/records.js';
import { attributesOf, enter, mapped, type Reading, referenceIn, type Scope, withCommon } from './scope.js';

const TEXT_ATTRIBUTES = mapped('type');
const CONTENT_ATTRIBUTES = mapped('type', 'src');
const AS_HTML = { defaultUri: '', syntax: 'html' } as const;

const TEXT_TYPES = new Map<string, TextType>([
  ['text', 'text'],
  ['html', 'html'],
  ['xhtml', 'xhtml'],
  ['text/plain', 'text'],
  ['text/html', 'html'],
  ['application/xhtml+xml', 'xhtml'],
]);

export function textTypeOf(type: string): TextType | undefined {
  return TEXT_TYPES.get(type) ?? TEXT_TYPES.get(trimSpace(type).toLowerCase());
}

/** Puts elements that fell into Atom's namespace, or none, for want of a declaration into XHTML's. */
function asXhtml(element: XmlElement): XmlElement {
  const isStray = element.prefix === '' && (element.uri === '' || element.uri === ATOM_NS);
  const children = element.children.map((child) => (typeof child === 'string' ? child : asXhtml(child)));
  return { ...element, uri: isStray ? XHTML_NS : element.uri, children };
}

function readXhtml(element: XmlElement, reading: Reading): { value: string; divAttributes?: Attributes } {
  const [first, second] = childElements(element);
  const div = first?.local === 'div' && !second && !hasOwnText(element) ? first : undefined;
  if (div?.uri !== XHTML_NS && element.children.length > 0) {
    const problem = `<${element.local} type="xhtml"> does not hold one XHTML div`;
    reading.report.repair({ code: 'xhtml-div', problem, remedy: 'read as XHTML', harmless: true }, positionOf(element));
  }
  const { children } = div?.uri === XHTML_NS ? div : asXhtml(div ?? element);
  const value = markupOf(children, { defaultUri: XHTML_NS, syntax: 'xhtml' });
  const divAttributes = div && attributesOf(div, reading);
  return divAttributes ? { value, divAttributes } : { value };
}

/** Text with tags in it, as its author typed it. Text inside HTML is not escaped again: it may be escaped HTML. */
function asTyped(element: XmlElement): string {
  return element.children.map((child) => (typeof child === 'string' ? child : markupOf([child], AS_HTML))).join('');
}

function readInline(element: XmlElement, type: string, kind: ContentKind, reading: Reading): Content {
  if (kind === 'xhtml') return { type, ...readXhtml(element, reading) };
  if (kind === 'xml') return { type, value: markupOf(element.children, { defaultUri: '', syntax: 'xml' }) };
  if (!hasChildElements(element)) return { type, value: textOf(element) };
  const isHtml = type === 'text' && childElements(element).every(({ local }) => isHtmlName(local));
  const problem = `<${element.local}> holds tags that are not escaped`;
  const remedy = isHtml || kind === 'html' ? 'read as HTML' : 'kept as text';
  reading.report.repair({ code: 'unescaped-markup', problem, remedy, harmless: kind === 'html' }, positionOf(element));
  return isHtml ? { type: 'html', value: markupOf(element.children, AS_HTML) } : { type, value: asTyped(element) };
}

function withBase(content: Content, { markupBase }: Scope): Content {
  if (markupBase === undefined) return content;
  const kind = contentKind(content.type);
  if (kind !== 'base64' && (kind !== 'text' || content.type === 'text/html')) content.base = markupBase;
  return content;
}

/** RFC 4287 section 3.1. */
export function readText(element: XmlElement, outer: Scope, reading: Reading): TextConstruct {
  const scope = enter(outer, element);
  const written = attributeOf(element, 'type') ?? 'text';
  const type = textTypeOf(written) ?? 'text';
  if (type !== written) {
    const problem = `${quote(written)} is not a type of text`;
    const harmless = textTypeOf(written) !== undefined;
    reading.report.repair({ code: 'text-type', problem, remedy: `read as ${type}`, harmless }, positionOf(element));
  }
  const text = readInline(element, type, type, reading);
  let attributes = attributesOf(element, reading, TEXT_ATTRIBUTES);
  // Spain's procurement feeds give the reason for a deletion as the type of its comment.
  if (textTypeOf(written) === undefined && !isBlank(written))
    attributes = { ...attributes, [reading.names.nameOf({ uri: OWN_NS, prefix: OWN_PREFIX, local: 'type' })]: written };
  return withBase(withCommon(text, attributes, scope, outer), scope) as TextConstruct;
}

/** RFC 4287 section 4.1.3. */
export function readContent(element: XmlElement, outer: Scope, reading: Reading): Content {
  const scope = enter(outer, element);
  const written = attributeOf(element, 'type');
  const type = written?.includes('/') ? trimSpace(written) : (textTypeOf(written || 'text') ?? written ?? 'text');
  const src = attributeOf(element, 'src');
  let content: Content = {};
  if (src === undefined) content = readInline(element, type, contentKind(type), reading);
  else {
    if (written !== undefined) content.type = type;
    content.src = referenceIn(scope, src);
    // Not allowed beside src, but it is the author's text.
    if (hasChildElements(element) || hasOwnText(element)) {
      content.value = readInline(element, type, contentKind(type), reading).value;
    }
  }
  withCommon(content, attributesOf(element, reading, CONTENT_ATTRIBUTES), scope, outer);
  return src === undefined ? withBase(content, scope) : content;
}
