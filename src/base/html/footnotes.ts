import type { ElementContent } from 'hast';
import { groupBy } from '../order.js';
import { ALLOW_LIST } from './allow-list.js';
import { attributeIn, elementsIn } from './tree.js';

function decoded(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}

/**
 * Keeps the ids that links in the same text lead to, under a prefix, so that each post's footnotes are its own on a page
 * of many. Any other id could reach into that page, and goes. `page` is the address of the post itself.
 */
export function keepFootnotes(
  nodes: readonly ElementContent[],
  prefix: string | undefined,
  page: string | undefined,
): void {
  const elements = elementsIn(nodes);
  if (!elements.some(({ properties }) => 'id' in properties || 'name' in properties)) return;
  const nameOf = (id: string): string =>
    (id.startsWith(prefix ?? '') ? id : prefix + id).replace(/[^\p{L}\p{N}_.:-]/gu, '_');
  const targets = groupBy(
    elements,
    (element) => attributeIn(element, 'id') || (element.tagName === 'a' ? attributeIn(element, 'name') : ''),
  );
  for (const { properties } of elements) delete properties.id;
  for (const link of prefix === undefined ? [] : elements.filter(({ tagName }) => tagName === 'a')) {
    const [, address, fragment = ''] = /^([^#]*)#(.+)/s.exec(attributeIn(link, 'href')) ?? [];
    const id = targets.has(fragment) ? fragment : decoded(fragment);
    const [target] = (id !== '' && (address === '' || address === page?.replace(/#.*/s, '')) && targets.get(id)) || [];
    if (!target) continue;
    target.properties.id = nameOf(id);
    link.properties.href = `#${nameOf(id)}`;
    if (!ALLOW_LIST.tagNames?.includes(target.tagName) && !ALLOW_LIST.strip?.includes(target.tagName))
      target.tagName = 'span';
  }
}
