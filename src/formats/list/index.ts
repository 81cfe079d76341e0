import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { ListView } from './write.js';

export const list = {
  output: {
    name: 'list',
    summary: 'a line for each entry: date, feed, title and address',
    isView: true,
    write: (options): Stage<string> => new ListView(options),
  },
} as const satisfies Format;
