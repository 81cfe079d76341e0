import { once } from '../once.js';
import { escapeHtmlAttribute } from './escape.js';
import { scanHtml } from './scan.js';

/** A browser ignores white space and control characters around an address, and line breaks inside it. */
const asBrowsersRead = (address: string): string => address.replace(/^[\0- ]+|[\t\n\r]/g, '').trimEnd();

export function isWebAddress(address: string | undefined): address is string {
  return address !== undefined && /^https?:\/\//i.test(address);
}

/** Whether following it could run code. Writers drop the characters that XML forbids, so they hide nothing. */
export function isScriptAddress(address: string | undefined): boolean {
  return /^(javascript|vbscript|livescript|data):/i.test(address?.replace(/[\0- \x7F-\x9F\uFFFE\uFFFF]+/g, '') ?? '');
}

/** As a browser would resolve it. An absolute address keeps its spelling, but for the case of its scheme. */
export function absoluteAddress(written: string, base: string | undefined): string {
  const address = asBrowsersRead(written);
  const [scheme] = /^[a-z][a-z\d+.-]*:/i.exec(address) ?? [];
  if (scheme) return scheme.toLowerCase() + address.slice(scheme.length);
  return isWebAddress(base) && URL.canParse(address, base) ? new URL(address, base).href : address;
}

/** A `srcset` with its addresses made absolute, less those that are not on the web. */
export function absoluteSourceSet(sourceSet: string, base: string | undefined): string {
  const candidates = sourceSet.matchAll(/[\s,]*(\S*[^\s,])(?:,+(?=\s|$)|([^,]*))/gy);
  return Array.from(candidates, ([, address = '', size = '']) =>
    `${absoluteAddress(address, base)} ${size.trim()}`.trim(),
  )
    .filter((candidate) => isWebAddress(candidate) || !/^[^/?#]*:/.test(candidate))
    .join(', ');
}

const ADDRESS_ATTRIBUTES = ['href', 'src', 'poster', 'cite'];

/** The value of an attribute, with any address in it absolute. */
export function absoluteAttribute(name: string, value: string, base: string | undefined): string {
  if (name === 'srcset') return absoluteSourceSet(value, base);
  return ADDRESS_ATTRIBUTES.includes(name) ? absoluteAddress(value, base) : value;
}

/** The same HTML, byte for byte, but for its relative addresses. A link within the text stays as it is. */
export function withAbsoluteAddresses(html: string, base: string | undefined): string {
  if (!isWebAddress(base) || !/(?:href|src|srcset|poster|cite)\s*=/i.test(html)) return html;
  let [result, end] = ['', 0];
  const ids = once(() => new Set(html.match(/(?<=id=")[^"]*(?=")/g)));
  const onattribute = (name: string, value: string, from: number, to: number): void => {
    const isAbsolute = name === 'srcset' ? /(?:^|,\s*)data:/.test(value) : /^\s*(?:[a-z][a-z\d+.-]*:|$)/i.test(value);
    const leadsWithin = value.startsWith('#') && ids().has(value.slice(1));
    const absolute = isAbsolute || leadsWithin ? value : absoluteAttribute(name, value, base);
    if (absolute === value) return;
    result += `${html.slice(end, from)}${name}="${escapeHtmlAttribute(absolute)}"`;
    end = to;
  };
  scanHtml(html, { onattribute });
  return result + html.slice(end);
}
