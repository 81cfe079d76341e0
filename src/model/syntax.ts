import { AUTHORITY, hasScheme } from './iri.js';

const NOT_IN_IRI = /[\x00-\x20<>"{}|\\^`\x7F-\x9F]/;
const TOKEN = "[\\w!#$%&'*+.^`{|}~-]+";
const MEDIA_TYPE = new RegExp(`^${TOKEN}/${TOKEN}(?:\\s*;\\s*${TOKEN}=(?:${TOKEN}|"(?:[^"\\\\]|\\\\.)*"))*$`);
const DOT_ATOM = "[\\w!#$%&'*+/=?^`{|}~-]+(?:\\.[\\w!#$%&'*+/=?^`{|}~-]+)*";
const ADDRESS = new RegExp(`^(?:${DOT_ATOM}|"(?:[^"\\\\]|\\\\.)*")@(?:${DOT_ATOM}|\\[[^[\\]\\\\]*\\])$`);

/** What keeps `text` from being an IRI reference (RFC 3987 section 2.2), and how to mend it. */
export function iriReferenceFault(text: string): string | undefined {
  const [character] = NOT_IN_IRI.exec(text) ?? [];
  if (character !== undefined) {
    return /\s/.test(character)
      ? 'remove the white space, or write a space as %20'
      : `write ${JSON.stringify(character)} as ${encodeURIComponent(character)}`;
  }
  if (/%(?![\dA-Fa-f]{2})/.test(text)) return 'write "%" as %25';
  if (text.indexOf('#') !== text.lastIndexOf('#')) return 'write the second "#" as %23';
  if (/^[^/?#]*:/.test(text) && !hasScheme(text)) return 'what stands before ":" is not a scheme; write ":" as %3A';
  const [, authority = '', rest = ''] = /^(?:[^:/?#]+:)?(?:\/\/([^/?#]*))?(.*)$/s.exec(text) ?? [];
  if (!AUTHORITY.test(authority)) return 'its host or port is malformed';
  return /[[\]]/.test(rest) ? 'write "[" and "]" as %5B and %5D' : undefined;
}

export function iriFault(text: string): string | undefined {
  return iriReferenceFault(text) ?? (hasScheme(text) ? undefined : 'begin it with a scheme such as https: or tag:');
}

/** RFC 3066 section 2.1. */
export function isLanguageTag(text: string): boolean {
  return /^[A-Za-z]{1,8}(?:-[A-Za-z\d]{1,8})*$/.test(text);
}

/** RFC 2045 section 5.1. */
export function isMediaType(text: string): boolean {
  return MEDIA_TYPE.test(text);
}

/** RFC 2822 section 3.4.1. */
export function isEmailAddress(text: string): boolean {
  return ADDRESS.test(text);
}

/** RFC 3548 section 3, with the white space that RFC 4287 section 4.1.3.3 allows. */
export function isBase64(text: string): boolean {
  const digits = text.replace(/[ \t\r\n]+/g, '');
  return digits.length % 4 === 0 && !/[^A-Za-z\d+/]/.test(digits.replace(/={1,2}$/, ''));
}

/** RFC 4287 section 4.2.7.2. */
export function isRelation(rel: string): boolean {
  return (
    /^[\w.-]+$/.test(rel) || (rel !== '' && (/[:/?#]/.test(rel) ? iriFault(rel) : iriReferenceFault(rel)) === undefined)
  );
}

/** The nearest language tag: `en_US` becomes `en-US`. Empty, for no language, if there is none. */
export function asLanguageTag(text: string): string {
  if (text === '' || isLanguageTag(text)) return text;
  return /^[A-Za-z]{2,8}(?:-[A-Za-z\d]{1,8})*(?![A-Za-z\d])/.exec(text.trim().replaceAll('_', '-'))?.[0] ?? '';
}
