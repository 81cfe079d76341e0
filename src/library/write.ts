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
import { stepOf } from '../streams/parts/transform.js';
import { type SerializeOptions, writerOf } from '../streams/serialize.js';
import { SERIALIZE } from './option-tables.js';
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
export type RecordInput = AtomRecord | Loose<Entry> | Loose<DeletedEntry> | FeedInput;

export type FeedInput = Loose<Feed> & {
  entries?: readonly Loose<Entry>[];
  deletedEntries?: readonly Loose<DeletedEntry>[];
};

/** A web stream of bytes, as `new Response()` wants, which gives strings to `for await`. */
export type TextStream = { [Symbol.asyncIterator](): AsyncIterableIterator<string> } & ReadableStream<Uint8Array>;

type Records = Iterable<RecordInput> | AsyncIterable<RecordInput>;

function textsOf(records: Records, given: SerializeOptions, functionName: string): AsyncGenerator<string> {
  const options = knownOptions<SerializeOptions>(given, functionName, SERIALIZE);
  const texts = stepOf(options, writerOf, seedOfOverrides(options))(records) as AsyncGenerator<string>;
  return (async function* () {
    for await (const text of texts) if (text) yield text;
  })();
}

/** Records to the text of one document, in pieces: Atom, or what `to` names. */
export function write(records: Records, options: SerializeOptions = {}): TextStream {
  if (!isIterable(records) || ArrayBuffer.isView(records))
    throw usageError('write() takes a list or a stream of records; for one object, use writeFeed()');
  const texts = textsOf(records, options, 'write');
  const bytes = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await texts.next();
        if (done) controller.close();
        else controller.enqueue(new TextEncoder().encode(value));
      },
      cancel: async () => void (await texts.return(undefined)),
    },
    // Nothing is pulled until it is asked for, as `for await` takes the same pieces.
    { highWaterMark: 0 },
  );
  return Object.assign(bytes, { [Symbol.asyncIterator]: () => texts });
}

/** A whole feed, such as readFeed() gives, as one string. */
export async function writeFeed(feed: FeedInput, options: SerializeOptions = {}): Promise<string> {
  if (typeof feed !== 'object' || feed === null || isIterable(feed))
    throw usageError('writeFeed() takes one feed, with its entries as `entries`; for a list of records, use write()');
  let whole = '';
  for await (const text of textsOf([{ kind: 'feed', ...feed }], options, 'writeFeed')) whole += text;
  return whole;
}
