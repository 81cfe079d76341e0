import type { Element, ElementContent, Nodes, Properties, Root } from 'hast';
import type { DefaultTreeAdapterTypes as Parsed } from 'parse5';
import { loadParse5 } from '../lazy.cjs';
import { MAX_HTML_DEPTH, MAX_HTML_ELEMENTS } from '../limits.js';
import { Recent } from '../recent.js';
import { MATHML_NS, VOID_ELEMENTS } from './elements.js';
import { escapeHtml, escapeHtmlAttribute } from './escape.js';

export const textNode = (value: string): ElementContent => ({ type: 'text', value });

export function elementNode(tagName: string, properties: Properties = {}, children: ElementContent[] = []): Element {
  return { type: 'element', tagName, properties, children };
}

export function attributeIn({ properties }: Element, name: string): string {
  const value = properties[name];
  return typeof value === 'string' ? value : String(value ?? '');
}

/** In document order. */
export function elementsIn(nodes: readonly ElementContent[], found: Element[] = []): Element[] {
  for (const node of nodes) {
    if (node.type !== 'element') continue;
    found.push(node);
    elementsIn(node.children, found);
  }
  return found;
}

export function textIn(nodes: readonly ElementContent[]): string {
  return nodes.map((node) => (node.type === 'element' ? textIn(node.children) : node.value)).join('');
}

function converted(nodes: readonly Parsed.ChildNode[]): ElementContent[] {
  const result: ElementContent[] = [];
  for (const node of nodes) {
    if ('tagName' in node) {
      const properties: Properties = {};
      for (const { name, value } of node.attrs) if (name !== '__proto__') properties[name] = value;
      result.push(elementNode(node.tagName, properties, converted(node.childNodes)));
    } else if ('value' in node) result.push(textNode(node.value));
  }
  return result;
}

/** A post is read for its page and for the site's feed, or for the two parts of a mail. */
const recentTrees = new Recent<string, Parsed.ChildNode[]>(200);
export const LONGEST_REMEMBERED = 1 << 15;

/** parse5 reads HTML exactly as a browser does. Throws a RangeError past the limits of depth and elements. */
export function parsedHtml(html: string): ElementContent[] {
  return converted(html.length > LONGEST_REMEMBERED ? nodesIn(html) : recentTrees.get(html, nodesIn));
}

function nodesIn(html: string): Parsed.ChildNode[] {
  const { parse, defaultTreeAdapter } = loadParse5();
  let [depth, elements] = [0, 0];
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    createElement(...parts) {
      if (++elements > MAX_HTML_ELEMENTS) throw new RangeError('too many elements');
      return defaultTreeAdapter.createElement(...parts);
    },
    onItemPush(): void {
      if (++depth > MAX_HTML_DEPTH) throw new RangeError('too deep');
    },
    onItemPop: () => void depth--,
  };
  const root = parse(`<!doctype html><body>${html}`, { treeAdapter, scriptingEnabled: false })
    .childNodes[1] as Parsed.Element;
  return (root.childNodes[1] as Parsed.Element).childNodes;
}

function attributesHtml(properties: Properties): string {
  let html = '';
  for (const name of Object.keys(properties))
    html += ` ${name}="${escapeHtmlAttribute(String(properties[name])).replace(/[\t\n\r]/g, ' ')}"`;
  return html;
}

export function writtenHtml(node: Nodes, isXhtml = false): string {
  if (node.type === 'text')
    return /[&<>\r]/.test(node.value) ? escapeHtml(node.value).replaceAll('\r', '\n') : node.value;
  let inner = '';
  for (const child of (node as Root | Element).children) inner += writtenHtml(child, isXhtml);
  if (node.type !== 'element') return inner;
  const namespace = isXhtml && node.tagName === 'math' ? ` xmlns="${MATHML_NS}"` : '';
  const start = `<${node.tagName}${namespace}${attributesHtml(node.properties)}`;
  if (VOID_ELEMENTS.has(node.tagName)) return `${start}${isXhtml ? '/' : ''}>`;
  // A parser drops the first line break of a <pre>.
  return `${start}>${node.tagName === 'pre' && inner.startsWith('\n') ? '\n' : ''}${inner}</${node.tagName}>`;
}
