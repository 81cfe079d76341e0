import type * as Records from './records.js';

export type ShapeName =
  'text' | 'content' | 'person' | 'link' | 'category' | 'generator' | 'extension' | 'stylesheet' | 'source';
export type ListType = 'person[]' | 'link[]' | 'category[]' | 'extension[]' | 'stylesheet[]';
export type FieldType =
  | ShapeName
  | ListType
  | 'string'
  | 'trimmed'
  | 'date'
  | 'name'
  | 'number'
  | 'length'
  | 'boolean'
  | 'nodes'
  | 'attributes'
  | 'attributesByField'
  | 'namespaces';

type Shape<Value> = Record<keyof Value, FieldType>;

const common = { attributes: 'attributes', lang: 'string', base: 'string' } as const;
const composite = {
  extensions: 'extension[]',
  attributes: 'attributes',
  fieldAttributes: 'attributesByField',
} as const;
const scope = { lang: 'string', base: 'string' } as const;
const named = { id: 'trimmed', title: 'trimmed', titleMarkup: 'text' } as const;
const lists = { authors: 'person[]', contributors: 'person[]', categories: 'category[]', links: 'link[]' } as const;
const derived = { url: 'trimmed', author: 'trimmed', timestamp: 'number' } as const;

const source = {
  ...named,
  subtitle: 'text',
  updated: 'date',
  ...scope,
  ...lists,
  generator: 'generator',
  icon: 'trimmed',
  logo: 'trimmed',
  rights: 'text',
  ...composite,
} satisfies Shape<Records.Source>;

const feed = {
  kind: 'string',
  format: 'string',
  ...source,
  stylesheets: 'stylesheet[]',
  namespaces: 'namespaces',
  ...derived,
  fingerprint: 'string',
} satisfies Shape<Records.Feed>;

/** Each object's fields, in the order they are written. The record check and the JSON Schema both come from here. */
export const SHAPES = {
  text: {
    type: 'trimmed',
    value: 'string',
    divAttributes: 'attributes',
    ...common,
  } satisfies Shape<Records.TextConstruct>,
  content: {
    type: 'trimmed',
    src: 'trimmed',
    value: 'string',
    divAttributes: 'attributes',
    ...common,
  } satisfies Shape<Records.Content>,
  person: { name: 'trimmed', uri: 'trimmed', email: 'trimmed', ...composite, ...scope } satisfies Shape<Records.Person>,
  link: {
    href: 'trimmed',
    rel: 'trimmed',
    type: 'string',
    hreflang: 'string',
    title: 'string',
    length: 'length',
    children: 'nodes',
    ...common,
  } satisfies Shape<Records.Link>,
  category: {
    term: 'string',
    scheme: 'string',
    label: 'string',
    children: 'nodes',
    ...common,
  } satisfies Shape<Records.Category>,
  generator: { name: 'trimmed', uri: 'trimmed', version: 'string', ...common } satisfies Shape<Records.Generator>,
  extension: {
    name: 'name',
    attributes: 'attributes',
    text: 'string',
    children: 'nodes',
    ...scope,
  } satisfies Shape<Records.Extension>,
  stylesheet: {
    href: 'trimmed',
    type: 'string',
    title: 'string',
    media: 'string',
    charset: 'string',
    alternate: 'string',
  } satisfies Shape<Records.Stylesheet>,
  source,
  feed,
  'feed-trailer': feed,
  entry: {
    kind: 'string',
    standalone: 'boolean',
    ...named,
    updated: 'date',
    published: 'date',
    ...scope,
    ...lists,
    summary: 'text',
    content: 'content',
    rights: 'text',
    source: 'source',
    ...composite,
    namespaces: 'namespaces',
    signedXml: 'string',
    ...derived,
    enclosure: 'string',
    image: 'string',
    duration: 'number',
    text: 'string',
    change: 'string',
    fingerprint: 'string',
  } satisfies Shape<Records.Entry>,
  'deleted-entry': {
    kind: 'string',
    standalone: 'boolean',
    ref: 'trimmed',
    when: 'date',
    by: 'person',
    comment: 'text',
    ...scope,
    links: 'link[]',
    source: 'source',
    ...composite,
    namespaces: 'namespaces',
    signedXml: 'string',
    timestamp: 'number',
    fingerprint: 'string',
  } satisfies Shape<Records.DeletedEntry>,
} as const;

export type AnyShapeName = keyof typeof SHAPES;

/** The field that a bare string stands for, in JSON written by hand. */
export const STRING_STANDS_FOR: Partial<Record<AnyShapeName, string>> = {
  text: 'value',
  content: 'value',
  person: 'name',
  link: 'href',
  category: 'term',
  generator: 'name',
  stylesheet: 'href',
};

const LAYOUTS = new Map(
  Object.entries(SHAPES).map(([name, shape]) => {
    const keys = Object.keys(shape);
    return [name, { keys, places: new Map(keys.map((key, place) => [key, place])) }];
  }),
);

/** The shape's fields of `value` and then of `changes`. Going by their keys is three times as fast as asking for each of the shape's. */
function inOrder(shape: AnyShapeName, value: object, changes?: object, others?: string[]): Record<string, unknown> {
  const { keys, places } = LAYOUTS.get(shape) as { keys: string[]; places: Map<string, number> };
  const fields = new Array<unknown>(keys.length);
  for (const key in value) {
    const place = places.get(key);
    if (place === undefined) others?.push(key);
    else fields[place] = value[key as keyof object];
  }
  for (const key in changes) {
    const place = places.get(key);
    if (place !== undefined) fields[place] = changes[key as keyof object];
  }
  const result: Record<string, unknown> = {};
  for (let place = 0; place < keys.length; place++)
    if (fields[place] !== undefined) result[keys[place] as string] = fields[place];
  return result;
}

/** A copy with the shape's keys in their fixed order and none undefined. Unknown keys are left out. */
export function ordered<Value extends object>(shape: AnyShapeName, fields: Value): Value {
  return inOrder(shape, fields) as Value;
}

/** Assignment would treat `__proto__` as the prototype, not as a name. */
export function setOwn<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

export function getOwn<Value>(source: Record<string, Value> | undefined, key: string): Value | undefined {
  return source && Object.hasOwn(source, key) ? source[key] : undefined;
}

/** A copy of `value` with `changes` made, in the fixed order. Keys that users added stay, at the end. */
export function revised<Value extends object>(shape: AnyShapeName, value: Value, changes: Partial<Value>): Value {
  const added: (keyof Value & string)[] = [];
  const result = inOrder(shape, value, changes, added);
  for (const key of added) setOwn(result, key, value[key]);
  return result as Value;
}
