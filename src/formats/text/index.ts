import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { TextView } from './write.js';

export const text = {
  output: {
    name: 'text',
    summary: 'whole entries as wrapped plain text',
    isView: true,
    write: (options): Stage<string> => new TextView(options),
  },
} as const satisfies Format;
