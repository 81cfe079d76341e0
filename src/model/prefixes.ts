import { compareText } from '../base/order.js';
import { localPart, prefixPart } from '../base/xml/characters.js';
import type { XmlName } from '../base/xml/element.js';
import { OWN_NS, OWN_PREFIX, prefixMeantBy, WELL_KNOWN_NAMESPACES, WELL_KNOWN_PREFIXES } from './namespaces.js';
import type { Attributes } from './records.js';
import { getOwn, setOwn } from './shapes.js';

export type Bindings = Record<string, string>;

/** One order, so that a record is the same text however it came to be. */
function inOrder(pairs: [string, string][]): Bindings {
  if (pairs.length > 1) pairs.sort((a, b) => compareText(a[0], b[0]));
  const bindings: Bindings = {};
  for (const pair of pairs) setOwn(bindings, pair[0], pair[1]);
  return bindings;
}

export function withBinding(bindings: Bindings | undefined, prefix: string, uri: string): Bindings {
  return inOrder(Object.entries({ ...bindings, [prefix]: uri }));
}

/** Whether a prefix or a namespace of the one is bound otherwise in the other. */
export function clash(a: Bindings | undefined, b: Bindings | undefined): boolean {
  for (const own in a) for (const other in b) if ((own === other) !== (a[own] === b[other])) return true;
  return false;
}

export function joined(a: Bindings | undefined, b: Bindings | undefined): Bindings | undefined {
  return a && b ? inOrder(Object.entries(a).concat(Object.entries(b))) : (a ?? b);
}

/** Chooses the prefixes of one record: the well-known one, else the document's, else `ns1`, `ns2`… */
export class NameTable {
  #prefixes: Map<string, string> | undefined;
  #taken: Set<string> | undefined;
  #counter = 0;

  nameOf({ uri, prefix, local }: XmlName): string {
    if (uri === '') return local;
    this.#prefixes ??= new Map();
    return `${this.#prefixes.get(uri) ?? this.#choose(uri, prefix, this.#prefixes)}:${local}`;
  }

  /** The name, here, of a name that `bindings` binds; undefined if its prefix is unbound. */
  adopt(name: string, bindings: Bindings | undefined): string | undefined {
    const prefix = prefixPart(name);
    const uri = prefix === '' ? '' : uriOf(prefix, bindings);
    return uri === undefined ? undefined : this.nameOf({ uri, prefix, local: localPart(name) });
  }

  get bindings(): Bindings | undefined {
    if (this.#prefixes === undefined) return undefined;
    const pairs: [string, string][] = [];
    this.#prefixes.forEach((prefix, uri) => {
      if (prefix !== 'xml') pairs.push([prefix, uri]);
    });
    return pairs.length === 0 ? undefined : inOrder(pairs);
  }

  #choose(uri: string, wanted: string, prefixes: Map<string, string>): string {
    const meant = prefixMeantBy(uri);
    // In an Atom document, an element of a look-alike namespace is a valid extension; as Atom's own it would not be.
    const usual = meant === 'atom' ? undefined : WELL_KNOWN_NAMESPACES.get(meant ?? '');
    if (usual !== undefined && usual !== uri) return prefixes.get(usual) ?? this.#choose(usual, wanted, prefixes);
    this.#taken ??= new Set();
    // Under another prefix, a mark would pass the places that remove what a stranger may not say.
    let prefix = uri === OWN_NS ? OWN_PREFIX : WELL_KNOWN_PREFIXES.get(uri);
    if (prefix === undefined) {
      prefix = wanted;
      while (prefix === '' || prefix === OWN_PREFIX || this.#taken.has(prefix) || WELL_KNOWN_NAMESPACES.has(prefix))
        prefix = `ns${++this.#counter}`;
    }
    this.#taken.add(prefix);
    prefixes.set(uri, prefix);
    return prefix;
  }
}

export function uriOf(prefix: string, bindings: Bindings | undefined): string | undefined {
  return getOwn(bindings, prefix) ?? WELL_KNOWN_NAMESPACES.get(prefix);
}

const HOLDS_NAMES = new Set([
  ...['titleMarkup', 'subtitle', 'summary', 'content', 'rights', 'comment', 'generator', 'by', 'source'],
  ...['authors', 'contributors', 'categories', 'links', 'extensions', 'children'],
]);

/** A deep copy of part of a record, with its names moved from `bindings` into `table`. */
export function withNamesIn<Part>(part: Part, bindings: Bindings | undefined, table: NameTable): Part {
  const rename = (name: string): string => (name.includes(':') && table.adopt(name, bindings)) || name;
  function renameKeys(attributes: Attributes): Attributes {
    const renamed: Attributes = {};
    for (const name in attributes) setOwn(renamed, rename(name), attributes[name] as string);
    return renamed;
  }

  function copy(value: unknown, isExtension: boolean): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => copy(item, isExtension));
    const result: Record<string, unknown> = {};
    for (const key in value) {
      const field: unknown = value[key as keyof object];
      if (field === undefined) continue;
      if (key === 'attributes' || key === 'divAttributes') result[key] = renameKeys(field as Attributes);
      else if (key === 'fieldAttributes') {
        const fields = Object.entries(field as Record<string, Attributes>);
        result[key] = Object.fromEntries(fields.map(([name, attributes]) => [name, renameKeys(attributes)]));
      } else if (key === 'name' && isExtension) result[key] = rename(field as string);
      else
        setOwn(
          result,
          key,
          typeof field === 'object' && HOLDS_NAMES.has(key)
            ? copy(field, key === 'extensions' || key === 'children')
            : field,
        );
    }
    return result;
  }

  return copy(part, false) as Part;
}

/** A copy that binds only the prefixes that it uses. */
export function withUsedNamespaces<Kind extends { namespaces?: Bindings }>(record: Kind): Kind {
  const table = new NameTable();
  return { ...withNamesIn(record, record.namespaces, table), namespaces: table.bindings };
}
