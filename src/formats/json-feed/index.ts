import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { LooseWriter } from '../loose-writer.js';

import { readJsonFeeds } from './read.js';
import { JsonFeedSyntax } from './write.js';

const versions = ['json-feed'] as const;
declare module '../../model/records.js' {
  interface FeedFormats extends Record<(typeof versions)[number], true> {}
}

export function isJsonFeed(value: unknown): value is JsonObject {
  return (
    isObject(value) &&
    !value.kind &&
    typeof value.version === 'string' &&
    /jsonfeed\.org\/version\//.test(value.version)
  );
}

export const jsonFeed = {
  versions,
  json: { name: 'json-feed', recognise: isJsonFeed, read: readJsonFeeds },
  output: {
    name: 'jsonfeed',
    summary: 'JSON Feed 1.1, which has no tombstones',
    rewrites: 'json-feed',
    write: (options): Stage<string> => new LooseWriter(new JsonFeedSyntax(options), options),
  },
} as const satisfies Format;
