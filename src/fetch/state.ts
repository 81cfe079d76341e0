import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Warn } from '../diagnostics.js';
import { replaceFile } from '../io/atomic-file.js';
import { codeOf } from '../io/system-error.js';
import { getOwn } from '../model/shapes.js';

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
  /** The size and given title of the copy. If either is no longer so, the feed is fetched afresh. */
  size?: number;
  title?: string;
  entries?: number;
  freshUntil?: number;
  retryAt?: number;
  isGone?: boolean;
  lastSuccess?: number;
  lastError?: string;
  lastErrorAt?: number;
  failingSince?: number;
}

const TYPES: Record<keyof FeedState, string> = {
  ...{
    location: 'string',
    finalAddress: 'string',
    etag: 'string',
    lastModified: 'string',
    title: 'string',
    lastError: 'string',
  },
  ...{ size: 'number', entries: 'number', freshUntil: 'number', retryAt: 'number', lastSuccess: 'number' },
  ...{ lastErrorAt: 'number', failingSince: 'number', isPage: 'boolean', isGone: 'boolean' },
};

function checked(value: object): FeedState {
  return Object.fromEntries(Object.entries(value).filter(([key, field]) => typeof field === getOwn(TYPES, key)));
}

export const statePathIn = (folder: string): string => join(folder, '.atom-fetch.json');

/** By subscribed address. Losing it costs only a full download, so one that cannot be read is as none. */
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
