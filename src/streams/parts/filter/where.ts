import { AtompipeError, messageOf, quote } from '../../../base/diagnostics.js';
import { loadJsonPath } from '../../../base/lazy.cjs';
import { didYouMean } from '../../../base/nearest.js';
import { meantBy } from '../../../formats/records/advice.js';
import type { Entry } from '../../../model/records.js';
import type { AnyShapeName } from '../../../model/shapes.js';
import { type FieldType, getOwn, SHAPES } from '../../../model/shapes.js';
import type { Sandbox } from './expression.js';
import { compileExpression, nameIn, newSandbox } from './expression.js';
import { checkBrackets, parsePath, type Selector, type Step } from './path.js';

type Test = (entry: Entry) => boolean;

const SCALARS: readonly string[] = ['string', 'trimmed', 'date', 'name', 'number', 'boolean'] satisfies FieldType[];

type OnUnknownField = (message: string) => void;

/** Follows a chain of fields from a value of this type, and gives the type at its end if that is known. */
function typeAfter(start: string | undefined, chain: readonly string[], onUnknown: OnUnknownField): string | undefined {
  return chain.reduce((type, name) => {
    const shape = getOwn<Record<string, FieldType>>(SHAPES, type ?? '');
    if (name === '') return type?.endsWith('[]') ? type.slice(0, -2) : undefined;
    if (shape && !Object.hasOwn(shape, name))
      onUnknown(
        `${type === 'entry' || type === 'extension' ? 'an' : 'a'} ${type} has no field ${quote(name)}${didYouMean(meantBy(name, type as AnyShapeName))}`,
      );
    return getOwn(shape, name);
  }, start);
}

function selectsAny(path: string, json: object, sandbox: Sandbox): boolean {
  try {
    return (loadJsonPath().JSONPath({ path, json, sandbox, wrap: true }) as unknown[]).length > 0;
  } catch (error) {
    const { cause } = error as Error;
    throw cause instanceof AtompipeError ? cause : error;
  }
}

function predicateTest(predicate: string, onUnknown: OnUnknownField): Test {
  const sandbox = newSandbox();
  const { code, chains } = compileExpression(predicate, { sandbox, isInPath: false });
  for (const chain of chains) typeAfter('entry', chain, onUnknown);
  return (entry) => selectsAny(`$[?(${code})]`, [entry], sandbox);
}

/**
 * Follows a path through the table of fields, and throws where it could never select anything. Gives for each step
 * that picks from a list the type of its items.
 */
function checkAgainstShapes(steps: readonly Step[], onUnknown: OnUnknownField): (string | undefined)[] {
  let type: string | undefined = 'entry';
  let last = '$';
  return steps.map(([selector, ...others]) => {
    const isList = type?.endsWith('[]') === true;
    const name = selector?.kind === 'name' ? selector.name : undefined;
    const isNavigation = selector?.kind === 'plain' && /^[.~^@]/.test(selector.text);
    if (isList && name !== undefined && name !== 'length')
      throw new Error(`${last} is a list; write ${last}[*].${name}`);
    if (type && SCALARS.includes(type) && name !== 'length' && !isNavigation) {
      throw new Error(`${last} is a single value; compare it as in @.${last} == "…"`);
    }
    const itemType = isList ? type?.slice(0, -2) : undefined;
    type = others.length > 0 || isNavigation ? undefined : typeAfter(type, [name ?? ''], onUnknown);
    last = name ?? last;
    return itemType;
  });
}

function pathTest(path: string, onUnknown: OnUnknownField): Test {
  const steps = parsePath(path);
  const itemTypes = checkAgainstShapes(steps, onUnknown);
  const sandbox = newSandbox();
  const spell = (selector: Selector, index: number): string => {
    if (selector.kind === 'plain') return /^[.~^@]/.test(selector.text) ? selector.text : `[${selector.text}]`;
    if (selector.kind === 'name') return `[(${nameIn(sandbox, `\`${selector.name}`)})]`;
    const { code, fields, chains } = compileExpression(selector.code, {
      sandbox,
      isInPath: true,
      isForAnyType: !itemTypes[index],
    });
    for (const chain of selector.kind === 'filter' ? chains : []) typeAfter(itemTypes[index], chain, onUnknown);
    if (index === 0 && selector.kind === 'filter' && fields.some((field) => Object.hasOwn(SHAPES.entry, field))) {
      throw new Error(`$[?…] tests the entry's fields one by one; to test the entry, write only ${selector.code}`);
    }
    return selector.kind === 'filter' ? `[?(${code})]` : `[(${code})]`;
  };
  const paths = steps.reduce(
    (starts, step, index) =>
      step.map((selector) => spell(selector, index)).flatMap((end) => starts.map((start) => start + end)),
    ['$'],
  );
  return (entry) => paths.some((path) => selectsAny(path, entry, sandbox));
}

/** `$…` holds if it selects something; anything else is a predicate on `@`. */
export function whereTest(expression: string, onUnknown: OnUnknownField): Test {
  const messages = new Set<string>();
  const test = compiled(expression, (message) => messages.add(message));
  for (const message of messages) onUnknown(message);
  return test;
}

function compiled(expression: string, onUnknown: OnUnknownField): Test {
  try {
    const text = expression.trim();
    checkBrackets(text);
    return text.startsWith('$') ? pathTest(text, onUnknown) : predicateTest(text, onUnknown);
  } catch (error) {
    throw new AtompipeError('usage', `bad expression ${quote(expression)}: ${messageOf(error)}`);
  }
}
