import { htmlToText } from './text.js';

const CHARACTER_REFERENCE = /&(?:#\d+|#x[\da-f]+|[a-z][a-z\d]{1,30});/gi;
export const HTML_TAG = /<\/(?:a|b|i|u|p|em|strong|span|code|sub|sup|small|cite|div|font)>|<br ?\/?>/i;

/** RSS does not say whether a title is HTML. It is text unless it plainly has tags or references. */
export function readsAsHtml(text: string): boolean {
  if (!text.includes('<') && !text.includes('&')) return false;
  const hasReferences = text.match(CHARACTER_REFERENCE)?.some((reference) => htmlToText(reference) !== reference);
  return HTML_TAG.test(text) || (hasReferences === true && !text.includes('<'));
}

/** A name or category with no markup, and no second escaping. */
export function plainName(text: string): string {
  return readsAsHtml(text) ? htmlToText(text).trim() : text;
}
