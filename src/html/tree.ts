import type { Element, ElementContent, Nodes, Properties, Root } from 'hast';
import type { DefaultTreeAdapterTypes as Parsed } from 'parse5';
import { loadParse5 } from '../lazy.js';
import { Recent } from '../recent.js';
import { MATHML_NS, VOID_ELEMENTS } from './elements.js';
import { escapeHtml, escapeHtmlAttribute } from './escape.js';

/** HTML parsers take quadratic time on deep nesting. */
export const MAX_HTML_DEPTH = 256;

export const textNode = (value: string): ElementContent => ({ type: 'text', value });

export function elementNode(tagName: string, properties: Properties = {}, children: ElementContent[] = []): Element {
  return { type: 'element', tagName, properties, children };
}

export const attributeIn = ({ properties }: Element, name: string): string => String(properties[name] ?? '');

export function* elementsIn(nodes: readonly ElementContent[]): Iterable<Element> {
  const waiting = nodes.toReversed();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    if (node.type !== 'element') continue;
    yield node;
    for (const child of node.children.toReversed()) waiting.push(child);
  }
}

export function textIn(nodes: readonly ElementContent[]): string {
  return nodes.map((node) => (node.type === 'element' ? textIn(node.children) : node.value)).join('');
}

function converted(nodes: readonly Parsed.ChildNode[]): ElementContent[] {
  return nodes.flatMap((node) => {
    if (!('tagName' in node)) return 'value' in node ? textNode(node.value) : [];
    const properties = Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]));
    return elementNode(node.tagName, properties, converted(node.childNodes));
  });
}

/** A post is read for its page and for the site's feed, or for the two parts of a mail. */
const recentTrees = new Recent<string, Parsed.ChildNode[]>(200);
const LONGEST_REMEMBERED = 1 << 15;

/** parse5 reads HTML exactly as a browser does. Throws a RangeError past the limit of depth. */
export function parsedHtml(html: string): ElementContent[] {
  return converted(html.length > LONGEST_REMEMBERED ? nodesIn(html) : recentTrees.get(html, nodesIn));
}

function nodesIn(html: string): Parsed.ChildNode[] {
  const { parse, defaultTreeAdapter } = loadParse5();
  let depth = 0;
  const treeAdapter = {
    ...defaultTreeAdapter,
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
  return Object.entries(properties)
    .map(([name, value]) => ` ${name}="${escapeHtmlAttribute(String(value)).replace(/[\t\n\r]/g, ' ')}"`)
    .join('');
}

export function writtenHtml(node: Nodes, isXhtml = false): string {
  if (node.type === 'text') return escapeHtml(node.value).replaceAll('\r', '\n');
  const inner = (node as Root | Element).children.map((child) => writtenHtml(child, isXhtml)).join('');
  if (node.type !== 'element') return inner;
  const namespace = isXhtml && node.tagName === 'math' ? ` xmlns="${MATHML_NS}"` : '';
  const start = `<${node.tagName}${namespace}${attributesHtml(node.properties)}`;
  if (VOID_ELEMENTS.has(node.tagName)) return `${start}${isXhtml ? '/' : ''}>`;
  // A parser drops the first line break of a <pre>.
  return `${start}>${node.tagName === 'pre' && inner.startsWith('\n') ? '\n' : ''}${inner}</${node.tagName}>`;
}
