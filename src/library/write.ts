import { usageError } from '../base/diagnostics.js';
import { seedOfOverrides } from '../model/edit.js';
import { isIterable } from '../model/options.js';
import type {
  AtomRecord,
  Category,
  Content,
  DeletedEntry,
  Entry,
  Feed,
  Link,
  Person,
  Source,
} from '../model/records.js';
import { checking } from '../streams/parts/transform.js';
import { createSerializeStage } from '../streams/serialize.js';
import { SERIALIZE, type SerializeOptions } from './option-tables.js';
import { knownOptions } from './options.js';

/** Whatever a string stands for, as in JSON that is written by hand. */
type Short<Value> = Value extends Person | Link | Category | Content ? Partial<Value> | string : Value;
type Field<Key, Value> = Key extends 'updated' | 'published' | 'when'
  ? string | Date
  : Key extends 'id' | 'ref'
    ? string | number
    : Key extends 'source'
      ? Loose<Source>
      : Value extends readonly (infer Item)[]
        ? readonly Short<Item>[]
        : Short<Value>;
type Loose<Value> = { [Key in keyof Value]?: Field<Key, NonNullable<Value[Key]>> | null };

/** A record, or its shorthand: any field may be left out, a string stands for a text, person, link or category, and a date may be a Date. */
export type RecordInput =
  | AtomRecord
  | Loose<Entry>
  | Loose<DeletedEntry>
  | (Loose<Feed> & { entries?: readonly Loose<Entry>[]; deletedEntries?: readonly Loose<DeletedEntry>[] });

/** Records to the text of one document, in pieces: Atom, or what `to` names. */
export function write(
  records: Iterable<RecordInput> | AsyncIterable<RecordInput>,
  options: SerializeOptions = {},
): AsyncIterableIterator<string> {
  if (!isIterable(records) || ArrayBuffer.isView(records))
    throw usageError('write() takes a list or a stream of records; read() makes one');
  const stage = createSerializeStage(knownOptions(options, 'write', SERIALIZE));
  const check = checking(options.onWarning, seedOfOverrides(options));
  return (async function* () {
    try {
      for await (const value of records) {
        const pieces: string[] = [];
        check(value, (record) => stage.write(record, (piece) => pieces.push(piece)));
        yield* pieces.filter(Boolean);
      }
      for (const piece of stage.end()) if (piece) yield piece;
    } finally {
      stage.close?.();
    }
  })();
}
