import { FEED_FORMATS } from '../../formats/lookup.js';
import { type AnyShapeName, type FieldType, SHAPES } from '../../model/shapes.js';

type Schema = Record<string, unknown>;

const STRING = { type: 'string' };
const KINDS = ['feed', 'entry', 'deleted-entry', 'feed-trailer'] as const;
const LISTS = ['authors', 'contributors', 'categories', 'links', 'extensions'];
const REQUIRED: Partial<Record<AnyShapeName, string[]>> = {
  text: ['type', 'value'],
  link: ['rel'],
  extension: ['name'],
  stylesheet: ['href'],
};

const reference = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
const mapOf = (values: Schema): Schema => ({ type: 'object', additionalProperties: values });

const PLAIN_TYPES: Partial<Record<FieldType, Schema>> = {
  string: STRING,
  trimmed: STRING,
  name: STRING,
  date: { ...STRING, description: 'RFC 3339, or the text as written if it could not be read' },
  number: { type: 'integer' },
  boolean: { type: 'boolean' },
  length: { anyOf: [{ type: 'integer' }, STRING] },
  nodes: { type: 'array', items: { anyOf: [STRING, reference('extension')] } },
  attributes: mapOf(STRING),
  attributesByField: mapOf(mapOf(STRING)),
  namespaces: mapOf(STRING),
};

function fieldSchema(shape: AnyShapeName, key: string, type: FieldType): Schema {
  if (key === 'kind') return { const: shape };
  if (key === 'format') return { enum: FEED_FORMATS };
  if (shape === 'text' && key === 'type') return { enum: ['text', 'html', 'xhtml'] };
  return (
    PLAIN_TYPES[type] ??
    (type.endsWith('[]') ? { type: 'array', items: reference(type.slice(0, -2)) } : reference(type))
  );
}

function shapeSchema(name: AnyShapeName): Schema {
  const shape = SHAPES[name];
  const fields = Object.entries<FieldType>(shape).map(([key, type]) => [key, fieldSchema(name, key, type)]);
  const required = 'kind' in shape ? ['kind', ...LISTS.filter((list) => list in shape)] : REQUIRED[name];
  // Other properties are allowed, since later releases may add fields.
  return { type: 'object', properties: Object.fromEntries(fields), required };
}

export function recordSchema(): Schema {
  const shapes = (Object.keys(SHAPES) as AnyShapeName[]).map((name) => [name, shapeSchema(name)]);
  const error = {
    type: 'object',
    properties: { kind: { const: 'error' }, message: STRING, feed: STRING },
    required: ['kind', 'message'],
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'atompipe record',
    description: 'One line of what atom2json writes',
    oneOf: [...KINDS, 'error'].map(reference),
    definitions: { ...Object.fromEntries(shapes), error },
  };
}
