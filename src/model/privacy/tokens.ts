import { pageKeyOf } from '../links.js';

// A private feed has a token in its address, and nothing marks it as one. These are the shapes that tokens have.

const TOKEN_NAME = /token|secret|passw|auth(?!or)|credential|signature|session|key$|^(pass|pwd?|sig|sid|jwt)$/i;
/** After one of these, as a parameter or a folder, a shorter value counts if it is no word. */
const HINTING_NAME = /^(code|hash|private|token|key|auth|secret)$/i;
/** These name a public channel, however random their values look. */
const PUBLIC_NAME = /^(channel|playlist)_id$|^(channel|public)$/;

const LONG = 16;
const SHORT = 8;
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;

const hasBothCases = (text: string): boolean => /[a-z]/.test(text) && /[A-Z]/.test(text.replace(/\b[A-Z]/g, ''));

/** Text of one letter case changes too seldom to be choppy, so any mix of letters and digits counts. */
const mixesDigits = (text: string): boolean => /\d/.test(text) && /[a-z]/i.test(text) && !hasBothCases(text);

/** In random text, letter case and digits change every two characters or so. Words and years are longer. */
function isChoppy(text: string): boolean {
  const pieces = text.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  const isSlug = pieces.length < 1.5 * text.split(/[^a-z\d]+/i).length;
  return hasBothCases(text) && !isSlug && pieces.join('').length / pieces.length < 3.5;
}

function looksRandom(text: string, shortest: number): boolean {
  if (text.length < shortest) return false;
  const hasLongRun = text.split(/[^a-z\d]/i).some((run) => run.length >= shortest && mixesDigits(run));
  return hasLongRun || UUID.test(text) || isChoppy(text);
}

/** One value in an address: a folder, a file's name less its ending, or a parameter. `whole` has a parameter's name too. */
interface Part {
  value: string;
  whole: string;
  /** A parameter's name, or the folder before. */
  name: string;
  isParameter: boolean;
}

function partsOf({ pathname, search }: URL): Part[] {
  const folders = pathname.replace(/\.[a-z]{2,5}$/i, '').split('/');
  const inPublic = (at: number): boolean => folders.slice(0, at).includes('public');
  return [
    ...folders.map((value, at) => ({
      value,
      whole: value,
      name: inPublic(at) ? 'public' : (folders[at - 1] ?? ''),
      isParameter: false,
    })),
    ...search
      .slice(1)
      .split('&')
      .map((whole) => {
        const [, name = '', value = ''] = /^(?:([^=]*)=(?!=*$))?(.*)$/.exec(whole) ?? [];
        return { value: value.endsWith('=') && !looksRandom(value, LONG) ? '' : value, whole, name, isParameter: true };
      }),
  ].filter(({ value }) => value !== '');
}

const decoded = (text: string): string => new URLSearchParams(`=${text.replaceAll('+', '%2B')}`).get('') ?? text;

function isToken({ value, name, isParameter }: Part): boolean {
  if (PUBLIC_NAME.test(name)) return false;
  return (isParameter && TOKEN_NAME.test(name)) || looksRandom(decoded(value), HINTING_NAME.test(name) ? SHORT : LONG);
}

/**
 * The texts that give the secrets of a feed's address away. What also stands in `homePage` is no secret. If the feed
 * `isKnownPrivate` and nothing has the shape of a token, anything that is no plain word counts.
 */
export function tokensIn(address: string, homePage = '', isKnownPrivate = false): string[] {
  if (!/^https?:/i.test(address) || !URL.canParse(address)) return [];
  const url = new URL(address);
  // Some feeds give their own address as their home page.
  const home = pageKeyOf(homePage) === pageKeyOf(address) ? '' : homePage.toLowerCase();
  const isAtHome = ({ value, whole, name, isParameter }: Part): boolean =>
    value.length > 3 &&
    home.includes(value.toLowerCase()) &&
    !(isParameter && TOKEN_NAME.test(name) && home.includes(whole.toLowerCase()));
  const parts = partsOf(url).filter((part) => !isAtHome(part));
  const shaped = parts.filter(isToken);
  const isOdd = ({ value, isParameter }: Part): boolean =>
    isParameter || (value.length >= 6 && /\d|.[A-Z]/.test(value));
  // A plain word may stand in any link by chance, so it counts only with its name.
  const texts = (shaped.length === 0 && isKnownPrivate ? parts.filter(isOdd) : shaped).flatMap(({ value, whole }) =>
    looksRandom(decoded(value), SHORT) ? [value, decoded(value)] : whole,
  );
  const { username, password } = url;
  return [...new Set([...(username ? [`${username}${password && `:${password}`}@`] : []), ...texts])];
}

const MASK = '***';

/** An address as messages show it. With no token to leave out, it is the whole path that may be the secret. */
export function masked(address: string, tokens: readonly string[]): string {
  if (tokens.length === 0) return address.replace(/^(\w+:\/\/[^/?#]*).+/s, `$1/${MASK}`);
  return tokens.reduce(
    (text, token) => text.replaceAll(token, token.replace(/^([\w-]+=(?!=*$))?.*/s, `$1${MASK}`)),
    address,
  );
}
