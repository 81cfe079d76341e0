// The options of each function. The types make sure that no table lacks one.
import { messageOf, usageError } from '../base/diagnostics.js';
import type { SanitizeOptions } from '../formats/sanitizer.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import type { ApplyTombstonesOptions as TombstoneStageOptions } from '../streams/apply-tombstones.js';
import type { DiffOptions } from '../streams/diff.js';
import { compilePattern } from '../streams/parts/filter/pattern.js';
import type { FilterOptions as FilterStageOptions } from '../streams/filter.js';
import type { InjectSourceOptions } from '../streams/inject-source.js';
import type { SerializeOptions as SerializeStageOptions } from '../streams/serialize.js';
import type { ArchiveMergeOptions } from './merge.js';
import { type Conversion, type OneOrMore, type OptionTable, repeated } from './options.js';

type Pattern = string | RegExp;
type ItemOf<List> = NonNullable<List> extends readonly (infer Item)[] ? Item : never;

export interface FilterOptions extends Omit<FilterStageOptions, 'grep' | 'where'> {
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

export interface ApplyTombstonesOptions extends TombstoneStageOptions {
  feed?: OneOrMore<string>;
  id?: OneOrMore<string>;
}

export interface MergeOptions extends Omit<ArchiveMergeOptions, 'dedupe'> {
  dedupe?: OneOrMore<ItemOf<ArchiveMergeOptions['dedupe']>>;
}

export interface SerializeOptions extends SerializeStageOptions {
  /** The same as `vars`. */
  var?: SerializeStageOptions['vars'];
}

const patterns = (name: string): Conversion =>
  repeated(name, (pattern, { caseSensitive }) => {
    if (typeof pattern !== 'string') return pattern;
    try {
      return compilePattern(pattern, caseSensitive ? '' : 'i');
    } catch (error) {
      throw usageError(`${name}: ${messageOf(error)}`);
    }
  });

const FEED_METADATA = { id: true, title: true, subtitle: true, author: true, link: true, self: true } as const;
const TOMBSTONES = { anySource: true, dropTombstones: true, expire: true } as const;
const IDS_AND_FEEDS = { ids: repeated('ids'), id: repeated('ids'), feeds: repeated('feeds'), feed: repeated('feeds') };

export const PARSE: OptionTable<ParseOptions> = { base: true, encoding: true, strict: true, maxRecordSize: true };

export const SERIALIZE: OptionTable<SerializeOptions> = {
  ...FEED_METADATA,
  to: true,
  standalone: true,
  template: true,
  templates: true,
  vars: true,
  var: (value) => ['vars', value],
  mailFrom: true,
  mailTo: true,
  timeZone: true,
  terminal: true,
  base: true,
  now: true,
};

export const FILTER: OptionTable<FilterOptions> = {
  ...IDS_AND_FEEDS,
  since: true,
  until: true,
  categories: repeated('categories'),
  category: repeated('categories'),
  tags: repeated('tags'),
  tag: repeated('tags'),
  authors: patterns('authors'),
  author: patterns('authors'),
  titles: patterns('titles'),
  title: patterns('titles'),
  grep: patterns('grep'),
  caseSensitive: true,
  where: repeated('where'),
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
  limit: true,
  limitPerSource: true,
  since: true,
  until: true,
  dedupe: repeated('dedupe'),
  inferDeletions: true,
  complete: true,
  now: true,
};
