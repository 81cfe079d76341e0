import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { OpmlView } from './write.js';

export const opml = {
  output: {
    name: 'opml',
    summary: 'the feeds as a subscription list',
    isView: true,
    write: (options): Stage<string> => new OpmlView(options),
  },
} as const satisfies Format;
