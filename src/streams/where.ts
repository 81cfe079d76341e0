import { AtompipeError, messageOf, quote } from '../diagnostics.js';
import { loadJsonPath } from '../lazy.js';
import type { Entry } from '../model/records.js';

type Test = (entry: Entry) => boolean;

interface Script {
  ast: unknown;
  runInNewContext(variables: object): unknown;
}

const SUBJECT = '_$_v';
const LITERAL = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?<=(?:^|[(,=!&|?:])\s*)/(?:[^/\\[]|\\.|\[(?:[^\]\\]|\\.)*\])+/`;
const LITERAL_OR_AT = new RegExp(`${LITERAL}|@(?:root|parentProperty|parent|property|path)?`, 'g');
const PLAIN_PATH = /^\$(?:\.\.?(?:[^\s.[\]()=<>!&|'"]+|(?=\[))|\[\]|[~^])*$/;

/** The first name that the expression uses and nothing defines. It would fail on every entry, as if none matched. */
function unknownName(node: unknown): string | undefined {
  if (typeof node !== 'object' || node === null) return undefined;
  const { type, name, computed, object } = node as Record<string, unknown>;
  if (type === 'Identifier') return name === SUBJECT ? undefined : String(name);
  if (type === 'MemberExpression' && !computed) return unknownName(object);
  return Object.values(node).map(unknownName).find(Boolean);
}

function compile(predicate: string): Script {
  const { safeVm } = loadJsonPath().JSONPath.prototype as { safeVm: { Script: new (code: string) => Script } };
  const script = new safeVm.Script(predicate.replace(LITERAL_OR_AT, (found) => (found[0] === '@' ? SUBJECT : found)));
  const { type } = script.ast as { type: string };
  if (type === 'Compound') throw new Error('it is not one expression');
  if (type === 'AssignmentExpression') throw new Error('"=" assigns; compare with "=="');
  const name = unknownName(script.ast);
  if (name) throw new Error(`"${name}" is not defined; a field is written @.${name}`);
  return script;
}

function predicateTest(predicate: string): Test {
  const script = compile(predicate);
  return (entry) => {
    try {
      return Boolean(script.runInNewContext({ [SUBJECT]: entry }));
    } catch {
      // A missing field is no match.
      return false;
    }
  };
}

function pathTest(path: string): Test {
  const { JSONPath } = loadJsonPath();
  // jsonpath-plus reads a malformed path as one that selects nothing, so the check is ours.
  let outline = path.replace(new RegExp(LITERAL, 'g'), '0');
  for (let before = ''; before !== outline; ) {
    before = outline;
    outline = outline.replace(/\([^()]*\)/g, '0').replace(/\[[^[\]()]+\]/g, '\0');
  }
  if (!PLAIN_PATH.test(outline.replaceAll('\0', '[]')))
    throw new Error('it is not a path; a comparison begins with @, not $');
  for (const step of JSONPath.toPathArray(path)) {
    const code = /^\??\((.*)\)$/s.exec(step)?.[1];
    if (code !== undefined) compile(code);
  }
  return (json) => (JSONPath({ path, json, eval: 'safe', ignoreEvalErrors: true, wrap: true }) as unknown[]).length > 0;
}

/** `$…` holds if it selects something; anything else is a predicate on `@`. */
export function whereTest(expression: string): Test {
  try {
    const text = expression.trim();
    return text.startsWith('$') ? pathTest(text) : predicateTest(text);
  } catch (error) {
    throw new AtompipeError('usage', `bad expression ${quote(expression)}: ${messageOf(error)}`);
  }
}
