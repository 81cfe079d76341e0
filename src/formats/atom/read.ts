import { isNamed } from '../../base/xml/element.js';
import { ATOM_NS } from '../../model/namespaces.js';
import type { Dialect } from '../dialect.js';

export const ATOM_1_0: Dialect = {
  format: 'atom-1.0',
  isEntry: (element) => isNamed(element, ATOM_NS, 'entry'),
  essentials: ['id', 'title', 'updated'],
  namesIn: ({ uri, local }) => (uri === ATOM_NS ? [local] : []),
  metadata: (elements) => [...elements],
  entry: (element) => element,
};
