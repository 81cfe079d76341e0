import { localPart, prefixPart } from '../base/xml/characters.js';
import { contentKind } from './content.js';
import { guidOf, idFromGuid } from './ids.js';
import { asIri, hasScheme } from './iri.js';
import { withBinding } from './prefixes.js';
import type { AtomRecord, Attributes, Common, Composite, Content, Extension, Link, Person, Source } from './records.js';
import { revised, setOwn } from './shapes.js';
import { isBase64, isEmailAddress, isLanguageTag, isMediaType, isRelation } from './syntax.js';

/** What RSS or JSON Feed said and Atom has no valid place for keeps its name, in this namespace. */
export const ASIDE_PREFIX = 'aside';
export const ASIDE_NS = 'urn:x-atompipe:aside';

const aside = (name: string): string => `${ASIDE_PREFIX}:${name}`;

const LINK_TESTS = {
  rel: isRelation,
  type: isMediaType,
  hreflang: isLanguageTag,
  length: (text: string) => /^\d+$/.test(text),
};

/** Mends one record in place: it is fresh from the reader. */
class Conformer {
  hasSetAside = false;

  setAside(value: Common, name: string, text: string): void {
    value.attributes = { ...value.attributes, [aside(name)]: text };
    this.hasSetAside = true;
  }

  common(value: Common | undefined): void {
    if (!value?.attributes) return;
    for (const [name, text] of Object.entries(value.attributes)) {
      if (name.includes(':')) continue;
      delete value.attributes?.[name];
      this.setAside(value, name, text);
    }
  }

  composite(value: Composite): void {
    this.common(value);
    this.atomElementsIn(value.extensions);
    if (!value.fieldAttributes) return;
    for (const [field, attributes] of Object.entries(value.fieldAttributes)) {
      const holder = { attributes };
      this.common(holder);
      value.fieldAttributes = { ...value.fieldAttributes, [field]: holder.attributes };
    }
  }

  /** Those of Atom's elements that became no field are unknown, misplaced or repeated. */
  atomElementsIn(nodes: readonly (Extension | string)[] = []): void {
    for (const node of nodes) {
      if (typeof node === 'string' || !node.name.startsWith('atom:')) continue;
      node.name = aside(node.name.slice('atom:'.length));
      this.hasSetAside = true;
    }
  }

  person(person: Person): void {
    if (person.email !== undefined && !isEmailAddress(person.email)) {
      this.setAside(person, 'email', person.email);
      person.name ??= person.email;
      delete person.email;
    }
    this.composite(person);
  }

  link(link: Link): void {
    for (const name of ['rel', 'type', 'hreflang', 'length'] as const) {
      const text = link[name]?.toString();
      if (text === undefined || LINK_TESTS[name](text)) continue;
      this.setAside(link, name, text);
      if (name === 'rel') link.rel = 'related';
      else delete link[name];
    }
    this.common(link);
    this.atomElementsIn(link.children);
  }

  content(content: Content): void {
    const { type, src, value = '' } = content;
    const isOwnType = type === contentKind(type);
    const isBadType = isOwnType
      ? src !== undefined
      : type !== undefined && (!isMediaType(type) || /^(multipart|message)\//i.test(type));
    if (type !== undefined && (isBadType || (contentKind(type) === 'base64' && !isBase64(value)))) {
      this.setAside(content, 'type', type);
      if (src === undefined) content.type = 'text';
      else delete content.type;
    }
    if (src !== undefined && content.value !== undefined) {
      this.setAside(content, 'value', value);
      delete content.value;
    }
    this.common(content);
  }

  metadata(fields: Source): void {
    this.composite(fields);
    for (const text of [fields.titleMarkup, fields.subtitle, fields.rights, fields.generator]) this.common(text);
    for (const person of fields.authors ?? []) this.person(person);
    for (const person of fields.contributors ?? []) this.person(person);
    for (const link of fields.links ?? []) this.link(link);
    for (const category of fields.categories ?? []) {
      if (category.scheme !== undefined && !hasScheme(category.scheme)) {
        this.setAside(category, 'scheme', category.scheme);
        delete category.scheme;
      }
      category.term ??= category.label ?? '';
      this.common(category);
      this.atomElementsIn(category.children);
    }
  }
}

/** A record from RSS or JSON Feed, made such that it is valid as Atom. Addresses are left to the writer. */
export function conformed<Kind extends AtomRecord>(record: Kind, idSeed: () => string | undefined): Kind {
  const conformer = new Conformer();
  const validId = (id: string): string => (hasScheme(id) ? asIri(id) : idFromGuid(idSeed(), id));
  conformer.metadata(record);
  if (record.kind === 'deleted-entry' && record.ref) record.ref = validId(record.ref);
  if (record.kind === 'entry') {
    conformer.common(record.summary);
    if (record.content) conformer.content(record.content);
    if (record.source) conformer.metadata(record.source);
    if (record.source?.id) record.source.id = validId(record.source.id);
    const id = record.id && validId(record.id);
    if (record.id && id !== record.id) {
      if (guidOf(record) === undefined)
        record.extensions.push({ name: 'guid', attributes: { isPermaLink: 'false' }, text: record.id });
      record.id = id;
    }
  }
  if (!conformer.hasSetAside) return record;
  const namespaces = withBinding(record.namespaces, ASIDE_PREFIX, ASIDE_NS);
  return revised<Kind>(record.kind, record, { namespaces } as Partial<Kind>);
}

const OWN_FIELDS = ['rel', 'type', 'hreflang', 'length', 'scheme', 'email', 'value'];

/** A copy with what was set aside put back, for the formats that it came from. */
export function unconformed<Kind extends AtomRecord>(record: Kind): Kind {
  if (record.namespaces?.[ASIDE_PREFIX] !== ASIDE_NS) return record;
  const restore = (_: string, value: unknown): unknown => {
    const { attributes, name } = (value ?? {}) as Partial<Extension>;
    if (typeof value !== 'object' || (!attributes && !name?.startsWith?.(aside('')))) return value;
    const result: Record<string, unknown> = { ...value, attributes: undefined };
    if (name?.startsWith(aside(''))) result.name = `atom:${localPart(name)}`;
    const others: Attributes = {};
    for (const [key, text] of Object.entries(attributes ?? {})) {
      const restored = prefixPart(key) === ASIDE_PREFIX ? localPart(key) : key;
      const isField = restored !== key && OWN_FIELDS.includes(restored) && !('kind' in result);
      setOwn(isField ? result : others, restored, text);
    }
    return { ...result, attributes: others };
  };
  return JSON.parse(JSON.stringify(record), restore);
}
