import { type Position, quote, type Reporter } from '../diagnostics.js';
import { wellFormed } from './dates.js';
import { respelledDate } from './spellings.js';

/** The RFC 3339 form of a date, or the text as written if it cannot be read. */
export function readDate(text: string, report: Reporter, locate: () => Position): string {
  if (wellFormed(text)) return text;
  const date = respelledDate(text);
  report.repair(
    date === undefined
      ? { code: 'unreadable-date', problem: `cannot read the date ${quote(text)}`, remedy: 'kept as written' }
      : {
          code: 'date-spelling',
          problem: `the date ${quote(text)} is not RFC 3339`,
          remedy: `read as ${date}`,
          harmless: true,
        },
    locate(),
  );
  return date ?? text;
}
