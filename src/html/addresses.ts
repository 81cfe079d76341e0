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
  if (/^[a-z][a-z\d+.-]*:/i.test(address)) return address.replace(/^[^:]+/, (scheme) => scheme.toLowerCase());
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
