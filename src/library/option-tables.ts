// The options of each function. The types make sure that no table lacks one.
import { instantOf } from '../base/dates/dates.js';
import { TIME_FORMS, timeFrom } from '../base/dates/times.js';
import { messageOf, quote, usageError } from '../base/diagnostics.js';
import type { MergeOptions as MergeStageOptions } from '../decide/options.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import type { SanitizeOptions } from '../formats/sanitizer.js';
import type { Time } from '../model/options.js';
import { dateFromTime } from '../model/options.js';
import type { ApplyTombstonesOptions as TombstoneStageOptions } from '../streams/apply-tombstones.js';
import type { DiffOptions } from '../streams/diff.js';
import type { FilterOptions as FilterStageOptions } from '../streams/filter.js';
import type { InjectSourceOptions } from '../streams/inject-source.js';
import type { ArchiveOptions } from '../streams/merge.js';
import { compilePattern } from '../streams/parts/filter/pattern.js';
import type { SerializeOptions } from '../streams/serialize.js';
import { type Conversion, type OneOrMore, type OptionTable, repeated } from './options.js';

type Pattern = string | RegExp;
type ItemOf<List> = NonNullable<List> extends readonly (infer Item)[] ? Item : never;

export interface FilterOptions
  extends Omit<FilterStageOptions, 'id' | 'feed' | 'category' | 'tag' | 'author' | 'title' | 'grep' | 'where'> {
  id?: OneOrMore<string>;
  feed?: OneOrMore<string>;
  category?: OneOrMore<string>;
  tag?: OneOrMore<string>;
  author?: OneOrMore<Pattern>;
  title?: OneOrMore<Pattern>;
  /** Tried on the title, summary and content as plain text. */
  grep?: OneOrMore<Pattern>;
  /** Let letter case count in a pattern that is given as a string. */
  caseSensitive?: boolean;
  /** JSONPath expressions, or functions. */
  where?: OneOrMore<ItemOf<FilterStageOptions['where']>>;
}

export interface ApplyTombstonesOptions extends Omit<TombstoneStageOptions, 'feed' | 'id'> {
  feed?: OneOrMore<string>;
  id?: OneOrMore<string>;
}

export interface MergeOptions extends Omit<MergeStageOptions, 'dedupe'>, ArchiveOptions {
  dedupe?: OneOrMore<ItemOf<MergeStageOptions['dedupe']>>;
}

/** An age such as `7d` counts back from the option `now`. */
const time: Conversion = (value, { now }) => {
  if (typeof value !== 'string' || instantOf(value) !== undefined) return value;
  const date = timeFrom(value, Math.floor(Date.parse(dateFromTime(now as Time | undefined)) / 1000));
  if (date === undefined) throw usageError(`a time must be ${TIME_FORMS}, not ${quote(value)}`);
  return date;
};

const patterns = (name: string): Conversion =>
  repeated((pattern, { caseSensitive }) => {
    if (typeof pattern !== 'string') return pattern;
    try {
      return compilePattern(pattern, caseSensitive ? '' : 'i');
    } catch (error) {
      throw usageError(`${name}: ${messageOf(error)}`);
    }
  });

const FEED_METADATA = { id: true, title: true, subtitle: true, author: true, link: true, self: true } as const;
const TOMBSTONES = { anySource: true, dropTombstones: true, expire: time } as const;
const IDS_AND_FEEDS = { id: repeated(), feed: repeated() };

export const PARSE: OptionTable<ParseOptions> = { base: true, encoding: true, strict: true, maxRecordSize: true };

export const SERIALIZE: OptionTable<SerializeOptions> = {
  ...FEED_METADATA,
  to: true,
  standalone: true,
  template: true,
  templates: true,
  var: true,
  mailFrom: true,
  mailTo: true,
  timeZone: true,
  fields: true,
  terminal: true,
  base: true,
  now: true,
};

export const FILTER: OptionTable<FilterOptions> = {
  ...IDS_AND_FEEDS,
  since: time,
  until: time,
  category: repeated(),
  tag: repeated(),
  author: patterns('author'),
  title: patterns('title'),
  grep: patterns('grep'),
  caseSensitive: true,
  where: repeated(),
  notIn: true,
  invert: true,
  limit: true,
  tombstone: true,
  now: true,
};

export const APPLY_TOMBSTONES: OptionTable<ApplyTombstonesOptions> = {
  ...TOMBSTONES,
  ...IDS_AND_FEEDS,
  tombstones: true,
  now: true,
};

export const INJECT_SOURCE: OptionTable<InjectSourceOptions> = { origin: true, prefixTitles: true };

export const SANITIZE: OptionTable<SanitizeOptions> = { base: true, keepTags: true };

export const DIFF: OptionTable<DiffOptions> = { old: true, complete: true, now: true };

export const MERGE: OptionTable<MergeOptions> = {
  ...FEED_METADATA,
  ...TOMBSTONES,
  archive: true,
  onChange: true,
  perSource: true,
  keepRevisions: true,
  exactIds: true,
  sort: true,
  reverse: true,
  limit: true,
  limitPerSource: true,
  since: time,
  until: time,
  dedupe: repeated(),
  inferDeletions: true,
  complete: true,
  now: true,
};
