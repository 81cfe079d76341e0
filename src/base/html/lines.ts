import type { ElementContent } from 'hast';
import { BLOCK_ELEMENTS } from './elements.js';
import { elementNode, elementsIn, textIn, textNode } from './tree.js';

const NO_BREAK_SPACE = '\xA0';
const TAB_STOP = 8;

/** A line whose indentation and columns outlast HTML's collapsing of white space. */
export function withKeptSpaces(line: string, isAtStart = true): string {
  if (!/\t| {2}|^ /.test(line)) return line;
  let [spread, ...rest] = line.split('\t') as [string, ...string[]];
  for (const cell of rest) spread += ' '.repeat(TAB_STOP - (spread.length % TAB_STOP)) + cell;
  return spread.replace(/ +/g, (run, at) =>
    at === 0 && isAtStart ? NO_BREAK_SPACE.repeat(run.length) : `${NO_BREAK_SPACE.repeat(run.length - 1)} `,
  );
}

/** Text with a `br` for each of its line breaks. */
export function linesOf(text: string, keepsSpaces: boolean): ElementContent[] {
  return text.split('\n').flatMap((line, index) => {
    const kept = textNode(keepsSpaces ? withKeptSpaces(line, index > 0) : line);
    return index === 0 ? kept : [elementNode('br'), kept];
  });
}

/** Whether it is plain lines that are only labelled HTML, as a podcast's show notes often are. */
export function isPlainLines(nodes: readonly ElementContent[]): boolean {
  if (elementsIn(nodes).some(({ tagName }) => BLOCK_ELEMENTS.has(tagName))) return false;
  // If every line is indented, that is the layout of the XML around it.
  return /\n\S/.test(textIn(nodes).trim());
}
