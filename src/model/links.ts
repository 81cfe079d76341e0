import { hasScheme } from './iri.js';
import type { Link } from './records.js';

const IANA_RELATIONS = 'http://www.iana.org/assignments/relation/';

/** RFC 4287 section 4.2.7.2. */
export function relationOf(rel: string | undefined): string {
  if (!rel) return 'alternate';
  return rel.startsWith(IANA_RELATIONS) && rel !== IANA_RELATIONS ? rel.slice(IANA_RELATIONS.length) : rel;
}

export function lengthOf(length: string): number | string {
  return /^\d+$/.test(length) && Number.isSafeInteger(Number(length)) ? Number(length) : length;
}

/** The best alternate link: HTML or untyped first. */
export function urlOf(links: readonly Link[] = []): string | undefined {
  let fallback: string | undefined;
  for (const { rel, href, type } of links) {
    if (rel !== 'alternate' || !href) continue;
    if (!type || type === 'text/html' || /^(text\/html|application\/xhtml\+xml)\b/i.test(type)) return href;
    fallback ??= href;
  }
  return fallback;
}

export function selfOf(links: readonly Link[] = []): string | undefined {
  return links.find(({ rel, href }) => rel === 'self' && href)?.href;
}

/** What references are resolved against when neither the document nor the user gives a base. */
export function baseFromLinks(links: readonly Link[]): string | undefined {
  const absolute = links.filter(({ href }) => href !== undefined && hasScheme(href));
  return selfOf(absolute) ?? urlOf(absolute);
}

/** RFC 4287 section 4.1.1 allows one alternate link of each type and language; further ones become `related`. */
export function withDistinctAlternates(links: readonly Link[]): readonly Link[] {
  if (links.length < 2) return links;
  const keyOf = ({ type, hreflang }: Link): string => `${type} ${hreflang}`.toLowerCase();
  const kept = new Map<string, Link>();
  for (const link of links) if (link.rel === 'alternate' && !kept.get(keyOf(link))?.href) kept.set(keyOf(link), link);
  return links.map((link) =>
    link.rel !== 'alternate' || kept.get(keyOf(link)) === link ? link : { ...link, rel: 'related' },
  );
}

const TRACKING =
  /^(utm_\w+|fbclid|gclid|dclid|gbraid|wbraid|msclkid|yclid|twclid|igshid|mc_cid|mc_eid|mkt_tok|_hsenc|_hsmi|wt_mc|wt\.mc_id|xtor|(at|ns|pk|mtm)_(campaign|medium|source|mchannel))(=|$)/i;

/** A web address less what does not change the page: scheme, `www.`, final slash and tracking parameters. */
export function pageKeyOf(address: string | undefined): string | undefined {
  if (!address || !/^https?:\/\//i.test(address) || !URL.canParse(address)) return undefined;
  const { host, pathname, search, hash } = new URL(address);
  const query = search
    .slice(1)
    .split('&')
    .filter((parameter) => parameter !== '' && !TRACKING.test(parameter));
  const fragment = TRACKING.test(hash.slice(1)) ? '' : hash;
  return `${host.replace(/^www\./, '')}${pathname.replace(/\/+$/, '')}?${query.join('&')}${fragment}`;
}

/** An address that only its author's machine answers, as in a site that was built for a preview. */
export function isLocalAddress(address: string | undefined): boolean {
  return /^(?:https?:)?\/\/(?:(?:[\w.-]+\.)?localhost|127\.[\d.]+|0\.0\.0\.0|\[::1\])(?:[:/]|$)/i.test(address ?? '');
}
