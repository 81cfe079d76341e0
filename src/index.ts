/// <reference types="node" preserve="true" />

import type { SanitizeOptions } from './formats/sanitizer.js';
import { ArchiveMergeStage } from './library/merge.js';
import type { ApplyTombstonesOptions, FilterOptions, MergeOptions, SerializeOptions } from './library/option-tables.js';
import * as tables from './library/option-tables.js';
import { type Conversion, knownOptions, refuseData } from './library/options.js';
import { seedOfOverrides } from './model/edit.js';
import type { WarningOptions } from './model/options.js';
import type { AtomRecord } from './model/records.js';
import type { Stage } from './model/stage.js';
import type { ParseOptions } from './formats/reading/reader.js';
import { ApplyTombstonesStage } from './streams/apply-tombstones.js';
import { type DiffOptions, DiffStage } from './streams/diff.js';
import { FilterStage } from './streams/filter.js';
import { type InjectSourceOptions, InjectSourceStage } from './streams/inject-source.js';
import { type StreamOf, streamOf } from './streams/parts/transform.js';
import { parseStream } from './streams/parse.js';
import { SanitizeStage } from './streams/sanitize.js';
import { createSerializeStage } from './streams/serialize.js';

export { AtompipeError, type Position, type Warning } from './base/diagnostics.js';
export type { OutputFormat } from './formats/lookup.js';
export type { Input } from './library/input.js';
export { read } from './library/read.js';
export { validate } from './library/validate.js';
export { type RecordInput, write } from './library/write.js';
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
export type { EntryChange } from './decide/merged-feed.js';
export type { ValidationFinding } from './check/validate/rule.js';
export type {
  ApplyTombstonesOptions,
  DiffOptions,
  FilterOptions,
  InjectSourceOptions,
  MergeOptions,
  ParseOptions,
  SanitizeOptions,
  SerializeOptions,
};

export type RecordStream = StreamOf<AtomRecord>;
export type ByteStream = StreamOf<Buffer>;

function transform<Taken>(
  name: string,
  options: WarningOptions,
  table: Readonly<Record<string, true | Conversion>>,
  Step: new (options: Taken) => Stage,
): RecordStream {
  refuseData(options, name, 'pipe the records into that');
  return streamOf(new Step(knownOptions(options, name, table)), options.onWarning) as RecordStream;
}

/** Bytes or text, in any format that the executables read, to records. */
export function parse(options: ParseOptions = {}): RecordStream {
  refuseData(options, 'parse', 'to read a string, a stream or a Response, use read(input)');
  return parseStream(knownOptions(options, 'parse', tables.PARSE));
}

/** Records to the bytes of one document: Atom, or what `to` names. */
export function serialize(options: SerializeOptions = {}): ByteStream {
  refuseData(options, 'serialize', 'to write a list of records, use write(records)');
  const stage = createSerializeStage(knownOptions(options, 'serialize', tables.SERIALIZE));
  // A stream that is not in object mode turns strings into bytes.
  return streamOf(stage, options.onWarning, 'text', seedOfOverrides(options)) as unknown as ByteStream;
}

/** Keeps the entries that pass every test. Other records pass through. */
export function filter(options: FilterOptions = {}): RecordStream {
  return transform('filter', options, tables.FILTER, FilterStage);
}

/** Removes the entries that tombstones delete (RFC 6721 section 3). Gives nothing until its input ends. */
export function applyTombstones(options: ApplyTombstonesOptions = {}): RecordStream {
  return transform('applyTombstones', options, tables.APPLY_TOMBSTONES, ApplyTombstonesStage);
}

/** Gives each entry and tombstone its feed's metadata as `source` (RFC 4287 section 4.2.11). */
export function injectSource(options: InjectSourceOptions = {}): RecordStream {
  return transform('injectSource', options, tables.INJECT_SOURCE, InjectSourceStage);
}

/** Makes records safe to republish: HTML passes an allow-list, its addresses become absolute, and script links go. */
export function sanitize(options: SanitizeOptions = {}): RecordStream {
  return transform('sanitize', options, tables.SANITIZE, SanitizeStage);
}

/** The records of an old feed and then a new one, to a feed of what changed. Gives nothing until its input ends. */
export function diff(options: DiffOptions = {}): RecordStream {
  return transform('diff', options, tables.DIFF, DiffStage);
}

/** The records of several feeds, one after another, to one feed. Gives nothing until its input ends. */
export function merge(options: MergeOptions = {}): RecordStream {
  return transform('merge', options, tables.MERGE, ArchiveMergeStage);
}
