import { AtompipeError, messageOf, quote } from '../../../base/diagnostics.js';
import { loadJsonPath } from '../../../base/lazy.js';
import { didYouMean, nearMiss } from '../../../base/nearest.js';

/** The variables of jsonpath-plus: `_$_v` is `@`, `_$_root` is `@root`, and so on. */
export type Variables = Record<string, unknown>;

export interface Expression {
  evaluate(variables: Variables): unknown;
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

interface Script {
  ast: Node;
  runInNewContext(variables: Variables): unknown;
}

export const SUBJECT = '_$_v';
export const ROOT = '_$_root';
export const LITERAL = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?<=(?:^|[(,=!&|?:])\s*)/(?:[^/\\[]|\\.|\[(?:[^\]\\]|\\.)*\])+/`;
const LITERAL_OR_VARIABLE = new RegExp(
  `${LITERAL}|@(root|parentProperty|parent|property|path)?(?![\\w$])|(?<![\\w$])\\$(?![\\w$])`,
  'g',
);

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
function helpers(complain: (problem: string) => undefined): Variables {
  return {
    member(owner: unknown, key: unknown): unknown {
      if (owner === undefined || owner === null) return undefined;
      const isSequence = Array.isArray(owner) || typeof owner === 'string';
      if (isSequence && typeof key === 'number') return owner.at(key);
      if (Object.hasOwn(owner, String(key))) return (owner as Variables)[String(key)];
      if (typeof owner === 'object' && !isSequence) return undefined;
      if (Array.isArray(owner) && /^\d+$/.test(String(key))) return undefined;
      return complain(
        `${describe(owner)} has no field ${quote(String(key))}${Array.isArray(owner) ? '; take an item with [0], or search with a path such as $.links[?(…)]' : ''}`,
      );
    },
    call(owner: unknown, name: string, ...values: unknown[]): unknown {
      if (owner === undefined || owner === null || values.includes(undefined)) return undefined;
      const method = (owner as Variables)[name];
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

const literal = (value: unknown): Node => ({ type: 'Literal', value });
const helperCall = (name: string, ...values: Node[]): Node => ({
  type: 'CallExpression',
  callee: { type: 'Identifier', name },
  arguments: values,
});

function chainOf({ type, name, object, property, computed }: Node): string[] | undefined {
  if (type !== 'MemberExpression') return name === SUBJECT ? [] : undefined;
  const key = computed ? property?.value : property?.name;
  return object && chainOf(object)?.concat(typeof key === 'string' ? key : '');
}

/** Checks a syntax tree, and routes its fields and methods through the helpers. */
class Rewriter {
  readonly fields: string[] = [];
  readonly chains: string[][] = [];
  usesVariable = false;

  constructor(private readonly variables: readonly string[]) {}

  rewrite(node: Node | undefined): Node {
    switch (node?.type) {
      case 'Literal':
        return node;
      case 'Identifier':
        return this.#variable(node);
      case 'MemberExpression':
        if (node.object?.name === SUBJECT && !node.computed) this.fields.push(node.property?.name ?? '');
        this.chains.push(chainOf(node) ?? []);
        return helperCall(
          'member',
          this.rewrite(node.object),
          node.computed ? this.rewrite(node.property) : literal(node.property?.name),
        );
      case 'CallExpression':
        return this.#call(node);
      case 'BinaryExpression':
        return { ...node, left: this.#operand(node.left, node), right: this.#operand(node.right, node) };
      case 'UnaryExpression':
        return { ...node, argument: this.rewrite(node.argument) };
      case 'ArrayExpression':
        return { ...node, elements: node.elements?.map((element) => this.rewrite(element)) };
      case 'ConditionalExpression':
        return {
          ...node,
          test: this.rewrite(node.test),
          consequent: this.rewrite(node.consequent),
          alternate: this.rewrite(node.alternate),
        };
      case 'AssignmentExpression':
        throw new Error('"=" assigns; compare with "=="');
      default:
        throw new Error('it is not one expression');
    }
  }

  #variable(node: Node): Node {
    const { name = '' } = node;
    this.usesVariable = true;
    if (this.variables.includes(name)) return node;
    if (name.startsWith('_$_')) throw new Error(`@${name.slice(3)} means something only in a path`);
    throw new Error(`"${name}" is not defined; a field is written @.${name}, and text "${name}"`);
  }

  #call({ callee, arguments: values = [] }: Node): Node {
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
    return helperCall(
      'call',
      this.rewrite(callee.object),
      literal(name),
      ...values.map((value) => this.rewrite(value)),
    );
  }

  #operand(operand: Node | undefined, { operator = '', left, right }: Node): Node {
    if (operator === '|' || operator === '&') throw new Error(`write "${operator}${operator}" for "${operator}"`);
    const other = operand === left ? right : left;
    const isEquality = /^[!=]==?$/.test(operator);
    if (isEquality && other?.value instanceof RegExp)
      throw new Error('nothing equals a regular expression; write @.title.match(/…/)');
    const rewritten = this.rewrite(operand);
    return isEquality && typeof other?.value === 'string' && other.value !== ''
      ? helperCall('comparable', rewritten)
      : rewritten;
  }
}

export interface ExpressionOptions {
  variables: readonly string[];
  /** It is tried on values of every type, so a value of the wrong type is no mistake, only no match. */
  isForAnyType?: boolean;
}

/** Compiles an expression for the safe evaluator of jsonpath-plus. Throws an Error that says what to write. */
export function compileExpression(text: string, { variables, isForAnyType }: ExpressionOptions): Expression {
  const { safeVm } = loadJsonPath().JSONPath.prototype as { safeVm: { Script: new (code: string) => Script } };
  const code = text.replace(LITERAL_OR_VARIABLE, (found, name = 'v') =>
    found === '$' ? ROOT : found[0] === '@' ? `_$_${name}` : found,
  );
  const rewriter = new Rewriter(variables);
  let script: Script;
  try {
    script = new safeVm.Script(code);
    script.ast = rewriter.rewrite(script.ast);
  } catch (error) {
    const bare = text
      .replace(new RegExp(LITERAL, 'g'), '""')
      .replace(/@(root|parentProperty|parent|property|path)\b/g, '@');
    for (const [pattern, hint] of SYNTAX_HINTS) {
      const found = pattern.exec(bare);
      if (found) throw new Error(hint(found));
    }
    // jsep counts the characters of the code, not of what was typed.
    throw new Error(messageOf(error).replace(/ at character \d+$/, ''));
  }
  if (!rewriter.usesVariable) throw new Error('it does not look at the entry; a field is written @.title');
  const functions = helpers(isForAnyType ? () => undefined : misuse);
  return {
    evaluate: (given) => script.runInNewContext({ ...given, ...functions }),
    fields: rewriter.fields,
    chains: rewriter.chains,
  };
}
