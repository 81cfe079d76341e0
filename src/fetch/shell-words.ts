import { usageError } from '../base/diagnostics.js';

const PART = /(?:^|\s+)#.*|\s+|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|(.)/gsy;

/** A line split as a POSIX shell would split it. Nothing is expanded, and nothing is run. */
export function shellWords(line: string): string[] {
  const words: string[] = [];
  let isInWord = false;
  for (const [, single, double, escaped, plain, stray] of line.matchAll(PART)) {
    if (stray !== undefined)
      throw usageError(stray === '\\' ? 'the line ends in a backslash' : `a ${stray} is never closed`);
    const text = single ?? double?.replace(/\\([$`"\\])/g, '$1') ?? escaped ?? plain;
    if (text !== undefined) words.push((isInWord ? words.pop() : '') + text);
    isInWord = text !== undefined;
  }
  return words;
}
