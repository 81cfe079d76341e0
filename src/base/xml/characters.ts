// XML 1.0 sections 2.2 and 2.3. Names stop at U+FFFD, as they do in sax.
const NAME_START =
  'A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD';
const NAME_REST = `\\u0300-\\u036F${NAME_START}0-9.\\u00B7\\u203F\\u2040\\-`;
const LOCAL_NAME = `[${NAME_START}][${NAME_REST}]*`;

/** Source of a regular expression for a name with at most one prefix. */
export const QUALIFIED_NAME = `${LOCAL_NAME}(?::${LOCAL_NAME})?`;
const WHOLE_QUALIFIED_NAME = new RegExp(`^${QUALIFIED_NAME}$`);

export const FORBIDDEN_CONTROL = /[\x00-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]/;
/** With the `u` flag, the surrogate range matches only halves that stand alone. */
export const FORBIDDEN_CHARACTERS = /[\x00-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF\uD800-\uDFFF]/gu;

// Passing over what is allowed is twice as fast as searching for what is not. The bound keeps V8's stack small.
const NO_CONTROLS = /(?:[ -\uFFFD]+|[\t\n\r]){1,1000}/y;
const ALL_ALLOWED = /(?:[ -\uD7FF]+|[\t\n\r\uE000-\uFFFD]|[\uD800-\uDBFF][\uDC00-\uDFFF]){1,1000}/y;

function isMadeOf(run: RegExp, text: string): boolean {
  run.lastIndex = 0;
  while (run.lastIndex < text.length) if (!run.test(text)) return false;
  return true;
}

export const hasForbiddenControl = (text: string): boolean => !isMadeOf(NO_CONTROLS, text);

export function withoutForbidden(text: string, onDropped?: (code: number) => void): string {
  if (isMadeOf(ALL_ALLOWED, text)) return text;
  return text.replace(FORBIDDEN_CHARACTERS, (character) => {
    onDropped?.(character.charCodeAt(0));
    return '';
  });
}

/** For an id, which must stay apart from others and be known again. */
export function withForbiddenEncoded(id: string): string {
  return FORBIDDEN_CONTROL.test(id) ? id.replace(new RegExp(FORBIDDEN_CONTROL, 'g'), encodeURIComponent) : id;
}

export function isQualifiedName(name: string): boolean {
  return WHOLE_QUALIFIED_NAME.test(name);
}

export function localPart(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

export function prefixPart(name: string): string {
  return name.slice(0, Math.max(name.indexOf(':'), 0));
}

export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

export function skipSpace(text: string, from: number): number {
  let index = from;
  while (index < text.length && isSpace(text.charCodeAt(index))) index++;
  return index;
}

export function isBlank(text: string): boolean {
  return skipSpace(text, 0) === text.length;
}

/** Trims XML's four white space characters only: a no-break space is text. */
export function trimSpace(text: string): string {
  const start = skipSpace(text, 0);
  let end = text.length;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

export function codePointName(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** V8 keeps a whole input chunk alive for one slice of it; this is a copy that stands alone. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
