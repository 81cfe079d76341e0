import { usageError } from '../../diagnostics.js';
import type { TombstoneOptions } from '../../holding/collection.js';
import type { FeedOverrides } from '../../model/edit.js';
import type { Time } from '../../model/options.js';

export const SORT_ORDERS = ['updated', 'published', 'none'] as const;
export const DEDUPE_KEYS = ['link', 'title'] as const;

export interface MergeOptions extends TombstoneOptions, FeedOverrides {
  /** Keep equal ids of different origins apart. */
  perSource?: boolean;
  /** Keep every distinct `updated` of an entry, and the tombstones between them. */
  keepRevisions?: boolean;
  sort?: (typeof SORT_ORDERS)[number];
  limit?: number;
  limitPerSource?: number;
  /** Keep only the entries dated at or after this, and the undated ones. */
  since?: Time;
  /** Keep only the entries dated before this, and the undated ones. */
  until?: Time;
  /** Make one entry of those with the same address; or with the same feed, title and date. */
  dedupe?: readonly (typeof DEDUPE_KEYS)[number][];
  /** Give a tombstone to each entry that a later snapshot of its feed shows to be removed. */
  inferDeletions?: boolean;
  /** With `inferDeletions`: each snapshot holds all its feed's entries. */
  complete?: boolean;
  /** The date for undated entries of undated feeds. */
  now?: Time;
}

export function checkMergeOptions({
  sort = 'none',
  dedupe = [],
  keepRevisions,
  complete,
  inferDeletions,
}: MergeOptions): void {
  if (!SORT_ORDERS.includes(sort)) throw usageError(`cannot sort by ${sort}`);
  if (!Array.isArray(dedupe) || !dedupe.every((key) => DEDUPE_KEYS.includes(key)))
    throw usageError(`cannot dedupe by ${dedupe}: give a list of link or title`);
  if (dedupe.length > 0 && keepRevisions) throw usageError('--dedupe and --keep-revisions cannot be used together');
  if (complete && !inferDeletions) throw usageError('--complete needs --infer-deletions');
}
