import { RDF_NS } from '../../model/namespaces.js';
import type { Stage } from '../../model/stage.js';
import type { Dialect } from '../dialect.js';
import type { Format } from '../format.js';
import { LooseWriter } from '../loose-writer.js';
import { Rss } from './read.js';
import { RssSyntax } from './write.js';

const versions = ['rss-2.0', 'rss-1.0', 'rss-0.9x'] as const;
declare module '../../model/records.js' {
  interface FeedFormats extends Record<(typeof versions)[number], true> {}
}

export const rss = {
  versions,
  xml: {
    vocabulary: {
      roots: ['rss', 'RDF'],
      containers: { rss: ['channel'], RDF: ['channel'] },
      records: ['item'],
      groups: ['image'],
      namespaces: new Map([['rdf', RDF_NS]]),
    },
    recognise: (root): Dialect | undefined =>
      root.local === 'rss' || root.local === 'RDF' ? new Rss(root) : undefined,
  },
  output: {
    name: 'rss',
    summary: 'RSS 2.0; tombstones are extension elements',
    hasTombstones: true,
    rewrites: 'rss-2.0',
    write: (options, hooks): Stage<string> => new LooseWriter(new RssSyntax(options, hooks), options),
  },
} as const satisfies Format;
