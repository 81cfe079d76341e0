import { OWN_NS, OWN_PREFIX, prefixMeantBy, WELL_KNOWN_NAMESPACES } from './namespaces.js';
import type { AtomRecord, Extension } from './records.js';

/** The namespaces that are declared once, on the root, where it is known in time that a document uses them. */
export const ROOT_NAMESPACES: ReadonlyMap<string, string> = new Map([
  ...[...WELL_KNOWN_NAMESPACES].filter(([prefix]) => !['xml', 'ds', 'xhtml'].includes(prefix)),
  [OWN_PREFIX, OWN_NS],
]);

/** Lax readers, Python's feedparser among them, would take it for the id. So in Atom it stands in our namespace. */
export function isRivalOfId({ name, text }: Extension, id: string | undefined): boolean {
  return name === 'guid' && text !== id;
}

/** The prefixes that a record uses when it is written as XML. */
export function prefixesOf(record: AtomRecord): string[] {
  const prefixes = record.namespaces ? Object.keys(record.namespaces) : [];
  if (record.kind === 'deleted-entry') prefixes.push('at');
  if (record.kind === 'entry' && record.extensions.some((extension) => isRivalOfId(extension, record.id)))
    prefixes.push(OWN_PREFIX);
  return prefixes;
}

export function rootBindings(prefixes: Iterable<string>): Map<string, string> {
  const wanted = new Set(prefixes);
  return new Map([...ROOT_NAMESPACES].filter(([prefix]) => wanted.has(prefix)).sort());
}

/** Our prefixes for the usual namespaces among those that a root binds to one. */
export function usualPrefixesAmong(bindings: ReadonlyMap<string, string>): string[] {
  const meant = [...bindings].map(([prefix, uri]) => (uri === OWN_NS ? OWN_PREFIX : prefix && prefixMeantBy(uri)));
  return [...ROOT_NAMESPACES.keys()].filter((prefix) => meant.includes(prefix));
}
