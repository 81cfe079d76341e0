import { QUALIFIED_NAME } from './characters.js';

/** How a processing instruction begins (XML 1.0 section 2.6). */
export const INSTRUCTION_START = `<\\?(?![xX][mM][lL][\\s?])${QUALIFIED_NAME}(?=\\s|\\?>)`;

/**
 * An unescaped "<?" in one entry and "?>" in a later one make an instruction of all between them. Its body then ends the
 * field that it stands in, ends the entry, and begins another entry with that field.
 */
export function swallowsEntries(body: string, openElement: string | undefined, records: readonly string[]): boolean {
  const between = new RegExp(`</(${records.join('|')})>\\s*<\\1[\\s>]`).exec(body);
  if (!between || between[1] === openElement) return false;
  return body.slice(0, between.index).includes(`</${openElement}>`) && body.includes(`<${openElement}`, between.index);
}
