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
