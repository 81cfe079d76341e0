import { loadEntities } from '../base/lazy.cjs';
import { attributeXml } from '../base/xml/escape.js';
import { readLooseTag } from '../base/xml/loose-tag.js';
import type { Feed, Stylesheet } from '../model/records.js';
import { ordered } from '../model/shapes.js';

// https://www.w3.org/TR/xml-stylesheet/

const INSTRUCTION = /^<\?xml-stylesheet(\s.*)\?>$/s;

/** The style sheet that a processing instruction names, if it is one for that. */
export function stylesheetIn(instruction: string): Stylesheet | undefined {
  const attributes = INSTRUCTION.exec(instruction)?.[1];
  const tag = attributes === undefined ? 'text' : readLooseTag(`<a${attributes} >`, 0, '\0');
  if (typeof tag === 'string') return undefined;
  const decoded = (value: string): string => (value.includes('&') ? loadEntities().decodeXML(value) : value);
  const values = Object.fromEntries(tag.attributes.map(({ name, value }) => [name, decoded(value)]));
  return values.href ? ordered<Stylesheet>('stylesheet', { ...values, href: values.href.trim() }) : undefined;
}

/** A style sheet is made for the elements of one format, so it stays behind when the feed is written in another. */
export function stylesheetsXml({ stylesheets = [], format }: Feed, to: 'atom' | 'rss'): string {
  const isForFormat = format === undefined || format === 'json-feed' || (format.startsWith(to) && format !== 'rss-1.0');
  const xmlOf = (stylesheet: Stylesheet): string => {
    const type = stylesheet.type ?? (/\.css($|[?#])/.test(stylesheet.href) ? 'text/css' : 'text/xsl');
    const attributes = Object.entries(ordered('stylesheet', { ...stylesheet, type }));
    return `<?xml-stylesheet${attributes.map(([name, value]) => attributeXml(name, value)).join('')}?>\n`;
  };
  return isForFormat ? stylesheets.map(xmlOf).join('') : '';
}
