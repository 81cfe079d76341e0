import { quote } from '../../../base/diagnostics.js';
import { LITERAL } from './expression.js';

export type Selector =
  | { kind: 'name'; name: string }
  | { kind: 'filter' | 'computed'; code: string }
  /** In the form that jsonpath-plus reads as it is meant: a wildcard, an index, a slice, `..`, `^`, `~` or a type test. */
  | { kind: 'plain'; text: string };

/** Any of its selectors may match. */
export type Step = Selector[];

const CLOSERS: Record<string, string> = { '(': ')', '[': ']' };
const TOKEN = new RegExp(`${LITERAL}|[^]`, 'g');
const NAME = /^[^\s.[\]()=<>!&|'"~^*,@?]+/;
const TYPE_TEST = /^\.?(@(?:scalar|boolean|string|integer|number|object|array|null)\(\))/;

/** Throws if a bracket or a quotation mark is not closed. */
export function checkBrackets(text: string): void {
  const open: string[] = [];
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '"' || token === "'") throw new Error(`a ${token} is never closed`);
    if (token === '(' || token === '[') open.push(token);
    else if (token === ')' || token === ']') {
      const opener = open.pop();
      if (opener === undefined) throw new Error(`"${token}" closes no bracket`);
      if (CLOSERS[opener] !== token)
        throw new Error(`the bracket "${opener}" is never closed; add "${CLOSERS[opener]}"`);
    }
  }
  const opener = open.pop();
  if (opener) throw new Error(`the bracket "${opener}" is never closed; add "${CLOSERS[opener]}"`);
}

/** What stands between the commas of the bracket that `text` begins with, and the bracket's length. */
function bracketed(text: string): { parts: string[]; length: number } {
  const parts = [''];
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if ((token === ')' || token === ']') && --depth === 0) return { parts, length: index + 1 };
    if (token === ',' && depth === 1) parts.push('');
    else if (depth > 0) parts[parts.length - 1] += token;
    if (token === '(' || token === '[') depth++;
  }
  return { parts, length: text.length };
}

function unquoted(text: string): string {
  const escapes: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
  return text
    .slice(1, -1)
    .replace(/\\(?:u([\da-f]{4})|(.))/gis, (_, code: string | undefined, character: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (escapes[character] ?? character),
    );
}

function selectorOf(text: string): Selector {
  if (text.startsWith('?')) return { kind: 'filter', code: text.slice(1) };
  if (text.startsWith('(')) return { kind: 'computed', code: text };
  if (/^("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')$/s.test(text)) return { kind: 'name', name: unquoted(text) };
  // jsonpath-plus counts from the end only in a slice.
  if (/^-[1-9]\d*$/.test(text)) return { kind: 'plain', text: `${text}:${Number(text) + 1 || ''}` };
  const tight = text.replace(/\s*:\s*/g, ':');
  if (/^(\*|0|[1-9]\d*|(-?\d+)?:(-?\d+)?(:(-?\d+)?)?)$/.test(tight)) return { kind: 'plain', text: tight };
  if (/^[A-Za-z_][\w:-]*$/.test(text)) return { kind: 'name', name: text };
  if (text === '') throw new Error('[] selects nothing; write [*] for every item');
  throw new Error(
    text.includes('@') ? `a filter is written [?(${text})]` : `${quote(text)} is no index, slice or name`,
  );
}

/** Reads a path by RFC 9535, and with the additions of jsonpath-plus, which would take a malformed one for no match. */
export function parsePath(path: string): Step[] {
  const steps: Step[] = [];
  let rest = path.slice(1);
  const take = (length: number, ...step: Selector[]): void => {
    steps.push(step);
    rest = rest.slice(length).trimStart();
  };
  while (rest !== '') {
    const [typeTest, type = ''] = TYPE_TEST.exec(rest) ?? [];
    const name = rest.startsWith('.') ? NAME.exec(rest.slice(1))?.[0] : undefined;
    if (/^\.\.[^.\s]/.test(rest)) take(1, { kind: 'plain', text: '..' });
    else if (rest.startsWith('.[')) rest = rest.slice(1);
    else if (rest.startsWith('.*')) take(2, { kind: 'plain', text: '*' });
    else if (typeTest) take(typeTest.length, { kind: 'plain', text: type });
    else if (name) take(name.length + 1, /^\d+$/.test(name) ? selectorOf(name) : { kind: 'name', name });
    else if (/^[~^]/.test(rest)) take(1, { kind: 'plain', text: rest.charAt(0) });
    else if (rest.startsWith('[')) {
      const { parts, length } = bracketed(rest);
      take(length, ...parts.map((part) => selectorOf(part.trim())));
    } else throw new Error(`it is not a path from ${quote(rest)} on; a comparison begins with @, not $`);
  }
  return steps;
}
