import { BLOCK_ELEMENTS } from './elements.js';
import { scanHtml } from './scan.js';
import { withEndTags } from './unclosed.js';

/** What a reader would see: no tags, scripts or styles, entities decoded, and a space between blocks. */
export function htmlToText(html: string, syntax: 'html' | 'xhtml' = 'html'): string {
  if (!/[<&]/.test(html)) return html;
  let text = '';
  let hidden = 0;
  let endsInSpace = true;
  let atBoundary = false;
  const onTag = (step: number) => (name: string) => {
    if (name === 'script' || name === 'style') hidden += step;
    atBoundary ||= BLOCK_ELEMENTS.has(name);
  };
  const ontext = (part: string): void => {
    if (hidden > 0) return;
    text += atBoundary && !endsInSpace && !/^\s/.test(part) ? ` ${part}` : part;
    endsInSpace = /\s/.test(part.slice(-1));
    atBoundary = false;
  };
  const scanner = { onopentagname: onTag(1), onclosetag: onTag(-1), ontext };
  scanHtml(syntax === 'html' ? withEndTags(html) : html, scanner, { xmlMode: syntax === 'xhtml' });
  return text;
}
