import type { Element, ElementContent, Nodes, Properties, Root } from 'hast';
import type { DefaultTreeAdapterTypes as Parsed } from 'parse5';
import { loadParse5, loadSanitizer } from '../lazy.js';
import { absoluteAddress, absoluteSourceSet, isScriptAddress } from './addresses.js';
import { ALLOW_LIST, PAGE_ALLOW_LIST } from './allow-list.js';
import { VOID_ELEMENTS } from './elements.js';
import { escapeHtml, escapeHtmlAttribute } from './escape.js';
import { htmlToText } from './text.js';

export interface HtmlOptions {
  /** What relative addresses are resolved against. */
  base?: string;
  /** Gives well-formed XML. */
  isXhtml?: boolean;
  isForPage?: boolean;
  /** Called if the markup is beyond the limits, and only its text is kept. */
  onTooComplex?(): void;
}

/** HTML parsers take quadratic time on deep nesting. */
export const MAX_HTML_DEPTH = 256;
const MOST_PASSES = 6;
const ADDRESS_ATTRIBUTES = ['href', 'src', 'poster', 'cite'];
const FRAMES = ['iframe', 'embed', 'object'];

/** parse5 reads HTML exactly as a browser does. */
function parsedBody(html: string): Parsed.ChildNode[] {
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

/** The tree for the sanitiser, with its addresses absolute and its frames as links. It judges nothing. */
function prepared(nodes: readonly Parsed.ChildNode[], base: string | undefined): ElementContent[] {
  return nodes.flatMap((node): ElementContent | ElementContent[] => {
    if (!('tagName' in node)) return 'value' in node ? { type: 'text', value: node.value } : [];
    const properties: Record<string, string> = Object.fromEntries(
      node.attrs.map(({ name, value }) => [
        name,
        name === 'srcset'
          ? absoluteSourceSet(value, base)
          : ADDRESS_ATTRIBUTES.includes(name)
            ? absoluteAddress(value, base)
            : value,
      ]),
    );
    if (!FRAMES.includes(node.tagName))
      return { type: 'element', tagName: node.tagName, properties, children: prepared(node.childNodes, base) };
    const href = properties.src ?? (properties.data && absoluteAddress(properties.data, base));
    if (!href || isScriptAddress(href) || href.startsWith('about:'))
      return node.tagName === 'object' ? prepared(node.childNodes, base) : [];
    return {
      type: 'element',
      tagName: 'a',
      properties: { href },
      children: [{ type: 'text', value: properties.title || href }],
    };
  });
}

function attributesHtml(properties: Properties): string {
  return Object.entries(properties)
    .map(([name, value]) => ` ${name}="${escapeHtmlAttribute(String(value)).replace(/[\t\n\r]/g, ' ')}"`)
    .join('');
}

function written(node: Nodes, isXhtml: boolean): string {
  if (node.type === 'text') return escapeHtml(node.value).replaceAll('\r', '\n');
  const inner = (node as Root | Element).children.map((child) => written(child, isXhtml)).join('');
  if (node.type !== 'element') return inner;
  const start = `<${node.tagName}${attributesHtml(node.properties)}`;
  if (VOID_ELEMENTS.has(node.tagName)) return `${start}${isXhtml ? '/' : ''}>`;
  // A parser drops the first line break of a <pre>.
  return `${start}>${node.tagName === 'pre' && inner.startsWith('\n') ? '\n' : ''}${inner}</${node.tagName}>`;
}

/** HTML that is safe to republish, and that comes through again unchanged. */
export function sanitizedHtml(
  input: string,
  { base, isXhtml = false, isForPage, onTooComplex }: HtmlOptions = {},
): string {
  const schema = isForPage ? PAGE_ALLOW_LIST : ALLOW_LIST;
  try {
    // With some tags gone, the rest may nest differently when it is read again.
    for (let html = input, pass = 0; pass < MOST_PASSES; pass++) {
      const tree: Root = { type: 'root', children: prepared(parsedBody(html), base) };
      const clean = written(loadSanitizer().sanitize(tree, schema), isXhtml);
      if (clean === html) return clean;
      html = clean;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  onTooComplex?.();
  return escapeHtml(htmlToText(input)).replace(/[\0\r]/g, ' ');
}
