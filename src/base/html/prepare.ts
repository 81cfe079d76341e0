import type { Element, ElementContent } from 'hast';
import { MAX_HTML_ELEMENTS } from '../limits.js';
import { isScriptAddress } from './addresses.js';
import { BLOCK_ELEMENTS } from './elements.js';
import { isPlainLines, linesOf } from './lines.js';
import { emojiOf, isCountingPixel, isPlaceholderAt, loadLazily } from './pictures.js';
import { attributeIn, elementNode, elementsIn, textIn, textNode } from './tree.js';

// The allow-list takes away styles, classes, scripts and frames. What an author said by them is first said again in
// plain HTML. Nothing here judges what is safe.

const FRAMES = ['iframe', 'embed', 'object'];
/** Blocks that the allow-list lacks. Without an element in their place, their texts would run together. */
const STAND_INS = new Map([
  ...'center fieldset form main nav legend hgroup search dialog marquee'
    .split(' ')
    .map((name) => [name, 'div'] as const),
  ...['menu', 'dir'].map((name) => [name, 'ul'] as const),
  ...['xmp', 'listing', 'plaintext', 'textarea'].map((name) => [name, 'pre'] as const),
]);
const LISTS = ['ul', 'ol'];

type WhiteSpace = 'collapsed' | 'lines' | 'all';

function styleOf(element: Element, property: string): string {
  const style = attributeIn(element, 'style');
  return (
    (style && new RegExp(`(?:^|;)\\s*${property}\\s*:\\s*([^;!]*)`, 'i').exec(style)?.[1]?.trim().toLowerCase()) || ''
  );
}

const hasClass = (node: ElementContent, name: string): boolean =>
  node.type === 'element' && 'class' in node.properties && attributeIn(node, 'class').split(/\s+/).includes(name);

function isHidden(element: Element): boolean {
  const hasAttribute = 'hidden' in element.properties && attributeIn(element, 'hidden') !== 'until-found';
  return hasAttribute || styleOf(element, 'display') === 'none' || styleOf(element, 'visibility') === 'hidden';
}

function whiteSpaceIn(element: Element, outer: WhiteSpace): WhiteSpace {
  const value = styleOf(element, 'white-space') || styleOf(element, 'white-space-collapse');
  if (value === '' || value === 'inherit') return outer;
  return /^(pre-line|preserve-breaks)/.test(value) ? 'lines' : /^(pre|break-spaces)/.test(value) ? 'all' : 'collapsed';
}

function linkTo(frame: Element): ElementContent[] {
  const href = attributeIn(frame, 'src') || attributeIn(frame, 'data');
  if (!href.trim() || isScriptAddress(href) || href.startsWith('about:')) return [];
  const title = attributeIn(frame, 'title');
  // With no text, it is labelled once its address is absolute.
  return [elementNode('a', { href, isFrame: true }, title ? [textNode(title)] : [])];
}

/** Items that stand in no list get one. */
function withLists(nodes: readonly ElementContent[]): ElementContent[] {
  const result: ElementContent[] = [];
  let list: Element | undefined;
  for (const node of nodes) {
    const isItem = node.type === 'element' && node.tagName === 'li';
    if (isItem && !list) {
      list = elementNode('ul');
      result.push(list);
    } else if (!isItem && (node.type !== 'text' || node.value.trim() !== '')) list = undefined;
    (list?.children ?? result).push(node);
  }
  return result;
}

interface Context {
  whiteSpace: WhiteSpace;
  isInPre: boolean;
  isInList: boolean;
  /** Of the whole text. Each becomes an element. */
  lineBreaks: { count: number };
}

function keptLinesOf(text: string, { whiteSpace, lineBreaks }: Context): ElementContent[] {
  lineBreaks.count += text.length - text.replaceAll('\n', '').length;
  if (lineBreaks.count > MAX_HTML_ELEMENTS) throw new RangeError('too many lines');
  return linesOf(text, whiteSpace === 'all');
}

function preparedElement(element: Element, outer: Context): ElementContent[] {
  const isLazy = loadLazily(element);
  if (!isLazy && (isHidden(element) || isCountingPixel(element))) return [];
  const emoji = emojiOf(element);
  if (emoji) return [textNode(emoji)];
  // MathJax keeps a formula's source in a script.
  if (element.tagName === 'script' && /^math\/tex/i.test(attributeIn(element, 'type')))
    return [elementNode('code', {}, [textNode(textIn(element.children))])];
  const link = FRAMES.includes(element.tagName) ? linkTo(element) : undefined;
  if (link && (link.length > 0 || element.tagName !== 'object')) return link;
  const endsLine = element.tagName === 'span' && styleOf(element, 'display') === 'block';
  element.tagName = STAND_INS.get(element.tagName) ?? element.tagName;
  const isInPre = outer.isInPre || element.tagName === 'pre';
  const isInList = LISTS.includes(element.tagName) || (outer.isInList && element.tagName !== 'li');
  const children = preparedNodes(element.children, {
    whiteSpace: isInPre ? 'collapsed' : whiteSpaceIn(element, outer.whiteSpace),
    isInPre,
    isInList,
    lineBreaks: outer.lineBreaks,
  });
  const isStruck =
    /line-through/.test(styleOf(element, 'text-decoration(?:-line)?')) && !/^(s|del|strike)$/.test(element.tagName);
  element.children = isStruck ? [elementNode('s', {}, children)] : children;
  return endsLine ? [element, elementNode('br')] : [element];
}

function preparedNodes(nodes: readonly ElementContent[], context: Context): ElementContent[] {
  // KaTeX writes each formula twice: as MathML, and as spans that need its style sheet.
  const hasMathTwin =
    nodes.some((node) => hasClass(node, 'katex-html')) && elementsIn(nodes).some(({ tagName }) => tagName === 'math');
  const isBlock = (node: ElementContent | undefined): boolean =>
    node?.type === 'element' && node.tagName !== 'br' && BLOCK_ELEMENTS.has(node.tagName);
  const prepared: ElementContent[] = [];
  for (const [index, node] of nodes.entries()) {
    if (node.type !== 'element') {
      const isAsItIs =
        context.whiteSpace === 'collapsed' ||
        (node.value.trim() === '' && (isBlock(nodes[index - 1]) || isBlock(nodes[index + 1])));
      for (const line of isAsItIs ? [node] : keptLinesOf(node.value, context)) prepared.push(line);
    } else if (!isPlaceholderAt(nodes, index) && !(hasMathTwin && hasClass(node, 'katex-html')))
      prepared.push(...preparedElement(node, context));
  }
  return context.isInList ? prepared : withLists(prepared);
}

/** With `keepsPlainLines`, text that has no blocks of its own keeps its lines. The nodes are changed in place. */
export function prepared(nodes: readonly ElementContent[], keepsPlainLines: boolean): ElementContent[] {
  const whiteSpace = keepsPlainLines && isPlainLines(nodes) ? 'all' : 'collapsed';
  return preparedNodes(nodes, { whiteSpace, isInPre: false, isInList: false, lineBreaks: { count: 0 } });
}
