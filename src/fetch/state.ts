import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Warn } from '../diagnostics.js';
import { replaceFile } from '../io/atomic-file.js';
import { codeOf } from '../io/system-error.js';
import { getOwn } from '../model/shapes.js';
import type { Leaver } from './confirm.js';

/** What is remembered of one feed. Times are seconds since 1970. */
export interface FeedState {
  /** Where to ask in place of the subscribed address: after a permanent redirect, or as a page announced. */
  location?: string;
  /** The subscribed address is a web page. */
  isPage?: boolean;
  /** The address that gave the copy. The next two are good for it alone. */
  finalAddress?: string;
  etag?: string;
  lastModified?: string;
  /** The size, given title and other settings of the copy. If one is no longer so, the feed is fetched afresh. */
  size?: number;
  title?: string;
  settings?: string;
  entries?: number;
  /** That of the copy's seal. */
  layout?: number;
  /** The copy has all the feed's pages. */
  isWhole?: boolean;
  /** When a tombstone of ours is due to leave the copy. */
  expiry?: number;
  /** The posts that have left the feed, and whose pages are still to be asked for. */
  unasked?: Leaver[];
  /** Since when it has not been asked because its host was busy. */
  heldSince?: number;
  freshUntil?: number;
  retryAt?: number;
  isGone?: boolean;
  lastSuccess?: number;
  lastError?: string;
  lastErrorAt?: number;
  failingSince?: number;
}

const TYPES: Record<keyof FeedState, string> = {
  location: 'string',
  isPage: 'boolean',
  finalAddress: 'string',
  etag: 'string',
  lastModified: 'string',
  size: 'number',
  title: 'string',
  settings: 'string',
  entries: 'number',
  layout: 'number',
  isWhole: 'boolean',
  expiry: 'number',
  unasked: 'object',
  heldSince: 'number',
  freshUntil: 'number',
  retryAt: 'number',
  isGone: 'boolean',
  lastSuccess: 'number',
  lastError: 'string',
  lastErrorAt: 'number',
  failingSince: 'number',
};

function checked(value: object): FeedState {
  const state: FeedState = Object.fromEntries(
    Object.entries(value).filter(([key, field]) => typeof field === getOwn(TYPES, key)),
  );
  const isLeaver = (item: Partial<Leaver> | null): boolean =>
    typeof item?.id === 'string' && typeof item.url === 'string';
  return {
    ...state,
    unasked: Array.isArray(state.unasked) && state.unasked.every(isLeaver) ? state.unasked : undefined,
  };
}

export const statePathIn = (folder: string): string => join(folder, '.atom-fetch.json');

/** By subscribed address. One that cannot be read is as none: no post is lost by that. */
export function readStates(folder: string, warn: Warn): Map<string, FeedState> {
  const file = statePathIn(folder);
  try {
    const { feeds } = JSON.parse(readFileSync(file, 'utf8')) as { feeds: Record<string, object> };
    return new Map(Object.entries(feeds).map(([address, state]) => [address, checked(state)]));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT')
      warn({ code: 'state-lost', message: 'cannot be read, so every feed is fetched afresh', file });
    return new Map();
  }
}

export function writeStates(folder: string, states: ReadonlyMap<string, FeedState>): void {
  replaceFile(
    statePathIn(folder),
    `${JSON.stringify({ version: 1, feeds: Object.fromEntries(states) }, undefined, 1)}\n`,
  );
}
