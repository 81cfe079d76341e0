export type ContentKind = 'text' | 'html' | 'xhtml' | 'xml' | 'base64';

/** How content of a `type` is carried (RFC 4287 section 4.1.3.3). */
export function contentKind(type = 'text'): ContentKind {
  if (type === 'text' || type === 'html' || type === 'xhtml') return type;
  const mediaType = type.replace(/;.*/s, '').trim().toLowerCase();
  if (/[+/]xml$|\/xml-(external-parsed-entity|dtd)$/.test(mediaType)) return 'xml';
  return mediaType.startsWith('text/') || !mediaType.includes('/') ? 'text' : 'base64';
}

/** RFC 4287 section 4.1.2. */
export function needsSummary(content: { type?: string; src?: string } | undefined): boolean {
  return content !== undefined && (content.src !== undefined || contentKind(content.type) === 'base64');
}
