// HTML knows no <iframe/>. A browser takes all that follows for the element's content, which it does not show. Authors
// who write XHTML mean an empty element, and so does one who forgets an end tag.

const SWALLOWERS = 'iframe|script|style|textarea|title|noembed|noframes|template|select|object|video|audio|canvas|xmp';
const TAG = new RegExp(`<(/?)(${SWALLOWERS})(?=[\\s/>])([^'"<>]*(?:(?:"[^"]*"|'[^']*')[^'"<>]*)*)>`, 'gi');
/** What follows an unclosed one of these is code that was cut off, not text. */
const CODE = ['script', 'style'];

/** HTML in which each element that would swallow the text after it has an end tag. */
export function withEndTags(html: string): string {
  const tags = [...html.matchAll(TAG)];
  const isNextAnEnd = new Map<string, boolean>();
  const pieces: string[] = [];
  let end = html.length;
  for (const { 0: tag, 1: slash, 2: written = '', 3: attributes = '', index } of tags.reverse()) {
    const name = written.toLowerCase();
    const isSelfClosed = attributes.endsWith('/');
    const isUnclosed = isSelfClosed ? !isNextAnEnd.get(name) : !isNextAnEnd.has(name) && !CODE.includes(name);
    if (!slash && isUnclosed) {
      pieces.push(html.slice(index + tag.length, end), `</${name}>`);
      end = index + tag.length;
    } else isNextAnEnd.set(name, slash !== '');
  }
  return html.slice(0, end) + pieces.reverse().join('');
}

/** A browser drops rows and cells that stand in no table, and their texts run together. */
export function withoutStrayCells(html: string): string {
  return /<table/i.test(html) ? html : html.replace(/<(\/?)(?:tr|td|th|caption)(?=[\s/>])/gi, '<$1div');
}
