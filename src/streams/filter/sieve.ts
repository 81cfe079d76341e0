// Most entries of a large file do not have the word that is looked for, and their bytes show that without a parser. A
// sieve may let through an entry that does not match, but never holds back one that does.

/** `bytes` is XML in the layout of our own writer, with a character for each byte of UTF-8. */
export type Sieve = (bytes: string) => boolean;

/** A shorter word is in nearly every entry. */
const SHORTEST_WORD = 3;
/** These stand for no letter that they are written with. */
const PLAIN_ESCAPE = /\\[bBdDsSwW\W]/g;
/** What can give an ASCII letter or digit, besides itself: a reference to one, the two letters that fold to k and s, and what is invisible. */
const DISGUISED =
  /&amp;(?:#0*(?:4[89]|5\d|6[5-9]|[7-9]\d|1[0-2]\d|383|8490)(?!\d)|#x0*(?:[3-7][\da-f]|17f|212a)(?![\da-f])|fjlig|shy|ZeroWidth|NoBreak|Negative|#0*(?:173|8203|8288|65279)|#x0*(?:ad|200b|2060|feff))/i;
/** Those two letters, and the invisible characters that may stand within a word. */
const FOLDED = ['\xE2\x84\xAA', '\xC5\xBF', '\xC2\xAD', '\xE2\x80\x8B', '\xE2\x81\xA0', '\xEF\xBB\xBF'];

/** For each alternative of a pattern, a word that every match has; undefined if one has none, or is hard to read. */
function wordsOf({ source, flags }: RegExp): string[] | undefined {
  let plain = source.replace(/\\./g, (each) => each.replace(PLAIN_ESCAPE, '.'));
  if (plain.includes('\\') || flags.includes('v')) return undefined;
  plain = plain.replace(/\[[^\]]*\]/g, '.');
  for (let before = ''; before !== plain; plain = plain.replace(/\([^()]*\)/g, '.')) before = plain;
  const words = plain
    .replace(/.(?:[?*]|\{[^}]*\})/g, '.')
    .split('|')
    .map((alternative) => alternative.split(/[^a-z\d]+/i).reduce((a, b) => (b.length > a.length ? b : a)));
  return words.every((word) => word.length >= SHORTEST_WORD) ? words : undefined;
}

function sieveForWord(word: string): Sieve {
  const cuts = Array.from({ length: word.length - 1 }, (_, index) => index + 1);
  const whole = new RegExp(word, 'i');
  // Markup may stand within the word, as in `<b>Z</b>ebra`, but not the end of a line, as after a date.
  const beforeTag = new RegExp(`(?:${cuts.map((cut) => word.slice(0, cut)).join('|')})(?:<(?!/\\w+>\\n)|&lt;)`, 'i');
  const afterTag = new RegExp(`(?:>|&gt;)(?:${cuts.map((cut) => word.slice(cut)).join('|')})`, 'i');
  return (bytes) => whole.test(bytes) || (afterTag.test(bytes) && beforeTag.test(bytes));
}

/** For patterns that are tried on an entry's texts without their markup. Undefined if nothing can be held back. */
export function sieveFor(patterns: readonly RegExp[]): Sieve | undefined {
  const words = patterns.map(wordsOf);
  if (!words.every((each) => each !== undefined)) return undefined;
  const sieves = words.flat().map(sieveForWord);
  return (bytes) =>
    sieves.some((sieve) => sieve(bytes)) || DISGUISED.test(bytes) || FOLDED.some((letter) => bytes.includes(letter));
}
