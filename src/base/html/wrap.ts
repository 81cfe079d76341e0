import { loadStringWidth } from '../lazy.cjs';
import { once } from '../once.js';

/** What a line begins with as part of a quotation or list. */
const LINE_START = /^(?:[ \xA0]*(?:> |\* |(?:\d+|[ivxlcdm]+|[a-z])\. ))*[ \xA0]*/i;
const WIDE = '\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}ー';
/** No line begins with the first of these, or ends with the second. */
const CLOSING = '、。，．！？：；）」』】》〉”’…ー々ゃゅょっャュョッ';
const OPENING = '（「『【《〈“‘';
/** Chinese and Japanese break between any two characters; other text at spaces. */
const piecePattern = once(
  () => new RegExp(`( *)([${OPENING}]*(?:[${WIDE}]\\p{M}*|[^ ${WIDE}${CLOSING}${OPENING}]+)[${CLOSING}]*|[^ ])`, 'gu'),
);
const widePattern = once(() => new RegExp(`[${WIDE}、。，！？：；）」』】》〉（「『【《〈]`, 'u'));

function widthOf(text: string): number {
  return /^[ -~\xA0-\u024F\u2010-\u2027]*$/.test(text) ? text.length : loadStringWidth().default(text);
}

function* wordsIn(text: string): Iterable<[space: string, word: string]> {
  let [space, word] = ['', ''];
  for (const [, before = '', piece = ''] of text.matchAll(piecePattern())) {
    // An address is never broken, whatever its letters.
    const mayBreak =
      before !== '' || (!word.includes('://') && (widePattern().test(piece) || widePattern().test(word.slice(-2))));
    if (mayBreak && word !== '') yield [space, word];
    [space, word] = mayBreak ? [before, piece] : [space, word + piece];
  }
  if (word !== '') yield [space, word];
}

/** One line as lines of at most `width` columns of a terminal, where its words allow. They keep its indentation. */
export function wrapped(line: string, width: number): string {
  if (line.length <= width / 2 || (line.length <= width && widthOf(line) <= width)) return line;
  const start = LINE_START.exec(line.slice(0, width / 2))?.[0] ?? '';
  const indent = start.replace(/[^>]/g, ' ');
  let [text, column] = [start, start.length];
  for (const [space, word] of wordsIn(line.slice(start.length))) {
    const size = widthOf(word);
    const fits = column === start.length || column + space.length + size <= width;
    text += fits ? space + word : `\n${indent}${word}`;
    column = fits ? column + space.length + size : indent.length + size;
  }
  return text;
}
