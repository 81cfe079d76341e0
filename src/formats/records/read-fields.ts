import { dateFromSeconds } from '../../base/dates/dates.js';
import { readDate } from '../../base/dates/read-date.js';
import { AtompipeError, type Position, quote, type Reporter } from '../../base/diagnostics.js';
import type { JsonObject } from '../../base/json.js';
import { isObject } from '../../base/json.js';
import { MAX_DEPTH, nestedTooDeep } from '../../base/limits.js';
import { didYouMean } from '../../base/nearest.js';
import { isQualifiedName, prefixPart, trimSpace, withoutForbidden } from '../../base/xml/characters.js';
import { parseFragment } from '../../base/xml/fragment.js';
import { XML_NS, XMLNS_NS } from '../../base/xml/namespaces.js';
import { contentKind } from '../../model/content.js';
import { lengthOf, relationOf } from '../../model/links.js';
import { dateFromTime } from '../../model/options.js';
import { type Bindings, NameTable } from '../../model/prefixes.js';
import type { Attributes, Content, Extension, Link } from '../../model/records.js';
import {
  type AnyShapeName,
  type FieldType,
  revised,
  SHAPES,
  type ShapeName,
  STRING_STANDS_FOR,
  setOwn,
} from '../../model/shapes.js';
import { meantBy } from './advice.js';

export function describe(value: unknown): string {
  return Array.isArray(value)
    ? 'a list'
    : isObject(value)
      ? 'an object'
      : value === null
        ? 'null'
        : `a ${typeof value}`;
}

const FIELDS = new Map(
  Object.entries(SHAPES).map(([name, shape]) => [
    name,
    new Map(Object.entries<FieldType>(shape).map(([key, type], rank) => [key, { type, rank }])),
  ]),
);

/** Earlier releases had no such fields and kept any key, so stored records may have these with any type. */
const LATER_FIELDS = ['enclosure', 'image', 'duration', 'text', 'change'];

const ITEM_SHAPES = {
  'person[]': 'person',
  'link[]': 'link',
  'category[]': 'category',
  'extension[]': 'extension',
  'stylesheet[]': 'stylesheet',
} as const;
/** Attributes that the writer makes from an object's own fields. */
const OWN_ATTRIBUTES: Partial<Record<AnyShapeName, string[]>> = {
  text: ['type'],
  content: ['type', 'src'],
  link: ['href', 'rel', 'type', 'hreflang', 'title', 'length'],
  category: ['term', 'scheme', 'label'],
  generator: ['uri', 'version'],
  'deleted-entry': ['ref', 'when'],
};

/** Checks the fields of one JSON record against SHAPES, and gives a copy in the form that the XML reader gives. */
export class FieldChecker {
  readonly names = new NameTable();
  readonly #path: (string | number)[];
  #bindings: Bindings | undefined;
  /** How many XML elements will be open here, the feed among them. */
  #depth = 1;

  constructor(
    private readonly report: Reporter,
    private readonly locate: () => Position,
    path: (string | number)[],
  ) {
    this.#path = path;
  }

  record(kind: AnyShapeName, value: JsonObject): JsonObject {
    if (value.namespaces !== undefined && value.namespaces !== null) {
      this.#bindings = this.#within('namespaces', () => this.#namespaces(value.namespaces));
    }
    return this.#object(kind, value);
  }

  #within<Result>(step: string, check: () => Result): Result {
    this.#path.push(step);
    const result = check();
    this.#path.pop();
    return result;
  }

  #where(): string {
    const path = this.#path.length > 12 ? [...this.#path.slice(0, 6), '…', ...this.#path.slice(-5)] : this.#path;
    return path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step.slice(0, 80)}`)).join('');
  }

  #fail(problem: string): never {
    throw new AtompipeError('bad-record', `${this.#where()} ${problem}`, this.locate());
  }

  #wrongType(wanted: string, value: unknown): never {
    return this.#fail(`must be ${wanted}, not ${describe(value)}`);
  }

  #string(value: unknown): string {
    return typeof value === 'string' ? this.#whole(value) : this.#wrongType('a string', value);
  }

  /** JSON can escape half a surrogate pair, but jq stops on one. */
  #whole(text: string): string {
    if (text.isWellFormed()) return text;
    const repair = { code: 'forbidden-character', problem: 'a string holds half a surrogate pair', remedy: 'dropped' };
    this.report.repair(repair, this.locate());
    return text.replace(/[\uD800-\uDFFF]/gu, '');
  }

  #wholeThroughout(value: unknown): unknown {
    if (typeof value === 'string') return this.#whole(value);
    if (Array.isArray(value)) return value.map((item) => this.#wholeThroughout(item));
    if (!isObject(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [this.#whole(key), this.#wholeThroughout(inner)]),
    );
  }

  #object(shape: AnyShapeName, input: unknown): JsonObject {
    const field = STRING_STANDS_FOR[shape];
    const value = field && typeof input === 'string' ? { [field]: input } : input;
    if (!isObject(value)) return this.#wrongType(field ? 'an object or a string' : 'an object', input);
    if (++this.#depth > MAX_DEPTH) throw nestedTooDeep(this.locate());
    const fields = FIELDS.get(shape);
    const result: JsonObject = {};
    let lastRank = -1;
    for (const key in value) {
      if (value[key] === null || value[key] === undefined || key === 'namespaces') continue;
      const known = fields?.get(key);
      this.#path.push(key);
      const isUsersOwn = shape === 'entry' && LATER_FIELDS.includes(key) && typeof value[key] !== known?.type;
      if (isUsersOwn) this.#keepUsersOwn(key, value[key], result);
      else if (known) result[key] = this.#field(known.type, value[key]);
      else this.#keepUnknown(shape, key, value[key], result);
      this.#path.pop();
      lastRank = known && known.rank > lastRank ? known.rank : Number.POSITIVE_INFINITY;
    }
    this.#depth--;
    const wasComplete = this.#complete(shape, result);
    return wasComplete && Number.isFinite(lastRank) ? result : revised(shape, result, {});
  }

  #keepUnknown(shape: AnyShapeName, key: string, value: unknown, result: JsonObject): void {
    this.report.warn(
      'unknown-key',
      `unknown key ${quote(key)} has no place in Atom${didYouMean(meantBy(key, shape), quote)}`,
      this.locate(),
    );
    setOwn(result, this.#whole(key), this.#wholeThroughout(value));
  }

  #keepUsersOwn(key: string, value: unknown, result: JsonObject): void {
    this.report.warn(
      'unknown-key',
      `.${key} is ${describe(value)}, not a ${FIELDS.get('entry')?.get(key)?.type}, and so has no place in Atom`,
      this.locate(),
    );
    result[key] = this.#wholeThroughout(value);
  }

  #field(type: FieldType, value: unknown): unknown {
    switch (type) {
      case 'string':
        return this.#string(value);
      case 'trimmed':
        return trimSpace(this.#string(value));
      case 'date':
        return value instanceof Date
          ? this.#date(value)
          : readDate(trimSpace(this.#string(value)), this.report, this.locate);
      case 'name':
        return this.#name(this.#string(value));
      case 'number':
      case 'boolean':
        return typeof value === type ? value : this.#wrongType(`a ${type}`, value);
      case 'length':
        return typeof value === 'number' || typeof value === 'string'
          ? lengthOf(String(value))
          : this.#wrongType('a number', value);
      case 'attributes':
        return this.#attributes(value);
      case 'attributesByField':
        return Object.fromEntries(
          this.#entries(value).map(([key, inner]) => [
            this.#whole(key),
            this.#within(key, () => this.#attributes(inner)),
          ]),
        );
      case 'namespaces':
        return undefined;
      case 'nodes':
        return this.#list(value, 'extension', true);
      case 'person[]':
      case 'link[]':
      case 'category[]':
      case 'extension[]':
      case 'stylesheet[]':
        return this.#list(value, ITEM_SHAPES[type], false);
      default:
        return this.#object(type, value);
    }
  }

  #date(date: Date): string {
    return dateFromSeconds(date.getTime() / 1000) ? dateFromTime(date) : this.#fail('is an invalid Date');
  }

  #list(value: unknown, shape: ShapeName, allowsText: boolean): unknown[] {
    if (!Array.isArray(value)) return this.#wrongType('a list', value);
    const items: unknown[] = [];
    for (let index = 0; index < value.length; index++) {
      const item: unknown = value[index];
      if (item === null) continue;
      this.#path.push(index);
      items.push(allowsText && typeof item === 'string' ? this.#whole(item) : this.#object(shape, item));
      this.#path.pop();
    }
    return items;
  }

  #entries(value: unknown): [string, unknown][] {
    if (!isObject(value)) return this.#wrongType('an object', value);
    return Object.entries(value).filter(([, inner]) => inner !== null && inner !== undefined);
  }

  #name(name: string): string {
    if (!isQualifiedName(name) || prefixPart(name) === 'xmlns')
      this.#fail(`has ${quote(name)}, which is not an XML name`);
    return (
      this.names.adopt(name, this.#bindings) ??
      this.#fail(`has the prefix of ${quote(name)}, which .namespaces does not bind`)
    );
  }

  #attributes(value: unknown): Attributes {
    const attributes: Attributes = {};
    for (const [key, text] of this.#entries(value)) {
      if (key === 'xmlns' || key.startsWith('xmlns:')) this.#fail('cannot declare a namespace: use .namespaces');
      const name = this.#name(key);
      if (Object.hasOwn(attributes, name)) this.#fail(`has ${quote(name)} twice, under two prefixes`);
      setOwn(
        attributes,
        name,
        this.#within(key, () => this.#string(text)),
      );
    }
    return attributes;
  }

  #namespaces(value: unknown): Bindings {
    const bind = ([prefix, uri]: [string, unknown]): [string, string] => {
      const text = withoutForbidden(this.#string(uri));
      const isAllowed = text === uri && text !== '' && text !== XMLNS_NS && (prefix === 'xml') === (text === XML_NS);
      return isAllowed ? [prefix, text] : this.#fail(`cannot bind ${quote(prefix)} to ${quote(text)}`);
    };
    return Object.fromEntries(this.#entries(value).map(bind));
  }

  /** Applies the rules between an object's fields. Gives false if it added a field. */
  #complete(shape: AnyShapeName, object: JsonObject): boolean {
    const attributes = object.attributes as Attributes | undefined;
    if (attributes) {
      const reserved = [
        ...(OWN_ATTRIBUTES[shape] ?? []),
        ...['lang', 'base'].filter((key) => shape !== 'extension' || key in object).map((key) => `xml:${key}`),
      ];
      const clash = reserved.find((name) => Object.hasOwn(attributes, name));
      if (clash) this.#within('attributes', () => this.#fail(`cannot hold "${clash}", which has a field of its own`));
    }
    if (shape === 'text' || shape === 'content') return this.#completeText(shape, object);
    if (shape === 'extension') this.#checkExtension(object as Partial<Extension>);
    if (shape === 'stylesheet' && object.href === undefined) this.#fail('needs an href');
    if (shape !== 'link') return true;
    const { rel } = object as Partial<Link>;
    object.rel = relationOf(rel);
    return rel !== undefined;
  }

  #checkExtension({ name, text, children }: Partial<Extension>): void {
    if (name === undefined) this.#fail('needs a name');
    if (text !== undefined && children !== undefined) this.#fail('cannot have both text and children');
  }

  #completeText(shape: 'text' | 'content', text: Content): boolean {
    const wasComplete = text.src !== undefined || (text.type !== undefined && text.value !== undefined);
    if (!wasComplete) Object.assign(text, { type: 'text', value: '', ...text });
    const kind = contentKind(text.type);
    if (shape === 'text' && kind !== text.type)
      this.#within('type', () => this.#fail('must be "text", "html" or "xhtml"'));
    if (text.value === undefined || (kind !== 'xhtml' && kind !== 'xml')) return wasComplete;
    try {
      parseFragment(withoutForbidden(text.value), this.#depth + (kind === 'xhtml' ? 2 : 1));
    } catch (error) {
      if (!(error instanceof AtompipeError)) throw error;
      this.#within('value', () => this.#fail(`is not well-formed XML: ${error.message}`));
    }
    return wasComplete;
  }
}
