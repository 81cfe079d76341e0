// What a program passes as options, to what the stages take.
import { AtompipeError, quote, usageError } from '../base/diagnostics.js';
import { nearMiss } from '../base/nearest.js';
import { isIterable, type WarningOptions } from '../model/options.js';

type Given = Record<string, unknown>;

/** Gives what the stream takes for an option's value. */
export type Conversion = (value: unknown, given: Given) => unknown;

/** Every option of a function: true if it is taken as it is. */
export type OptionTable<Options> = Record<Exclude<keyof Options, 'onWarning'>, true | Conversion>;

export type OneOrMore<Value> = Value | readonly Value[];

const listOf = (value: unknown): unknown[] => (isIterable(value) ? [...(value as Iterable<unknown>)] : [value]);

/** For a flag that can be repeated. */
export const repeated =
  (convert: Conversion = (item) => item): Conversion =>
  (value, given) =>
    listOf(value).map((item) => convert(item, given));

/** The option that was probably meant: by a flag's spelling, a plural or a slip. */
function meantBy(name: string, known: string[]): string | undefined {
  const singular = name
    .replace(/^-+/, '')
    .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())
    .replace(/ies$/, 'y');
  return known.find((option) => singular === option || singular === `${option}s`) ?? nearMiss(singular, known);
}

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

/** `options` as the streams take them. An option that `table` lacks is refused. */
export function knownOptions<Taken>(
  options: WarningOptions,
  functionName: string,
  table: Readonly<Record<string, true | Conversion>>,
): Taken {
  const taken: Given = { onWarning: options.onWarning };
  for (const [name, value] of Object.entries(options)) {
    const how = Object.hasOwn(table, name) && table[name];
    if (name === 'onWarning' || value === undefined) continue;
    if (!how) {
      const known = [...Object.keys(table), 'onWarning'];
      const meant = meantBy(name, known);
      const advice = meant ? `did you mean "${meant}"?` : `it takes ${known.join(', ')}`;
      throw new AtompipeError('usage', `${functionName}() has no option ${quote(name)}; ${advice}`);
    }
    if (value !== null) taken[name] = how === true ? value : how(value, options as Given);
  }
  return taken as Taken;
}
