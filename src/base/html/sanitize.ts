import type { ElementContent, Root } from 'hast';
import { loadSanitizer } from '../lazy.cjs';
import { Recent } from '../recent.js';
import { absoluteAttribute } from './addresses.js';
import { ALLOW_LIST } from './allow-list.js';
import { mayBeRightToLeft } from './direction.js';
import { escapeHtml } from './escape.js';
import { keepFootnotes } from './footnotes.js';
import { isPlainLines } from './lines.js';
import { prepared } from './prepare.js';
import { htmlToText } from './text.js';
import { attributeIn, elementsIn, LONGEST_REMEMBERED, parsedHtml, textNode, writtenHtml } from './tree.js';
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

const nodesOf = (html: string, { isForPage }: HtmlOptions): ElementContent[] =>
  parsedHtml(withoutStrayCells(withEndTags(isForPage ? html.trim() : html)));

/** What the author meant, in plain HTML with absolute addresses. It is not safe yet. Throws a RangeError past the limits. */
export function meantTree(html: string, options: HtmlOptions, nodes = nodesOf(html, options)): Root {
  const children = prepared(nodes, Boolean(options.isForPage));
  keepFootnotes(children, options.idPrefix, options.base);
  resolveAddresses(children, options);
  return { type: 'root', children };
}

interface Cleaned {
  input: string;
  html: string;
  /** Undefined if a page and a feed would get the same. */
  isForPage: boolean | undefined;
}

/** Undefined if the markup is beyond the limits. */
function cleaned(input: string, options: HtmlOptions): Cleaned | undefined {
  let suitsBoth = true;
  try {
    // With some tags gone, the rest may nest differently when it is read again.
    for (let html = input, pass = 0; pass < MOST_PASSES; pass++) {
      const nodes = nodesOf(html, options);
      suitsBoth &&= html === html.trim() && !isPlainLines(nodes);
      const clean = writtenHtml(loadSanitizer().sanitize(meantTree(html, options, nodes), ALLOW_LIST), options.isXhtml);
      if (clean === html) return { input, html, isForPage: suitsBoth ? undefined : Boolean(options.isForPage) };
      html = clean;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return undefined;
}

/** A site cleans each post for its page and for its feed. */
const recentlyCleaned = new Recent<string, Cleaned | undefined>(400);

function cleanedOnce(input: string, options: HtmlOptions): Cleaned | undefined {
  const { base, idPrefix, isXhtml, isForPage = false } = options;
  const make = (): Cleaned | undefined => cleaned(input, options);
  if (input.length > LONGEST_REMEMBERED) return make();
  const known = recentlyCleaned.get(JSON.stringify([base, idPrefix, isXhtml, input.length]), make);
  return known && (known.input !== input || known.isForPage === !isForPage) ? make() : known;
}

/** A page of many articles must not fetch all their pictures and recordings at once. In our own HTML, each `<` begins a tag. */
function loadingLazily(html: string): string {
  return html.replace(/<(?:(img)|audio|video)(?: [^<>]*")?/g, (start, isPicture) =>
    isPicture ? `${start} loading="lazy"` : `${start} preload="none"`,
  );
}

/** Code runs left to right in any language. An attribute, as mail readers drop style sheets. */
function withCodeLeftToRight(html: string): string {
  const isNeeded = mayBeRightToLeft(html) || html.includes('dir="rtl"');
  return isNeeded ? html.replace(/<(?:pre|code|kbd|samp)(?=[ >])(?![^<>]* dir=")/g, '$& dir="ltr"') : html;
}

/** HTML that is safe to republish, and that comes through again unchanged. */
export function sanitizedHtml(input: string, options: HtmlOptions = {}): string {
  const { html } = cleanedOnce(input, options) ?? {};
  if (html !== undefined) return options.isForPage ? withCodeLeftToRight(loadingLazily(html)) : html;
  options.onTooComplex?.();
  return escapeHtml(htmlToText(input)).replace(/[\0\r]/g, ' ');
}
