import type { ElementContent, Root } from 'hast';
import { loadSanitizer } from '../lazy.js';
import { absoluteAttribute } from './addresses.js';
import { ALLOW_LIST, PAGE_ALLOW_LIST } from './allow-list.js';
import { escapeHtml } from './escape.js';
import { keepFootnotes } from './footnotes.js';
import { prepared } from './prepare.js';
import { htmlToText } from './text.js';
import { attributeIn, elementsIn, parsedHtml, textNode, writtenHtml } from './tree.js';
import { withEndTags, withoutStrayCells } from './unclosed.js';

export interface HtmlOptions {
  /** What relative addresses are resolved against. */
  base?: string;
  /** What the ids of footnotes get in front. Without it, no id is kept. */
  idPrefix?: string;
  /** Gives well-formed XML. */
  isXhtml?: boolean;
  /** It will be shown, not republished: pictures load lazily, and plain lines stay lines. */
  isForPage?: boolean;
  /** Called if the markup is beyond the limits, and only its text is kept. */
  onTooComplex?(): void;
}

const MOST_PASSES = 6;

function resolveAddresses(nodes: readonly ElementContent[], { base }: HtmlOptions): void {
  const elements = elementsIn(nodes);
  const ids = new Set(elements.map((element) => `#${attributeIn(element, 'id')}`));
  ids.delete('#');
  for (const { properties, children } of elements) {
    for (const [name, value] of Object.entries(properties))
      if (typeof value === 'string' && !(name === 'href' && ids.has(value)))
        properties[name] = absoluteAttribute(name, value, base);
    if (properties.srcset === '') delete properties.srcset;
    if (properties.isFrame && children.length === 0) children.push(textNode(String(properties.href)));
  }
}

/** What the author meant, in plain HTML with absolute addresses. It is not safe yet. Throws a RangeError if it is too deep. */
export function meantTree(html: string, options: HtmlOptions): Root {
  const children = prepared(
    parsedHtml(withoutStrayCells(withEndTags(options.isForPage ? html.trim() : html))),
    Boolean(options.isForPage),
  );
  keepFootnotes(children, options.idPrefix, options.base);
  resolveAddresses(children, options);
  return { type: 'root', children };
}

/** HTML that is safe to republish, and that comes through again unchanged. */
export function sanitizedHtml(input: string, options: HtmlOptions = {}): string {
  const schema = options.isForPage ? PAGE_ALLOW_LIST : ALLOW_LIST;
  try {
    // With some tags gone, the rest may nest differently when it is read again.
    for (let html = input, pass = 0; pass < MOST_PASSES; pass++) {
      const clean = writtenHtml(loadSanitizer().sanitize(meantTree(html, options), schema), options.isXhtml);
      if (clean === html) return clean;
      html = clean;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  options.onTooComplex?.();
  return escapeHtml(htmlToText(input)).replace(/[\0\r]/g, ' ');
}
