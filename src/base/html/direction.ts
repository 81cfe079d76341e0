const RIGHT_TO_LEFT =
  /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Syriac}\p{Script=Thaana}\p{Script=Nko}\p{Script=Adlam}]+/gu;
/** The blocks that hold those scripts. This test is far quicker. */
export const mayBeRightToLeft = (text: string): boolean => /[\u0590-\u08FF\uFB1D-\uFEFC\uD803\uD83A\uD83B]/.test(text);
/** Code, addresses and markup are in Latin letters in any language. */
const NO_PROSE = /<(pre|code)\b.*?(?:<\/\1>|$)|<[^<>]*>|&#?\w+;|\bhttps?:\/\/[^\s<]+/gs;

export type Direction = 'rtl' | 'auto';

/** For `dir`. A browser's `auto` goes by the first letter, and this by most of the words. */
export function directionOf(html: string): Direction {
  if (!mayBeRightToLeft(html)) return 'auto';
  const prose = html.replace(NO_PROSE, ' ');
  const otherWords = prose.replace(RIGHT_TO_LEFT, ' ').match(/\p{L}+/gu)?.length ?? 0;
  return (prose.match(RIGHT_TO_LEFT)?.length ?? 0) >= Math.max(otherWords, 1) ? 'rtl' : 'auto';
}
