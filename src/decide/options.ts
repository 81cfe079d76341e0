import { usageError } from '../base/diagnostics.js';
import type { FeedOverrides } from '../model/edit.js';
import { checkLimit, instantFromTime, type Time, type WarningOptions } from '../model/options.js';
import { DEDUPE_KEYS, type DedupeKey } from './duplicates.js';
import type { Memory } from './memory.js';

export const SORT_ORDERS = ['updated', 'published', 'none'] as const;

export interface TombstoneOptions extends WarningOptions {
  /** Let a tombstone delete by `ref` alone, whatever feed the entry is from. */
  anySource?: boolean;
  dropTombstones?: boolean;
  /** Drop tombstones older than this, after applying them. */
  expire?: Time;
}

export interface MergeOptions extends TombstoneOptions, FeedOverrides {
  /** Keep equal ids of different origins apart. */
  perSource?: boolean;
  /** Keep every distinct `updated` of an entry, and the tombstones between them. */
  keepRevisions?: boolean;
  /** In an archive, take an entry under a new id for a new entry, whatever it looks like. */
  exactIds?: boolean;
  sort?: (typeof SORT_ORDERS)[number];
  /** Oldest first, after any limit. */
  reverse?: boolean;
  limit?: number;
  limitPerSource?: number;
  /** Keep only the entries dated at or after this, and the undated ones. */
  since?: Time;
  /** Keep only the entries dated before this, and the undated ones. */
  until?: Time;
  /** Make one entry of those with the same address; or with the same feed, title and date. */
  dedupe?: readonly DedupeKey[];
  /** Give a tombstone to each entry that a later snapshot of its feed shows to be removed. */
  inferDeletions?: boolean;
  /** With `inferDeletions`: each snapshot holds all its feed's entries. */
  complete?: boolean;
  /** The date for undated entries of undated feeds. */
  now?: Time;
}

/** What the commands can ask of decide(), beyond the options of a merge. */
export interface ReconcileOptions extends MergeOptions {
  /** Infer deletions from each snapshot alone, as there will be no later run. */
  cannotWait?: boolean;
  /** The inputs' entries have been told apart already. */
  areIdsFinal?: boolean;
  /** The archive is a seen file, in which only a stub is replaced, and only if its clues have changed. */
  isForSeenFile?: boolean;
  /** Is given the line of --verbose for each decision that is not plain news. */
  explain?: (line: string) => void;
  /** What an earlier step of this run has learnt, in place of what the archive says. */
  memory?: Memory;
}

export function checkMergeOptions(options: MergeOptions): void {
  const { sort = 'none', dedupe = [], keepRevisions, complete, inferDeletions } = options;
  for (const limit of [options.limit, options.limitPerSource]) checkLimit(limit);
  for (const time of [options.since, options.until, options.now]) instantFromTime(time);
  if (!SORT_ORDERS.includes(sort)) throw usageError(`cannot sort by ${sort}`);
  if (!Array.isArray(dedupe) || !dedupe.every((key) => DEDUPE_KEYS.includes(key)))
    throw usageError(`cannot dedupe by ${dedupe}: give a list of link or title`);
  if (dedupe.length > 0 && keepRevisions) throw usageError('--dedupe and --keep-revisions cannot be used together');
  if (complete && !inferDeletions) throw usageError('--complete needs --infer-deletions');
}
