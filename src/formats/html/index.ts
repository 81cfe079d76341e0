import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { PageView } from './write.js';

export const html = {
  output: {
    name: 'html',
    summary: 'a page with no script, or what a template makes',
    isView: true,
    write: (options, hooks): Stage<string> => new PageView(options, hooks),
  },
} as const satisfies Format;
