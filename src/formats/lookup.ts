import { AtompipeError, type Reporter } from '../base/diagnostics.js';
import { compareText } from '../base/order.js';
import { describeNamespace, isNamed, positionOf, type XmlElement } from '../base/xml/element.js';
import { combined } from '../base/xml/vocabulary.js';
import { ENCRYPTION_NS, WELL_KNOWN_NAMESPACES } from '../model/namespaces.js';
import type { Dialect } from './dialect.js';
import type { Format, JsonReading, Writing } from './format.js';
import * as table from './table.js';

const FORMATS: readonly Format[] = Object.values(table);

type Listed = (typeof table)[keyof typeof table];
export type OutputFormat = Extract<Listed, { output: unknown }>['output']['name'];
type NamedWriting = Writing & { name: OutputFormat };

export const FEED_FORMATS = FORMATS.flatMap(({ versions = [] }) => versions);

export const OUTPUTS = FORMATS.flatMap(({ output }) => (output ? [output as NamedWriting] : [])).sort((a, b) =>
  compareText(a.name, b.name),
);
export const OUTPUT_FORMATS = OUTPUTS.map(({ name }) => name);
export const FEED_OUTPUTS = OUTPUTS.filter(({ isView }) => !isView).map(({ name }) => name);
export const ARCHIVE_OUTPUTS = OUTPUTS.filter(({ isLossless }) => isLossless).map(({ name }) => name);

export const VOCABULARY = combined([
  ...FORMATS.map(({ xml }) => xml?.vocabulary ?? {}),
  // It is read only to say what it is.
  { roots: ['EncryptedData'], namespaces: WELL_KNOWN_NAMESPACES },
]);

export function isEncrypted(element: XmlElement): boolean {
  return isNamed(element, ENCRYPTION_NS, 'EncryptedData');
}

/** The dialect of the document that `root` begins. Throws if it is no feed. */
export function dialectOf(root: XmlElement, report: Reporter): Dialect {
  for (const { xml } of FORMATS) {
    const dialect = xml?.recognise(root, report);
    if (dialect) return dialect;
  }
  const position = positionOf(root);
  if (isEncrypted(root)) {
    throw new AtompipeError('encrypted', 'the document is encrypted: pipe it through atom-crypto decrypt', position);
  }
  throw new AtompipeError('not-a-feed', `not a feed: ${describeNamespace(root)}`, position);
}

/** What no format recognises goes to the check of records, which says what is wrong with it. */
export function jsonReadingOf(value: unknown): JsonReading {
  return FORMATS.find(({ json }) => json?.recognise(value))?.json ?? table.records.json;
}
