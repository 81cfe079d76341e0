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
