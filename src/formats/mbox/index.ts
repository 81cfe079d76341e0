import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { MailboxView } from './write.js';

export const mbox = {
  output: {
    name: 'mbox',
    summary: 'a mailbox with a message for each entry',
    isView: true,
    write: (options): Stage<string> => new MailboxView(options),
  },
} as const satisfies Format;
