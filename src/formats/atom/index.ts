import { isNamed } from '../../base/xml/element.js';
import { ATOM_NS } from '../../model/namespaces.js';
import type { Stage } from '../../model/stage.js';
import type { Format } from '../format.js';
import { ATOM_1_0 } from './read.js';
import { isTombstone } from './read-records.js';
import { WriteAtomStage } from './write.js';

const versions = ['atom-1.0'] as const;
declare module '../../model/records.js' {
  interface FeedFormats extends Record<(typeof versions)[number], true> {}
}

export const atom = {
  versions,
  xml: {
    vocabulary: {
      roots: ['feed', 'entry', 'deleted-entry'],
      containers: { feed: [] },
      records: ['entry', 'deleted-entry'],
      groups: ['author', 'contributor', 'by', 'source'],
      innerFields: ['name', 'uri', 'email'],
      plainFields: ['title'],
    },
    recognise: (root) =>
      isNamed(root, ATOM_NS, 'feed') || ATOM_1_0.isEntry(root) || isTombstone(root) ? ATOM_1_0 : undefined,
  },
  output: {
    name: 'atom',
    summary: 'Atom 1.0, with tombstones',
    rewrites: 'atom',
    isLossless: true,
    hasTombstones: true,
    write: (options, hooks): Stage<string> => new WriteAtomStage(options, hooks),
  },
} as const satisfies Format;
