import { QUALIFIED_NAME, skipSpace } from './characters.js';

export interface LooseAttribute {
  name: string;
  value: string;
  valueStart: number;
}

export interface LooseTag {
  name: string;
  attributes: LooseAttribute[];
  kind: 'start' | 'end' | 'empty';
  end: number;
  /** An attribute lacked its quotes, its value or the space before it. */
  sloppy: boolean;
}

const NAME = new RegExp(QUALIFIED_NAME, 'y');
const UNQUOTED_VALUE = /(?:[^\s<>/]|\/(?!>))*/y;

function matchAt(pattern: RegExp, text: string, index: number): string {
  pattern.lastIndex = index;
  return pattern.exec(text)?.[0] ?? '';
}

/**
 * Reads the tag at `start` as HTML would. Gives 'text' where `<` begins no tag, and 'incomplete' where only more
 * input can tell. `fence` is an end tag that no attribute value reaches over, so a lost quote does little harm.
 */
export function readLooseTag(text: string, start: number, fence: string): LooseTag | 'text' | 'incomplete' {
  const isEnd = text[start + 1] === '/';
  let index = start + (isEnd ? 2 : 1);
  const name = matchAt(NAME, text, index);
  const giveUp = (): 'text' | 'incomplete' => (index + 1 >= text.length ? 'incomplete' : 'text');
  if (name === '') return giveUp();
  const tag: LooseTag = { name, attributes: [], kind: isEnd ? 'end' : 'start', end: 0, sloppy: false };
  index += name.length;
  for (;;) {
    const spaced = skipSpace(text, index) > index;
    index = skipSpace(text, index);
    if (text[index] === '>') return { ...tag, end: index + 1 };
    if (!isEnd && text.startsWith('/>', index)) return { ...tag, kind: 'empty', end: index + 2 };
    const attribute = { name: matchAt(NAME, text, index), value: '', valueStart: index };
    if (isEnd || attribute.name === '') return giveUp();
    tag.attributes.push(attribute);
    tag.sloppy ||= !spaced;
    index += attribute.name.length;
    if (text[skipSpace(text, index)] !== '=') {
      tag.sloppy = true;
      continue;
    }
    index = skipSpace(text, skipSpace(text, index) + 1);
    const quote = text[index];
    if (quote === '"' || quote === "'") {
      const close = text.indexOf(quote, index + 1);
      attribute.valueStart = index + 1;
      attribute.value = text.slice(index + 1, close === -1 ? undefined : close);
      if (attribute.value.includes(fence)) return 'text';
      if (close === -1) return 'incomplete';
      index = close + 1;
    } else {
      attribute.valueStart = index;
      attribute.value = matchAt(UNQUOTED_VALUE, text, index);
      tag.sloppy = true;
      index += attribute.value.length;
    }
  }
}
