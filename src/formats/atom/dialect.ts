import { isNamed, type XmlElement } from '../../xml/element.js';
import { ATOM_NS } from '../../xml/namespaces.js';
import type { Dialect } from '../dialect.js';

export function hasRequiredMetadata(metadata: readonly XmlElement[]): boolean {
  return ['id', 'title', 'updated'].every((local) => metadata.some((element) => isNamed(element, ATOM_NS, local)));
}

export const ATOM_1_0: Dialect = {
  format: 'atom-1.0',
  isEntry: (element) => isNamed(element, ATOM_NS, 'entry'),
  isComplete: hasRequiredMetadata,
  metadata: (elements) => [...elements],
  entry: (element) => element,
};
