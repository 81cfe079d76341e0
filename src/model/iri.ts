const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:/;
const COMPONENTS = /^([A-Za-z][A-Za-z0-9+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;

export function hasScheme(reference: string): boolean {
  return SCHEME.test(reference);
}

/** Whether `text` can serve as an id as it stands. */
export function isAbsoluteIri(text: string): boolean {
  return hasScheme(text) && !/[\s<>"{}|\\^`]/.test(text);
}

/** RFC 3986 section 5.2.4. A relative path keeps the `..` that it cannot resolve. */
function removeDotSegments(path: string): string {
  const isRooted = path.startsWith('/');
  const segments = (isRooted ? path.slice(1) : path).split('/');
  const output: string[] = [];
  for (const segment of segments) {
    if (segment === '..' && (isRooted || (output.length > 0 && output.at(-1) !== '..'))) output.pop();
    else if (segment !== '.') output.push(segment);
  }
  if (segments.at(-1) === '.' || segments.at(-1) === '..') output.push('');
  return (isRooted ? '/' : '') + output.join('/');
}

/** RFC 3986 section 5.2, but an absolute reference stays byte for byte. */
export function resolveIri(reference: string, base: string | undefined): string {
  if (base === undefined || hasScheme(reference)) return reference;
  const [, , authority, path = '', query, fragment = ''] = COMPONENTS.exec(reference) ?? [];
  const [, scheme = '', baseAuthority = '', basePath = '', baseQuery] = COMPONENTS.exec(base) ?? [];
  if (authority !== undefined) return scheme + authority + removeDotSegments(path) + (query ?? '') + fragment;
  if (path === '') return scheme + baseAuthority + basePath + (query ?? baseQuery ?? '') + fragment;
  const folder = baseAuthority && basePath === '' ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  const merged = path.startsWith('/') ? path : folder + path;
  return scheme + baseAuthority + removeDotSegments(merged) + (query ?? '') + fragment;
}

const SURELY_SOUND = /^https?:\/\/[\w.-]+(?:[/?][\w.~!$&'()*+,;=:@/?-]*)?$/;
const NEVER_IN_IRI = /[\x00-\x20<>"{}|\\^`\x7F-\x9F\uFFFE\uFFFF]|%(?![\dA-Fa-f]{2})/g;
export const AUTHORITY = /^(?:[^@[\]]*@)?(?:\[[\w.:~%-]+\]|[^@:[\]]*)(?::\d*)?$/;

/** Percent-encodes what may not stand where it does (RFC 3987 section 2.2). An IRI reference stays byte for byte. */
export function asIri(reference: string): string {
  if (SURELY_SOUND.test(reference)) return reference;
  const [, scheme = '', authority = '', path = '', query = '', fragment = ''] =
    COMPONENTS.exec(reference.replace(NEVER_IN_IRI, encodeURIComponent)) ?? [];
  const host = AUTHORITY.test(authority.slice(2)) ? authority : authority.replace(/[@:[\]]/g, encodeURIComponent);
  // A colon in the first segment of a relative path would pass for the end of a scheme.
  const segments = scheme || authority ? path : path.replace(/^[^/]*/, (first) => first.replaceAll(':', '%3A'));
  const rest = segments + query + fragment.replace(/(?!^)#/g, '%23');
  return scheme + host + rest.replace(/[[\]]/g, encodeURIComponent);
}

/** The same for an address under http and under https, with or without the escapes that it needs. */
export function eitherScheme(reference: string): string {
  return asIri(reference).replace(/^https?:\/\//i, '//');
}

/** Whether an id is one that no other feed would choose by chance, as it might `1` or `post:1`. */
export function isGlobalId(id: string): boolean {
  return /^(?:[a-z][a-z\d+.-]*:\/\/|(?:tag|urn|doi|info|mailto|mid|news|magnet|did):)/i.test(id) && isAbsoluteIri(id);
}
