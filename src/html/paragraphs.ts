import type { ElementContent } from 'hast';
import type { HtmlToTextOptions } from 'html-to-text';
import { loadHtmlToText } from '../lazy.js';
import { forText, UNBROKEN } from './for-text.js';
import { meantTree } from './sanitize.js';
import { htmlToText } from './text.js';
import { writtenHtml } from './tree.js';
import { wrapped } from './wrap.js';

const AS_WRITTEN: HtmlToTextOptions = {
  wordwrap: false,
  baseElements: { selectors: [] },
  limits: { maxInputLength: undefined },
  selectors: [
    ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
    ...['tr', 'figure', 'figcaption', 'dt', 'dd', 'summary', 'details', 'caption', 'address'].map((selector) => ({
      selector,
      format: 'block',
      options: { leadingLineBreaks: 1, trailingLineBreaks: 1 },
    })),
    ...['td', 'th'].map((selector) => ({ selector, format: 'inlineSurround', options: { suffix: ' ' } })),
    { selector: 'hr', options: { length: 3 } },
  ],
};

let convert: ((html: string) => string) | undefined;

function linesIn(html: string, base: string | undefined, withAddresses: boolean): string {
  try {
    const { children } = meantTree(html.replaceAll(UNBROKEN, ''), { base, idPrefix: 'n', isForPage: true });
    convert ??= loadHtmlToText().compile(AS_WRITTEN);
    return convert(writtenHtml({ type: 'root', children: forText(children as ElementContent[], withAddresses) }));
  } catch (error) {
    // It is nested too deep, for the parser's limit or for the stack.
    if (error instanceof RangeError) return htmlToText(html);
    throw error;
  }
}

/** HTML as paragraphs of plain text. With a `width` they are wrapped, and have the addresses of links and pictures. */
export function paragraphsOf(html: string, base?: string, width?: number): string {
  const lines = linesIn(html, base, width !== undefined).split('\n');
  const fitted = lines.map((line) => (width === undefined || line.includes(UNBROKEN) ? line : wrapped(line, width)));
  return fitted
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replaceAll(UNBROKEN, '')
    .replace(/\xA0{2,}|(?<=^| )\xA0|\xA0(?= )/gm, (run) => ' '.repeat(run.length))
    .replace(/^\n+/, '')
    .trimEnd();
}
