import type { HtmlToTextOptions } from 'html-to-text';
import { loadHtmlToText } from '../lazy.js';
import { htmlToText } from './text.js';

/** Deeper markup would overflow html-to-text's stack. */
const MAX_DEPTH = 200;
const TOO_DEEP = '\0';

const AS_WRITTEN: NonNullable<HtmlToTextOptions['selectors']> = [
  ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
  ...['tr', 'figure', 'figcaption', 'dt', 'dd', 'summary', 'caption'].map((selector) => ({
    selector,
    format: 'block',
    options: { leadingLineBreaks: 1, trailingLineBreaks: 1 },
  })),
  ...['td', 'th'].map((selector) => ({ selector, format: 'inlineSurround', options: { suffix: ' ' } })),
  ...['template', 'title'].map((selector) => ({ selector, format: 'skip' })),
];

/** HTML as paragraphs of plain text: wrapped and with its addresses if there is a `width`, else the words alone. */
export function paragraphsConverter(width?: number): (html: string) => string {
  const convert = loadHtmlToText().compile({
    wordwrap: width ?? false,
    limits: { maxDepth: MAX_DEPTH, ellipsis: TOO_DEEP, maxInputLength: undefined },
    selectors: [
      ...AS_WRITTEN,
      { selector: 'a', options: width ? { hideLinkHrefIfSameAsText: true } : { ignoreHref: true } },
      ...(width
        ? []
        : [
            { selector: 'img', format: 'skip' },
            { selector: 'hr', format: 'lineBreak' },
          ]),
    ],
  });
  return (html) => {
    const text = convert(html);
    return (text.includes(TOO_DEEP) ? htmlToText(html) : text).trim();
  };
}
