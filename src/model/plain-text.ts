import { htmlToText } from '../html/text.js';
import { trimSpace } from '../xml/characters.js';
import { contentKind } from './content.js';
import type { Content } from './records.js';

/** A text construct or content without its markup. Base64 and out-of-line content have no text. */
export function plainTextOf({ type, value = '' }: Content): string {
  const kind = type?.toLowerCase().startsWith('text/html') ? 'html' : contentKind(type);
  if (kind === 'base64') return '';
  return trimSpace(kind === 'text' ? value : htmlToText(value, kind === 'html' ? 'html' : 'xhtml'));
}
