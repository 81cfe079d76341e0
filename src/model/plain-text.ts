import { absoluteAddress, isWebAddress } from '../base/html/addresses.js';
import { VOID_ELEMENTS } from '../base/html/elements.js';
import { escapeHtml } from '../base/html/escape.js';
import { withKeptSpaces } from '../base/html/lines.js';
import { paragraphsOf } from '../base/html/paragraphs.js';
import { htmlToText } from '../base/html/text.js';
import { isBlank, trimSpace } from '../base/xml/characters.js';
import { contentKind } from './content.js';
import { baseFromLinks, urlOf } from './links.js';
import type { Content, Entry } from './records.js';

/** How a text construct or content reads. Base64 and out-of-line content have no text. */
export function syntaxOf({ type, value }: Content): 'text' | 'html' | 'xhtml' | 'xml' | undefined {
  const kind = type?.toLowerCase().startsWith('text/html') ? 'html' : contentKind(type);
  if (kind === 'base64' || value === undefined) return undefined;
  return kind === 'xml' && type?.toLowerCase().startsWith('application/xhtml') ? 'xhtml' : kind;
}

/** A text construct or content without its markup. */
export function plainTextOf(text: Content): string {
  const syntax = syntaxOf(text);
  const { value = '' } = text;
  if (syntax === undefined) return '';
  return trimSpace(syntax === 'text' ? value : htmlToText(value, syntax === 'html' ? 'html' : 'xhtml'));
}

/** A text construct or content for a place that readers take for HTML. */
export function htmlOf(text: Content): string {
  const syntax = syntaxOf(text);
  if (syntax === 'html') return text.value ?? '';
  if (syntax === 'xhtml')
    return (text.value ?? '').replace(/<(\w+)([^<>]*)\/>/g, (tag, name, rest) =>
      VOID_ELEMENTS.has(name) ? `<${name}${rest}>` : tag,
    );
  return escapeHtml(syntax === 'text' ? (text.value ?? '') : plainTextOf(text));
}

/** As `htmlOf`, for showing: plain text keeps its paragraphs and line breaks. */
export function paragraphsHtmlOf(text: Content): string {
  if (syntaxOf(text) !== 'text') return htmlOf(text);
  const paragraphs = withoutControls(text.value ?? '')
    .replace(/^\s*\n/, '')
    .trimEnd()
    .split(/\n(?:[ \t]*\n)+/);
  const linesHtml = (paragraph: string): string =>
    paragraph
      .split('\n')
      .map((line) => escapeHtml(withKeptSpaces(line)))
      .join('<br>');
  return paragraphs.map((paragraph) => `<p>${linesHtml(paragraph)}</p>`).join('');
}

export function hasText(text: Content | undefined): text is Content {
  return text !== undefined && syntaxOf(text) !== undefined && !isBlank(text.value ?? '');
}

/** The content if there is any to read, else the summary. */
export function bodyTextOf({ content, summary }: Entry): Content | undefined {
  return [content, summary].find(hasText);
}

/** The entry's body as plain text, with its paragraphs. */
export function fullTextOf(entry: Entry): string | undefined {
  const body = bodyTextOf(entry);
  if (body === undefined || syntaxOf(body) === 'text')
    return body?.value?.replace(/^\s*\n|^[ \t]+(?=.*$)/, '').trimEnd();
  return paragraphsOf(htmlOf(body), baseOf(body, entry));
}

/** What the addresses in one of an entry's texts are relative to. `outer` is for an entry with no address. */
export function baseOf({ base }: Content, { links, source }: Entry, outer?: string): string | undefined {
  const own = [urlOf(links), baseFromLinks(source?.links ?? []), outer].find(isWebAddress);
  return base === undefined ? own : absoluteAddress(base, own);
}

const CONTROL = /[\x00-\x08\x0B-\x1F\x7F-\x9F\u2028-\u202E\u2066-\u2069]/;
const CONTROLS = new RegExp(CONTROL, 'g');

export const hasControls = (text: string): boolean => CONTROL.test(text);

/** Without what could move a terminal's cursor or turn its text round. Tabs and line feeds stay. */
export function withoutControls(text: string): string {
  return hasControls(text) ? text.replace(/\r\n?|[\u2028\u2029]/g, '\n').replace(CONTROLS, '') : text;
}

export function oneLine(text = ''): string {
  return withoutControls(text)
    .replace(/[ \t\n]+/g, ' ')
    .trim();
}

/** At most `length` characters, and an ellipsis if there were more. */
export function shortened(text: string, length: number): string {
  const characters = [...text.slice(0, 2 * length + 2)];
  return characters.length > length ? `${characters.slice(0, length).join('').trimEnd()}…` : text;
}

/** Text as people see it: one kind of space, composed accents, and no invisible places to break a line. */
export const asSeen = (text: string): string =>
  text
    .replace(/[\xAD\u200B\u2060\uFEFF]/g, '')
    .replace(/\s+/g, ' ')
    .normalize();

/** For comparing names in any letter case. */
export const folded = (text = ''): string => asSeen(text).toUpperCase().toLowerCase();
