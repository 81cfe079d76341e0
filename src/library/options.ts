// What a program passes as options, to what the stages take.
import { quote, usageError } from '../base/diagnostics.js';
import { isIterable, type WarningOptions } from '../model/options.js';
import { nearMiss } from '../base/nearest.js';

type Given = Record<string, unknown>;

/** Gives the option that a value stands for, and its value there. */
export type Conversion = (value: unknown, given: Given) => [name: string, value: unknown];

/** Every option of a function: true if it is taken as it is. */
export type OptionTable<Options> = Record<Exclude<keyof Options, 'onWarning'>, true | Conversion>;

export type OneOrMore<Value> = Value | readonly Value[];

const listOf = (value: unknown): unknown[] => (isIterable(value) ? [...(value as Iterable<unknown>)] : [value]);

/** For a flag that can be repeated. */
export const repeated =
  (name: string, convert: (item: unknown, given: Given) => unknown = (item) => item): Conversion =>
  (value, given) => [name, listOf(value).map((item) => convert(item, given))];

const camelCase = (name: string): string => name.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** A stream that was given its data as options would wait for ever. `instead` says what takes data. */
export function refuseData(options: unknown, name: string, instead: string): void {
  const isData =
    typeof options !== 'object' ||
    options === null ||
    isIterable(options) ||
    options instanceof ArrayBuffer ||
    ['kind', 'arrayBuffer', 'then'].some((key) => key in options);
  if (isData) throw usageError(`${name}() takes options and gives a stream; ${instead}`);
}

/** `options` under the names that the stages know. An option that `table` lacks draws a warning. */
export function knownOptions<Taken>(
  options: WarningOptions,
  functionName: string,
  table: Readonly<Record<string, true | Conversion>>,
): Taken {
  const given: Given = Object.fromEntries(Object.entries(options).map(([name, value]) => [camelCase(name), value]));
  const taken: Given = { onWarning: options.onWarning };
  for (const [name, how] of Object.entries(table)) {
    const value = given[name] ?? (options as Given)[name];
    if (value === undefined || value === null) continue;
    const [takenAs, converted] = how === true ? [name, value] : how(value, given);
    const earlier = taken[takenAs];
    taken[takenAs] = Array.isArray(earlier) ? earlier.concat(converted) : converted;
  }
  for (const name of Object.keys(given)) {
    if (name === 'onWarning' || Object.hasOwn(table, name) || given[name] === undefined) continue;
    const meant = nearMiss(name, Object.keys(table));
    const message = `${functionName}() has no option ${quote(name)}${meant ? `; did you mean "${meant}"?` : ''}`;
    options.onWarning?.({ code: 'unknown-option', message });
  }
  return taken as Taken;
}
