import { readDate } from '../../base/dates/read-date.js';
import type { Reporter } from '../../base/diagnostics.js';
import { isBlank, trimSpace } from '../../base/xml/characters.js';
import { attributeOf, isNamed, positionOf, type XmlAttribute, type XmlElement } from '../../base/xml/element.js';
import { fillFromMedia } from '../../model/media.js';
import { ATOM_NS, SIGNATURE_NS, TOMBSTONE_NS } from '../../model/namespaces.js';
import { plainTextOf } from '../../model/plain-text.js';
import { NameTable } from '../../model/prefixes.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, Item, Source } from '../../model/records.js';
import { ordered } from '../../model/shapes.js';
import { withoutEmptyLists } from '../../model/source.js';
import { unwrapped } from '../../model/title.js';
import {
  keepAsExtension,
  keepStrayText,
  readCategory,
  readGenerator,
  readLink,
  readPerson,
  readString,
  sortFieldAttributes,
} from './read-constructs.js';
import { readContent, readText } from './read-text.js';
import {
  attributesOf,
  enter,
  isScopeAttribute,
  mapped,
  type Reading,
  referenceIn,
  type Scope,
  withCommon,
} from './scope.js';

type Fields = Partial<Omit<Feed, 'kind'> & Omit<Entry, 'kind'> & Omit<DeletedEntry, 'kind'>>;
/** Gives false to leave the element to the extensions. */
type FieldReader = (element: XmlElement, fields: Fields, scope: Scope, reading: Reading) => boolean;
type ValueReader<Value> = (element: XmlElement, scope: Scope, reading: Reading, fields: Fields) => Value;

function one<Key extends keyof Fields>(key: Key, read: ValueReader<Fields[Key]>): [string, FieldReader] {
  const readField: FieldReader = (element, fields, scope, reading) => {
    if (fields[key] !== undefined) return false;
    fields[key] = read(element, scope, reading, fields);
    return true;
  };
  return [key, readField];
}

function many<Value>(listIn: (fields: Fields) => Value[] | undefined, read: ValueReader<Value>): FieldReader {
  return (element, fields, scope, reading) => listIn(fields)?.push(read(element, scope, reading, fields)) !== undefined;
}

const asString: ValueReader<string> = (element, _, reading, fields) =>
  readString(element, element.local, fields, reading);

const asDate: ValueReader<string> = (element, scope, reading, fields) =>
  readDate(asString(element, scope, reading, fields), reading.report, () => positionOf(element));

const asReference: ValueReader<string> = (element, scope, reading, fields) =>
  referenceIn(enter(scope, element), asString(element, scope, reading, fields));

const asTitle: ValueReader<string> = (element, scope, reading, fields) => {
  const markup = readText(element, scope, reading);
  const written = plainTextOf(markup);
  const title = unwrapped(written);
  if (markup.type !== 'text' || markup.attributes || markup.lang !== undefined || title !== written)
    fields.titleMarkup = markup;
  return title;
};

const LINK: [string, FieldReader] = ['link', many((fields) => fields.links, readLink)];

const METADATA: [string, FieldReader][] = [
  one('id', asString),
  one('title', asTitle),
  one('updated', asDate),
  one('rights', readText),
  ['author', many((fields) => fields.authors, readPerson)],
  ['contributor', many((fields) => fields.contributors, readPerson)],
  ['category', many((fields) => fields.categories, readCategory)],
  LINK,
];

const FEED_FIELDS = new Map([
  ...METADATA,
  one('subtitle', readText),
  one('generator', readGenerator),
  one('icon', asReference),
  one('logo', asReference),
]);

const ENTRY_FIELDS = new Map([
  ...METADATA,
  one('published', asDate),
  one('summary', readText),
  one('content', readContent),
  one('source', readSource),
]);

const TOMBSTONE_ATOM_FIELDS = new Map([LINK, one('source', readSource)]);
const TOMBSTONE_OWN_FIELDS = new Map([one('by', readPerson), one('comment', readText)]);
const TOMBSTONE_ATTRIBUTES = mapped('ref', 'when');

const ATOM_ATTRIBUTES = new Map([
  ['link', ['href', 'rel', 'type', 'hreflang', 'title', 'length']],
  ['category', ['term', 'scheme', 'label']],
  ['generator', ['uri', 'version']],
  ['content', ['type', 'src']],
  ...['title', 'subtitle', 'summary', 'rights'].map((name): [string, string[]] => [name, ['type']]),
]);

type Grammar = (child: XmlElement) => FieldReader | undefined;

const atomGrammar =
  (readers: ReadonlyMap<string, FieldReader>): Grammar =>
  ({ uri, local }) =>
    uri === ATOM_NS ? readers.get(local) : undefined;

const FEED_GRAMMAR = atomGrammar(FEED_FIELDS);
const ENTRY_GRAMMAR = atomGrammar(ENTRY_FIELDS);
const TOMBSTONE_GRAMMAR: Grammar = (child) =>
  child.uri === TOMBSTONE_NS ? TOMBSTONE_OWN_FIELDS.get(child.local) : atomGrammar(TOMBSTONE_ATOM_FIELDS)(child);

/** Some writers put Atom's own attributes into Atom's namespace: `<link a:href="…"/>`. */
export function withoutAtomPrefixes(element: XmlElement): XmlElement {
  if (element.attributes.length === 0) return element;
  const isMisplaced = ({ uri, local }: XmlAttribute): boolean =>
    uri === ATOM_NS &&
    ATOM_ATTRIBUTES.get(element.local)?.includes(local) === true &&
    attributeOf(element, local) === undefined;
  if (!element.attributes.some(isMisplaced)) return element;
  return {
    ...element,
    attributes: element.attributes.map((a) => (isMisplaced(a) ? { ...a, uri: '', prefix: '' } : a)),
  };
}

function readFields(element: XmlElement, grammar: Grammar, scope: Scope, reading: Reading): Fields {
  const fields: Fields = { authors: [], contributors: [], categories: [], links: [], extensions: [] };
  for (const child of element.children) {
    if (typeof child === 'string') {
      if (!isBlank(child)) keepStrayText(child, element, fields, reading);
    } else if (!grammar(child)?.(withoutAtomPrefixes(child), fields, scope, reading))
      keepAsExtension(child, fields, scope, reading);
  }
  sortFieldAttributes(fields);
  return fields;
}

function readSource(element: XmlElement, outer: Scope, reading: Reading): Source {
  const scope = enter(outer, element);
  const fields = readFields(element, FEED_GRAMMAR, scope, reading);
  return withoutEmptyLists(withCommon(fields, attributesOf(element, reading, isScopeAttribute), scope, outer));
}

function readRecordFields(
  element: XmlElement,
  grammar: Grammar,
  isMapped: (attribute: XmlAttribute) => boolean,
  outer: Scope,
  report: Reporter,
): Fields {
  const reading = { names: new NameTable(), report };
  const scope = enter(outer, element);
  const attributes = attributesOf(element, reading, isMapped);
  const fields = readFields(element, grammar, scope, reading);
  fields.lang = scope.lang;
  fields.attributes = attributes;
  fields.namespaces = reading.names.bindings;
  return fields;
}

function asRecord<Kind extends AtomRecord>(kind: Kind['kind'], fields: Fields): Kind {
  return ordered(kind, Object.assign(fields, { kind })) as Kind;
}

/** Reads an element whose children are a feed's metadata. Derived fields are left to the caller. */
export function readHead(element: XmlElement, outer: Scope, report: Reporter): Feed {
  const fields = readRecordFields(element, FEED_GRAMMAR, isScopeAttribute, outer, report);
  fillFromMedia(fields, 'subtitle');
  return asRecord('feed', fields);
}

export interface ItemFacts {
  standalone?: boolean;
  signedXml?: string;
}

/** Reads `atom:entry` or `at:deleted-entry`. Derived fields are left to the caller. */
export function readItem(element: XmlElement, outer: Scope, report: Reporter, facts?: ItemFacts): Item {
  if (element.uri !== TOMBSTONE_NS) {
    const fields = readRecordFields(element, ENTRY_GRAMMAR, isScopeAttribute, outer, report);
    fillFromMedia(fields, 'summary');
    return asRecord<Entry>('entry', Object.assign(fields, facts));
  }
  const fields = readRecordFields(element, TOMBSTONE_GRAMMAR, TOMBSTONE_ATTRIBUTES, outer, report);
  const ref = attributeOf(element, 'ref');
  const when = attributeOf(element, 'when');
  if (ref !== undefined) fields.ref = trimSpace(ref);
  if (when !== undefined) fields.when = readDate(trimSpace(when), report, () => positionOf(element));
  return asRecord<DeletedEntry>('deleted-entry', Object.assign(fields, facts));
}

export function isTombstone(element: XmlElement): boolean {
  return isNamed(element, TOMBSTONE_NS, 'deleted-entry');
}

export function isSignature(node: XmlElement | string): boolean {
  return typeof node !== 'string' && isNamed(node, SIGNATURE_NS, 'Signature');
}
