import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { AtompipeError } from '../../diagnostics.js';
import { loadLiquid } from '../../lazy.js';
import { packageFile } from '../../package-file.js';
import type { WriteOptions } from '../format.js';
import { escapeOnce } from './escaping.js';

export const BUILT_IN_PAGE = 'templates/planet.liquid';

/** Liquid works out UTC from local time, and is wrong by an hour around a change of the clocks. */
function inUtc<Result>(work: () => Result): Result {
  const { TZ } = process.env;
  process.env.TZ = 'UTC';
  try {
    return work();
  } finally {
    if (TZ === undefined) delete process.env.TZ;
    else process.env.TZ = TZ;
  }
}

/** Reads a Liquid template, and gives the function that fills it. Every value is escaped but after `| raw`. */
export function compileTemplate(template: WriteOptions['template']): (values: object) => string {
  const { text, file } = template ?? { text: readFileSync(packageFile(BUILT_IN_PAGE), 'utf8') };
  const { Liquid, LiquidError } = loadLiquid();
  const liquid = new Liquid({
    outputEscape: (value) => escaped(value),
    strictFilters: true,
    timezoneOffset: 0,
    locale: 'en',
    root: file === undefined ? [] : dirname(file),
    extname: '.liquid',
  });
  const escaped: (value: unknown) => string = escapeOnce(liquid);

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
  return (values) => placed(() => inUtc(() => liquid.renderSync(parsed, values)));
}
