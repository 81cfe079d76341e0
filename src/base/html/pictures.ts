import type { Element, ElementContent } from 'hast';
import { isScriptAddress } from './addresses.js';
import { LAZY_SOURCE_SETS, LAZY_SOURCES } from './elements.js';
import { attributeIn, elementsIn } from './tree.js';

const LAZY_NAMES = new Set([...LAZY_SOURCES, ...LAZY_SOURCE_SETS]);
/** Within a function, Unicode's classes cost no time at start-up. */
const isOnlyEmoji = (text: string): boolean =>
  /^(?:\p{Extended_Pictographic}|\p{Regional_Indicator}|\p{Emoji_Modifier}|[#*\d]\uFE0F?\u20E3|[\u200D\uFE0F\u{E0020}-\u{E007F}])+$/u.test(
    text,
  );
/** In pixels. A photograph may have an emoji for its description. */
const LARGEST_EMOJI = 72;

function sizesOf(element: Element): number[] {
  return ['width', 'height'].flatMap((name) => {
    const styled = new RegExp(`(?:^|;)\\s*${name}\\s*:([^;!]*)`, 'i').exec(attributeIn(element, 'style'))?.[1];
    const [, pixels] = /^\s*(\d+)(?:px)?\s*$/i.exec(styled ?? attributeIn(element, name)) ?? [];
    return pixels === undefined ? [] : Number(pixels);
  });
}

export function isCountingPixel(element: Element): boolean {
  const sizes = element.tagName === 'img' ? sizesOf(element) : [];
  return sizes.length > 0 && sizes.every((size) => size <= 1);
}

/** Gives an element the address that a script would have given it. Tells whether it had one waiting. */
export function loadLazily(element: Element): boolean {
  if (!Object.keys(element.properties).some((name) => LAZY_NAMES.has(name))) return false;
  const waiting = (names: readonly string[]): string | undefined =>
    names
      .map((name) => attributeIn(element, name).trim())
      .find((value) => /[./]/.test(value) && !isScriptAddress(value));
  const [src, srcset] = [waiting(LAZY_SOURCES), waiting(LAZY_SOURCE_SETS)];
  if (!(src ?? srcset)) return false;
  // The size and the set of sources were the placeholder's.
  for (const name of ['srcset', ...(isCountingPixel(element) ? ['width', 'height', 'style'] : [])])
    delete element.properties[name];
  Object.assign(element.properties, src && { src }, srcset && { srcset });
  return true;
}

/** The character, if the element is only a picture of it. */
export function emojiOf(element: Element): string | undefined {
  const alt = element.tagName === 'img' ? attributeIn(element, 'alt').trim() : '';
  if (!alt || !isOnlyEmoji(alt)) return undefined;
  const hints = `${attributeIn(element, 'class')} ${attributeIn(element, 'src')}`;
  const isSmall = sizesOf(element).some((size) => size <= LARGEST_EMOJI);
  return isSmall || /emoji|emoticon|smil|\b[\da-f]{4,5}\.(?:png|svg)/i.test(hints) ? alt : undefined;
}

/** A lazy picture is often followed by the same one for browsers with no scripts. That one has the real address. */
export function isPlaceholderAt(nodes: readonly ElementContent[], index: number): boolean {
  const node = nodes[index];
  if (node?.type !== 'element' || node.tagName !== 'img') return false;
  const next = nodes.slice(index + 1, index + 3).find((other) => other.type === 'element' || other.value.trim() !== '');
  if (next?.type !== 'element' || next.tagName !== 'noscript') return false;
  const src = attributeIn(node, 'src');
  const addresses = [src, ...LAZY_SOURCES.map((name) => attributeIn(node, name))];
  return elementsIn(next.children).some(
    (other) =>
      other.tagName === 'img' &&
      !isCountingPixel(other) &&
      (/^(data:|$)/.test(src) || addresses.includes(attributeIn(other, 'src'))),
  );
}
