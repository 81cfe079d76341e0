import type { ElementContent } from 'hast';
import type { FormatCallback, HtmlToTextOptions } from 'html-to-text';
import { loadHtmlToText } from '../lazy.cjs';
import { forText, NUMBERED, UNBROKEN } from './for-text.js';
import { meantTree } from './sanitize.js';
import { htmlToText } from './text.js';
import { writtenHtml } from './tree.js';
import { wrapped } from './wrap.js';

/** The library's own lists only count up. */
const numbered: FormatCallback = ({ children, parent }, walk, builder) => {
  const [indent, lineBreaks] = parent?.name === 'li' ? ['', 1] : [' ', 2];
  const prefixes = children.map(({ attribs }) => `${indent}${attribs?.value}. `);
  const maxPrefixLength = prefixes.reduce((most, { length }) => Math.max(most, length), 0);
  builder.openList({ maxPrefixLength, prefixAlign: 'left', interRowLineBreaks: 1, leadingLineBreaks: lineBreaks });
  for (const [index, item] of children.entries()) {
    builder.openListItem({ prefix: prefixes[index] });
    walk([item], builder);
    builder.closeListItem();
  }
  builder.closeList({ trailingLineBreaks: lineBreaks });
};

/** Sites put places to break a line into long addresses. Copied from a terminal or a mail, such an address leads nowhere. */
export const withWholeAddresses = (text: string): string =>
  text.replace(/[^ \n]+/g, (word) =>
    /\w[.:@][\xAD\u200B]*[\w/]/.test(word) ? word.replace(/[\xAD\u200B\u2060]/g, '') : word,
  );

const AS_WRITTEN: HtmlToTextOptions = {
  wordwrap: false,
  // Its own list has the zero-width space too, which would then cut an address in two.
  whitespaceCharacters: ' \t\r\n\f',
  formatters: { numbered },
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
    { selector: `ol.${NUMBERED}`, format: 'numbered' },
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
    // It is past the parser's limits, or too deep for the stack.
    if (error instanceof RangeError) return htmlToText(html);
    throw error;
  }
}

/** HTML as paragraphs of plain text. With a `width` they are wrapped, and have the addresses of links and pictures. */
export function paragraphsOf(html: string, base?: string, width?: number): string {
  const lines = withWholeAddresses(linesIn(html, base, width !== undefined)).split('\n');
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
