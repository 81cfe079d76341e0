import type { Element, ElementContent } from 'hast';
import { isScriptAddress, isWebAddress } from './addresses.js';
import { ALLOW_LIST } from './allow-list.js';
import { BLOCK_ELEMENTS } from './elements.js';
import { attributeIn, elementNode, elementsIn, textIn, textNode } from './tree.js';

// Plain text has no raised letters, strokes or players. These are put into words before the markup goes.

/** Begins each line of preformatted text, which is never wrapped. */
export const UNBROKEN = '\x01';
/** The class of a list whose items each have their number as `value`. */
export const NUMBERED = 'numbered';
const SUBSCRIPT_DIGITS = '₀₁₂₃₄₅₆₇₈₉';
/** Raised by custom, and no power. */
const NO_POWER = /^(st|nd|rd|th|er|ère|re|e|ème|[ºª°®™©*†‡]+|tm|\[.*\]|\(\d+\))$/is;
const GREATEST_ROMAN = 3999;

const grouped = (text: string): string =>
  /^[-−]?[\p{L}\p{N}.]+$/u.test(text) || /^\([^()]*\)$/.test(text) ? text : `(${text})`;
const lowered = (text: string): string =>
  /^\d+$/.test(text) ? text.replace(/\d/g, (digit) => SUBSCRIPT_DIGITS[Number(digit)] ?? '') : `_${grouped(text)}`;

function formulaOf(node: ElementContent): string {
  if (node.type !== 'element') return node.value.trim();
  if (ALLOW_LIST.strip?.includes(node.tagName) || node.tagName === 'mphantom') return '';
  const parts = node.children.filter((child) => child.type === 'element' || child.value.trim() !== '').map(formulaOf);
  const [first = '', second = '', third = ''] = parts;
  const base = [...first].length === 1 ? first : grouped(first);
  switch (node.tagName) {
    case 'mfrac':
      return `${grouped(first)}/${grouped(second)}`;
    case 'msup':
      return `${base}^${grouped(second)}`;
    case 'msub':
    case 'munder':
      return base + lowered(second);
    case 'msubsup':
    case 'munderover':
      return `${base}${lowered(second)}^${grouped(third)} `;
    case 'msqrt':
      return `√${grouped(parts.join(''))}`;
    case 'mroot':
      return `${base}^(1/${second})`;
    case 'mfenced':
      return `(${parts.join(', ')})`;
    case 'mtable':
      return `[${parts.join('; ')}]`;
    case 'mtr':
      return parts.join(', ');
    case 'mtext':
      return textIn(node.children);
    default:
      return parts.join('');
  }
}

function raised(element: Element): string {
  const text = textIn(element.children).trim();
  if (text === '' || NO_POWER.test(text)) return text;
  return elementsIn(element.children).some(({ tagName }) => tagName === 'a') ? `[${text}]` : `^${grouped(text)}`;
}

function pictureIn(element: Element, withAddresses: boolean): string {
  const [alt, title, src] = ['alt', 'title', 'src'].map((name) => attributeIn(element, name).trim());
  const hover = title && title !== alt ? `(${title})` : '';
  const words = withAddresses
    ? [alt, hover, isWebAddress(src) && `[${src}]`]
    : title
      ? [alt || title, alt && hover]
      : [];
  return words.some(Boolean) ? ` ${words.filter(Boolean).join(' ')} ` : '';
}

function playerIn(element: Element): ElementContent[] {
  const sources = [element, ...elementsIn(element.children)].filter(
    ({ tagName }) => tagName !== 'track' && tagName !== 'img',
  );
  const address = sources.map((source) => attributeIn(source, 'src')).find((src) => src && !isScriptAddress(src));
  const line = `${element.tagName === 'video' ? 'Video' : 'Audio'}: ${address}`;
  return address ? [elementNode('div', {}, [textNode(line)])] : element.children;
}

function inWords(element: Element, withAddresses: boolean): ElementContent[] | string | undefined {
  const { tagName, children, properties } = element;
  const around = (start: string, end: string): ElementContent[] =>
    textIn(children).trim() === '' ? children : [textNode(start), ...children, textNode(end)];
  if (ALLOW_LIST.strip?.includes(tagName) || tagName === 'rp' || tagName === 'wbr') return '';
  if (tagName === 'math')
    return attributeIn(element, 'display') === 'block'
      ? [elementNode('p', {}, [textNode(formulaOf(element))])]
      : formulaOf(element);
  if (tagName === 'sup') return raised(element);
  if (tagName === 'sub') return textIn(children).trim() && lowered(textIn(children).trim());
  if (tagName === 'img') return pictureIn(element, withAddresses);
  if (tagName === 'video' || tagName === 'audio') return playerIn(element);
  if (tagName === 's' || tagName === 'del' || tagName === 'strike') return around('[struck: ', ']');
  if (tagName === 'ins') return around('[added: ', ']');
  if (tagName === 'q') return around('“', '”');
  if (tagName === 'rt') return around('(', ')');
  if (tagName !== 'a') return undefined;
  const [href, text] = [attributeIn(element, 'href'), textIn(children).trim()];
  const isTold = (withAddresses || properties.isFrame) && href !== '' && !/^#|#$/.test(href) && !isScriptAddress(href);
  const saysItself =
    [href, href.replace(/^mailto:/, '')].includes(text) ||
    elementsIn(children).some((inner) => attributeIn(inner, 'src') === href);
  return isTold && !saysItself ? [...children, textNode(` [${href.replace(/^mailto:/, '')}]`)] : children;
}

/** The nodes with only structure left to show: blocks, lists and line breaks. They are changed in place. */
export function forText(nodes: readonly ElementContent[], withAddresses: boolean): ElementContent[] {
  return nodes.flatMap((node): ElementContent | ElementContent[] => {
    if (node.type !== 'element') return node;
    const words = inWords(node, withAddresses);
    if (words !== undefined) return typeof words === 'string' ? textNode(words) : forText(words, withAddresses);
    node.children = forText(node.children, withAddresses);
    if (node.tagName === 'ol' && numberItems(node)) return node;
    const start = Number(attributeIn(node, 'start') || 1);
    // Letters and Roman numerals cannot count that far.
    const canCount = Number.isInteger(start) && start > 0 && start + node.children.length <= GREATEST_ROMAN;
    node.properties = {
      ...(node.tagName === 'li' && 'value' in node.properties && { value: node.properties.value }),
      ...(Number.isSafeInteger(start) && start !== 1 && { start }),
      ...(canCount && node.properties.type && { type: node.properties.type }),
    };
    if (node.tagName === 'pre') markLines(node);
    if (node.tagName === 'tr') separateCells(node);
    return node;
  });
}

/** Gives each item its number, as a browser counts, if the list counts down or jumps. Gives whether it does. */
function numberItems(list: Element): boolean {
  const items = list.children.filter((child): child is Element => child.type === 'element' && child.tagName === 'li');
  const isReversed = list.properties.reversed !== undefined;
  if (!isReversed && items.every(({ properties }) => properties.value === undefined)) return false;
  const numberIn = (element: Element, name: string, usual: number): number =>
    Number(/^\s*-?\d{1,9}/.exec(attributeIn(element, name))?.[0] ?? usual);
  let number = numberIn(list, 'start', isReversed ? items.length : 1);
  for (const item of items) {
    number = numberIn(item, 'value', number);
    item.properties = { value: String(number) };
    number += isReversed ? -1 : 1;
  }
  Object.assign(list, { properties: { class: NUMBERED }, children: items });
  return true;
}

function markLines(pre: Element): void {
  for (const element of elementsIn(pre.children)) {
    if (element.tagName === 'br') Object.assign(element, elementNode('span', {}, [textNode('\n')]));
    else if (element.tagName === 'div' && !textIn(element.children).endsWith('\n'))
      element.children.push(textNode('\n'));
  }
  const lines = textIn(pre.children).replaceAll(UNBROKEN, '').replace(/\n$/, '').split('\n');
  pre.children = [textNode(lines.map((line) => UNBROKEN + line).join('\n'))];
}

/** Only in a table of data: one for layout has paragraphs in its cells. */
function separateCells(row: Element): void {
  const cells = row.children.filter((cell) => cell.type === 'element');
  if (cells.some(({ children }) => elementsIn(children).some(({ tagName }) => BLOCK_ELEMENTS.has(tagName)))) return;
  if (cells.filter(({ children }) => textIn(children).trim() !== '').length < 2) return;
  for (const cell of cells.slice(0, -1)) cell.children.push(textNode(' |'));
}
