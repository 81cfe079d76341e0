import { AtompipeError, quote, type Reporter } from '../diagnostics.js';
import { isNamed, positionOf, qualifiedName, type XmlElement } from '../xml/element.js';
import { ATOM_NS, ENCRYPTION_NS } from '../xml/namespaces.js';
import { ATOM_1_0 } from './atom/dialect.js';
import { isTombstone } from './atom/read-records.js';
import type { Dialect } from './dialect.js';
import { olderAtomDialect } from './older-atom/dialect.js';
import { Rss } from './rss/dialect.js';

export function isEncrypted(element: XmlElement): boolean {
  return isNamed(element, ENCRYPTION_NS, 'EncryptedData');
}

/** The dialect of the document that `root` begins. Throws if it is no feed. */
export function dialectOf(root: XmlElement, report: Reporter): Dialect {
  const isAtomName = root.local === 'feed' || root.local === 'entry';
  if ((isAtomName && root.uri === ATOM_NS) || isTombstone(root)) return ATOM_1_0;
  if (root.local === 'rss' || root.local === 'RDF') return new Rss(root);
  const position = positionOf(root);
  if (isEncrypted(root)) {
    throw new AtompipeError('encrypted', 'the document is encrypted: pipe it through atom-crypto decrypt', position);
  }
  const where = `<${qualifiedName(root)}> is in ${root.uri === '' ? 'no namespace' : `the namespace ${quote(root.uri)}`}`;
  const older = isAtomName ? olderAtomDialect(root) : undefined;
  if (older === undefined) throw new AtompipeError('not-a-feed', `not a feed: ${where}`, position);
  if (!older.isOfficial)
    report.repair({ code: 'feed-namespace', problem: where, remedy: 'read as Atom', harmless: true }, position);
  return older.dialect;
}
