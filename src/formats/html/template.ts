import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { AtompipeError } from '../../diagnostics.js';
import { escapeHtmlAttribute } from '../../html/escape.js';
import { loadLiquid } from '../../lazy.js';
import { packageFile } from '../../package-file.js';
import type { WriteOptions } from '../format.js';

export const BUILT_IN_PAGE = 'templates/planet.liquid';

function escaped(value: unknown): string {
  return escapeHtmlAttribute(Array.isArray(value) ? value.join('') : String(value ?? ''));
}

/** Reads a Liquid template, and gives the function that fills it. Every value is escaped but after `| raw`. */
export function compileTemplate(template: WriteOptions['template']): (values: object) => string {
  const { text, file } = template ?? { text: readFileSync(packageFile(BUILT_IN_PAGE), 'utf8') };
  const { Liquid, LiquidError, toValue } = loadLiquid();
  const liquid = new Liquid({
    outputEscape: (value) => escaped(toValue(value)),
    strictFilters: true,
    timezoneOffset: 0,
    locale: 'en',
    root: file === undefined ? [] : dirname(file),
    extname: '.liquid',
  });
  // What the template escapes itself must not be escaped twice.
  liquid.registerFilter('escape', { handler: escaped, raw: true });

  const placed = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof LiquidError)) throw error;
      const [line, column] = error.token.getPosition();
      const message = `bad template: ${error.message.replace(/,( file:.*,)? line:\d+, col:\d+$/, '')}`;
      throw new AtompipeError('template', message, { file: error.token.file ?? file ?? '<template>', line, column });
    }
  };
  const parsed = placed(() => liquid.parse(text, file));
  return (values) => placed(() => liquid.renderSync(parsed, values));
}
