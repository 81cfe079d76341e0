import type { Reporter } from '../../base/diagnostics.js';
import { attributeOf, describeNamespace, positionOf, type XmlElement } from '../../base/xml/element.js';
import { ATOM_NS } from '../../model/namespaces.js';
import type { Dialect } from '../dialect.js';
import type { Format } from '../format.js';
import { OlderAtom } from './read.js';

const versions = ['atom-0.3', 'atom-draft-04'] as const;
declare module '../../model/records.js' {
  interface FeedFormats extends Record<(typeof versions)[number], true> {}
}

const ATOM_0_3_NS = 'http://purl.org/atom/ns#';
const DRAFT_NS = /^http:\/\/purl\.org\/atom\/ns#draft-ietf-atompub-format-\d+$/;
const FORERUNNER_NS = /purl\.org\/(echo|pie)\b|\/necho\b|\/newformat\b/i;

function recognise(root: XmlElement, report: Reporter): Dialect | undefined {
  const { uri, local } = root;
  if ((local !== 'feed' && local !== 'entry') || uri === ATOM_NS) return undefined;
  if (uri === ATOM_0_3_NS) return new OlderAtom('atom-0.3', uri);
  if (DRAFT_NS.test(uri)) return new OlderAtom('atom-draft-04', uri);
  const isForerunner = FORERUNNER_NS.test(uri);
  if (uri !== '' && !isForerunner && !/atom/i.test(uri)) return undefined;
  const problem = describeNamespace(root);
  report.repair({ code: 'feed-namespace', problem, remedy: 'read as Atom', harmless: true }, positionOf(root));
  const isOld = isForerunner || /purl\.org/.test(uri) || attributeOf(root, 'version')?.startsWith('0.');
  return new OlderAtom(isOld ? 'atom-0.3' : 'atom-1.0', uri);
}

export const olderAtom = {
  versions,
  xml: { vocabulary: { groups: ['head'] }, recognise },
} as const satisfies Format;
