/// <reference types="node" preserve="true" />

import type { Transform } from 'node:stream';
import type { SanitizeOptions } from './model/sanitizer.js';
import { type ApplyTombstonesOptions, ApplyTombstonesStage } from './streams/apply-tombstones.js';
import { type DiffOptions, DiffStage } from './streams/diff.js';
import { type FilterOptions, FilterStage } from './streams/filter/stage.js';
import { type InjectSourceOptions, InjectSourceStage } from './streams/inject-source.js';
import type { MergeOptions } from './streams/merge/options.js';
import { MergeStage } from './streams/merge/stage.js';
import { streamOf } from './streams/node-stream.js';
import { SanitizeStage } from './streams/sanitize.js';
import { createSerializeStage, type SerializeOptions } from './streams/serialize.js';

export { AtompipeError, type Position, type Warning } from './diagnostics.js';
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
export type { ParseOptions } from './reading/reader.js';
export { parse } from './streams/parse.js';
export type {
  ApplyTombstonesOptions,
  DiffOptions,
  FilterOptions,
  InjectSourceOptions,
  MergeOptions,
  SanitizeOptions,
  SerializeOptions,
};

/** Records to the bytes of one document: Atom, or what `to` names. */
export function serialize(options: SerializeOptions = {}): Transform {
  return streamOf(createSerializeStage(options), options.onWarning, 'text');
}

/** Keeps the entries that pass every test. Other records pass through. */
export function filter(options: FilterOptions = {}): Transform {
  return streamOf(new FilterStage(options), options.onWarning);
}

/** Removes the entries that tombstones delete (RFC 6721 section 3). Gives nothing until its input ends. */
export function applyTombstones(options: ApplyTombstonesOptions = {}): Transform {
  return streamOf(new ApplyTombstonesStage(options), options.onWarning);
}

/** Gives each entry and tombstone its feed's metadata as `source` (RFC 4287 section 4.2.11). */
export function injectSource(options: InjectSourceOptions = {}): Transform {
  return streamOf(new InjectSourceStage(options), options.onWarning);
}

/** Makes records safe to republish: HTML passes an allow-list, its addresses become absolute, and script links go. */
export function sanitize(options: SanitizeOptions = {}): Transform {
  return streamOf(new SanitizeStage(options), options.onWarning);
}

/** The records of an old feed and then a new one, to a feed of what changed. Gives nothing until its input ends. */
export function diff(options: DiffOptions = {}): Transform {
  return streamOf(new DiffStage(options), options.onWarning);
}

/** The records of several feeds, one after another, to one feed. Gives nothing until its input ends. */
export function merge(options: MergeOptions = {}): Transform {
  return streamOf(new MergeStage(options), options.onWarning);
}
