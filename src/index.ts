/// <reference types="node" preserve="true" />

import type { ParseOptions } from './formats/reading/reader.js';
import type { SanitizeOptions } from './formats/sanitizer.js';
import type { ApplyTombstonesOptions, FilterOptions, MergeOptions } from './library/option-tables.js';
import * as tables from './library/option-tables.js';
import { type Conversion, knownOptions, refuseData } from './library/options.js';
import type { WarningOptions } from './model/options.js';
import { applyTombstones as applyTombstonesStream } from './streams/apply-tombstones.js';
import { type DiffOptions, diff as diffStream } from './streams/diff.js';
import { filter as filterStream } from './streams/filter.js';
import { type InjectSourceOptions, injectSource as injectSourceStream } from './streams/inject-source.js';
import { merge as mergeStream } from './streams/merge.js';
import { parse as parseStream } from './streams/parse.js';
import type { RecordStream, StreamOf } from './streams/parts/transform.js';
import { sanitize as sanitizeStream } from './streams/sanitize.js';
import { type SerializeOptions, serialize as serializeStream } from './streams/serialize.js';

export { AtompipeError, type Position, type Warning } from './base/diagnostics.js';
export type { ValidationFinding } from './check/validate/rule.js';
export type { EntryChange } from './decide/merged-feed.js';
export type { OutputFormat } from './formats/lookup.js';
export type { Input } from './library/input.js';
export { read, readFeed, type WholeFeed } from './library/read.js';
export { validate } from './library/validate.js';
export { type FeedInput, type RecordInput, type TextStream, write, writeFeed } from './library/write.js';
export { fullTextOf as plainText } from './model/plain-text.js';
export type {
  AtomRecord,
  Attributes,
  Category,
  Content,
  DeletedEntry,
  Entry,
  ErrorRecord,
  Extension,
  Feed,
  FeedFormat,
  FeedTrailer,
  Generator,
  Link,
  Person,
  Source,
  TextConstruct,
} from './model/records.js';
export type {
  ApplyTombstonesOptions,
  DiffOptions,
  FilterOptions,
  InjectSourceOptions,
  MergeOptions,
  ParseOptions,
  RecordStream,
  SanitizeOptions,
  SerializeOptions,
};

export type ByteStream = StreamOf<Buffer>;

/** The options of a stream, checked. `instead` says what to do with data that was given in their place. */
function checked<Taken>(
  name: string,
  options: WarningOptions,
  table: Readonly<Record<string, true | Conversion>>,
  instead = 'pipe the records into that',
): Taken {
  refuseData(options, name, instead);
  return knownOptions(options, name, table);
}

/** Bytes or text, in any format that the executables read, to records. */
export function parse(options: ParseOptions = {}): RecordStream {
  return parseStream(
    checked('parse', options, tables.PARSE, 'to read a string, a stream or a Response, use read(input)'),
  );
}

/** Records to the bytes of one document: Atom, or what `to` names. */
export function serialize(options: SerializeOptions = {}): ByteStream {
  return serializeStream(
    checked('serialize', options, tables.SERIALIZE, 'to write a list of records, use write(records)'),
  );
}

/** Keeps the entries that pass every test. Other records pass through. */
export function filter(options: FilterOptions = {}): RecordStream {
  return filterStream(checked('filter', options, tables.FILTER));
}

/** Removes the entries that tombstones delete (RFC 6721 section 3). Gives nothing until its input ends. */
export function applyTombstones(options: ApplyTombstonesOptions = {}): RecordStream {
  return applyTombstonesStream(checked('applyTombstones', options, tables.APPLY_TOMBSTONES));
}

/** Gives each entry and tombstone its feed's metadata as `source` (RFC 4287 section 4.2.11). */
export function injectSource(options: InjectSourceOptions = {}): RecordStream {
  return injectSourceStream(checked('injectSource', options, tables.INJECT_SOURCE));
}

/** Makes records safe to republish: HTML passes an allow-list, its addresses become absolute, and script links go. */
export function sanitize(options: SanitizeOptions = {}): RecordStream {
  return sanitizeStream(checked('sanitize', options, tables.SANITIZE));
}

/** The records of an old feed and then a new one, to a feed of what changed. Gives nothing until its input ends. */
export function diff(options: DiffOptions = {}): RecordStream {
  return diffStream(checked('diff', options, tables.DIFF));
}

/** The records of several feeds, one after another, to one feed. Gives nothing until its input ends. */
export function merge(options: MergeOptions = {}): RecordStream {
  return mergeStream(checked('merge', options, tables.MERGE));
}
