import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { DigestView } from './write.js';

export const mail = {
  output: {
    name: 'mail',
    summary: 'one mail message with all entries, ready for sendmail',
    isView: true,
    write: (options): Stage<string> => new DigestView(options),
  },
} as const satisfies Format;
