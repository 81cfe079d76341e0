import { isObject } from '../../base/json.js';
import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { readRecordValues } from './read.js';

import { WriteDocumentsStage, WriteJsonStage } from './write.js';

export const records = {
  json: { name: 'records', recognise: (value) => isObject(value) && Boolean(value.kind), read: readRecordValues },
  output: {
    name: 'json',
    summary: 'records, one a line',
    rewrites: 'records',
    isLossless: true,
    hasTombstones: true,
    write: (_, { json }): Stage<string> =>
      new (json?.isDocuments ? WriteDocumentsStage : WriteJsonStage)(json?.isPretty),
  },
} as const satisfies Format;
