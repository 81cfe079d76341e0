import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { CsvView } from './write.js';

export const csv = {
  output: {
    name: 'csv',
    summary: 'a table with a header (RFC 4180), for a spreadsheet or a database',
    isView: true,
    write: (options): Stage<string> => new CsvView(options),
  },
} as const satisfies Format;
