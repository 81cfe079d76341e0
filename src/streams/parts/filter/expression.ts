import { AtompipeError, messageOf, quote } from '../../../base/diagnostics.js';
import { loadJsep, loadJsepRegex } from '../../../base/lazy.cjs';
import { didYouMean, nearMiss } from '../../../base/nearest.js';
import { once } from '../../../base/once.js';

// jsonpath-plus evaluates an expression, and throws where a field is missing. So the expression is parsed first, checked, and
// spelt again with helpers that give undefined there.

/** The helpers and the literal values that the spelt expressions name. */
export type Sandbox = Record<string, unknown>;

export interface Expression {
  /** For jsonpath-plus. It holds no literal, so that nothing in one can confuse the reading of a path. */
  code: string;
  /** The fields that it asks of `@`. */
  fields: string[];
  /** Each chain of fields from `@`, such as `source.title`. An index is empty. */
  chains: string[][];
}

/** A node of jsep's syntax tree. */
interface Node {
  type: string;
  name?: string;
  value?: unknown;
  operator?: string;
  computed?: boolean;
  object?: Node;
  property?: Node;
  callee?: Node;
  arguments?: Node[];
  elements?: Node[];
  left?: Node;
  right?: Node;
  argument?: Node;
  test?: Node;
  consequent?: Node;
  alternate?: Node;
}

const SUBJECT = '@';
const PATH_VARIABLES = ['@parent', '@parentProperty', '@property', '@path'];

export const LITERAL = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?<=(?:^|[(,=!&|?:])\s*)/(?:[^/\\[]|\\.|\[(?:[^\]\\]|\\.)*\])+/`;
/** Those of strings, lists, numbers and regular expressions that change nothing and take no function. */
const METHODS = (
  'includes startsWith endsWith match search test exec indexOf lastIndexOf at charAt charCodeAt codePointAt slice substring ' +
  'substr split join concat flat replace replaceAll trim trimStart trimEnd padStart padEnd repeat normalize toLowerCase ' +
  'toUpperCase toLocaleLowerCase toLocaleUpperCase localeCompare toString toFixed valueOf hasOwnProperty'
).split(' ');

const METHOD_HINTS: Record<string, string> = {
  contains: 'write includes',
  matches: 'write match',
  length: 'write .length without brackets',
  ...Object.fromEntries(
    ['some', 'any', 'find', 'filter', 'every', 'map'].map((name) => [name, 'search a list with $.links[?(…)]']),
  ),
};

/** What people bring from jq, SQL and other JSONPaths, tried on the text without its literals. */
const SYNTAX_HINTS: [RegExp, (found: RegExpExecArray) => string][] = [
  [/(?:^|[\s(!&|=<>,])\.([A-Za-z]\w*)/, ([, name]) => `a field is written @.${name}`],
  [/@([A-Za-z]\w*)/, ([, name]) => `a field is written @.${name}`],
  [/=>/, () => 'it takes no functions; search a list with $.links[?(…)]'],
  [/[^=!<>]=[^=~]/, () => '"=" assigns; compare with "=="'],
  [/=~/, () => 'match with @.title.match(/…/)'],
  [/\[\s*[?*]|\.[.*]/, () => 'filters, * and .. belong in a path, such as $.links[?(@.rel == "via")]'],
  [/\s(and|or|not)\s/i, () => 'write && for and, || for or, ! for not'],
  [/\w:\w/, () => 'write a name with a colon as ["dc:creator"]'],
];

/** A mistake that shows only on a value, such as asking a list for a field. */
function misuse(problem: string): never {
  throw new AtompipeError('usage', `bad expression: ${problem}`);
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value ? `an object (with ${Object.keys(value).join(', ')})` : `a ${typeof value}`;
}

/** What the rewritten expression calls. A missing value gives undefined, where JavaScript would throw. */
function helpers(complain: (problem: string) => undefined): Sandbox {
  return {
    member(owner: unknown, key: unknown): unknown {
      if (owner === undefined || owner === null) return undefined;
      const isSequence = Array.isArray(owner) || typeof owner === 'string';
      if (isSequence && typeof key === 'number') return owner.at(key);
      if (Object.hasOwn(owner, String(key))) return (owner as Sandbox)[String(key)];
      if (typeof owner === 'object' && !isSequence) return undefined;
      if (Array.isArray(owner) && /^\d+$/.test(String(key))) return undefined;
      return complain(
        `${describe(owner)} has no field ${quote(String(key))}${Array.isArray(owner) ? '; take an item with [0], or search with a path such as $.links[?(…)]' : ''}`,
      );
    },
    call(owner: unknown, name: string, ...values: unknown[]): unknown {
      if (owner === undefined || owner === null || values.includes(undefined)) return undefined;
      const method = (owner as Sandbox)[name];
      if (typeof method !== 'function') return complain(`${describe(owner)} has no method ${name}`);
      if (Array.isArray(owner) && typeof owner[0] === 'object' && typeof values[0] === 'string' && name !== 'join') {
        return complain(
          `each item of this list is ${describe(owner[0])}, never a string; search it with a path such as $.categories[?(@.term == "…")]`,
        );
      }
      // With the g flag, it would go on from where it stopped in the entry before.
      if (owner instanceof RegExp) owner.lastIndex = 0;
      try {
        return method.apply(owner, values);
      } catch (error) {
        return complain(messageOf(error));
      }
    },
    comparable(value: unknown): unknown {
      const isObject =
        typeof value === 'object' && value !== null && (!Array.isArray(value) || typeof value[0] === 'object');
      return isObject ? complain(`${describe(value)} never equals a string; name one of its fields`) : value;
    },
  };
}

export function newSandbox(): Sandbox {
  const list = (...values: unknown[]): unknown[] => values;
  return { strict: helpers(misuse), lax: helpers(() => undefined), list };
}

/** Puts a value into the sandbox, and gives its name there. */
export function nameIn(sandbox: Sandbox, value: unknown): string {
  const name = `value${Object.keys(sandbox).length}`;
  sandbox[name] = value;
  return name;
}

const literal = (value: unknown): Node => ({ type: 'Literal', value });

function chainOf({ type, name, object, property, computed }: Node): string[] | undefined {
  if (type !== 'MemberExpression') return name === SUBJECT ? [] : undefined;
  const key = computed ? property?.value : property?.name;
  return object && chainOf(object)?.concat(typeof key === 'string' ? key : '');
}

/** Checks a syntax tree, and spells it with its fields and methods routed through the helpers. */
class Speller {
  readonly fields: string[] = [];
  readonly chains: string[][] = [];
  usesVariable = false;

  constructor(private readonly options: ExpressionOptions) {}

  spell(node: Node | undefined): string {
    switch (node?.type) {
      case 'Literal':
        return nameIn(this.options.sandbox, node.value);
      case 'Identifier':
        return this.#variable(node);
      case 'MemberExpression':
        if (node.object?.name === SUBJECT && !node.computed) this.fields.push(node.property?.name ?? '');
        this.chains.push(chainOf(node) ?? []);
        return this.#helper('member', node.object, node.computed ? node.property : literal(node.property?.name));
      case 'CallExpression':
        return this.#call(node);
      case 'BinaryExpression':
        return `(${this.#operand(node.left, node)} ${node.operator} ${this.#operand(node.right, node)})`;
      case 'UnaryExpression':
        return `(${node.operator} ${this.spell(node.argument)})`;
      case 'ArrayExpression':
        return `list(${node.elements?.map((element) => this.spell(element)).join()})`;
      case 'ConditionalExpression':
        return `(${this.spell(node.test)} ? ${this.spell(node.consequent)} : ${this.spell(node.alternate)})`;
      default:
        throw new Error('it is not one expression');
    }
  }

  #helper(name: string, ...values: (Node | undefined)[]): string {
    return `${this.options.isForAnyType ? 'lax' : 'strict'}.${name}(${values.map((value) => this.spell(value)).join()})`;
  }

  #variable({ name = '' }: Node): string {
    this.usesVariable = true;
    if (name === '$' || name === '@root') return this.options.isInPath ? '@root ' : '@ ';
    if (name === SUBJECT || (this.options.isInPath && PATH_VARIABLES.includes(name))) return `${name} `;
    if (PATH_VARIABLES.includes(name)) throw new Error(`${name} means something only in a path`);
    throw new Error(`"${name}" is not defined; a field is written @.${name}, and text "${name}"`);
  }

  #call({ callee, arguments: values = [] }: Node): string {
    if (callee?.type !== 'MemberExpression') {
      throw new Error(
        `there is no function ${callee?.name ?? 'here'}; use fields and methods, as in @.links.length or @.title.match(/…/)`,
      );
    }
    const name = String(callee.computed ? callee.property?.value : callee.property?.name);
    if (!METHODS.includes(name)) {
      const hint = Object.hasOwn(METHOD_HINTS, name) ? `; ${METHOD_HINTS[name]}` : didYouMean(nearMiss(name, METHODS));
      throw new Error(`there is no method ${name}${hint}`);
    }
    return this.#helper('call', callee.object, literal(name), ...values);
  }

  #operand(operand: Node | undefined, { operator = '', left, right }: Node): string {
    if (operator === '|' || operator === '&') throw new Error(`write "${operator}${operator}" for "${operator}"`);
    const other = operand === left ? right : left;
    const isEquality = /^[!=]==?$/.test(operator);
    if (isEquality && other?.value instanceof RegExp)
      throw new Error('nothing equals a regular expression; write @.title.match(/…/)');
    return isEquality && typeof other?.value === 'string' && other.value !== ''
      ? this.#helper('comparable', operand)
      : this.spell(operand);
  }
}

export interface ExpressionOptions {
  sandbox: Sandbox;
  isInPath: boolean;
  /** It is tried on values of every type, so a value of the wrong type is no mistake, only no match. */
  isForAnyType?: boolean;
}

const parser = once(() => {
  const jsep = loadJsep();
  jsep.plugins.register(loadJsepRegex());
  jsep.addIdentifierChar('@');
  jsep.addUnaryOp('typeof');
  jsep.addLiteral('undefined', undefined);
  return jsep;
});

/** Throws an Error that says what to write. */
export function compileExpression(text: string, options: ExpressionOptions): Expression {
  const speller = new Speller(options);
  let code: string;
  try {
    code = speller.spell(parser()(text));
  } catch (error) {
    const bare = text
      .replace(new RegExp(LITERAL, 'g'), '""')
      .replace(/@(root|parentProperty|parent|property|path)\b/g, '@');
    for (const [pattern, hint] of SYNTAX_HINTS) {
      const found = pattern.exec(bare);
      if (found) throw new Error(hint(found));
    }
    throw error;
  }
  if (!speller.usesVariable) throw new Error('it does not look at the entry; a field is written @.title');
  return { code, fields: speller.fields, chains: speller.chains };
}
