import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Warn } from '../base/diagnostics.js';
import { OWNER_ONLY } from '../base/io/access.js';
import { replaceFile } from '../base/io/atomic-file.js';
import { statOf } from '../base/io/input.js';
import { codeOf } from '../base/io/system-error.js';
import { getOwn } from '../model/shapes.js';
import type { MissingPost } from './confirm.js';

/** The way to an older page. The `rel` of WordPress's page number, which no link gives, is `guess`. */
export interface PageLink {
  url: string;
  from: string;
  rel: string;
}

/** What is remembered of one feed. Times are seconds since 1970. */
export interface FeedState {
  /** Where to ask in place of the subscribed address: after a permanent redirect, or as a page announced. */
  location?: string;
  /** What was found of the subscribed address when the feed was first met, and whether it counted as private at the last run. */
  hasToken?: boolean;
  isPrivate?: boolean;
  /** The subscribed address is a web page. */
  isPage?: boolean;
  /** The address that gave the copy. The next two are good for it alone. */
  finalAddress?: string;
  etag?: string;
  lastModified?: string;
  /** When the feed was last downloaded, the digest of the reply, and our version that read it. */
  lastInFull?: number;
  replyDigest?: string;
  release?: string;
  /** The server has said "not modified" of a feed that had changed. */
  isFrozen?: boolean;
  /** The size, checksum, given title and other settings of the copy. If one is no longer so, the feed is fetched afresh. */
  size?: number;
  checksum?: number;
  title?: string;
  settings?: string;
  /** The feed's own title, if the copy has another. */
  ownTitle?: string;
  entries?: number;
  /** The copy has all the feed's pages. */
  isWhole?: boolean;
  /** The pages at which a walk was cut short. */
  pagesLeft?: PageLink[];
  /** The archive document that the feed linked to at the last walk, and the page that gave a 410. */
  newestArchive?: string;
  gonePage?: string;
  /** When a tombstone of ours is due to leave the copy. */
  expiry?: number;
  /** The posts that have left the feed, and whose pages are still to be asked for. */
  unasked?: MissingPost[];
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
  hasToken: 'boolean',
  isPrivate: 'boolean',
  isPage: 'boolean',
  finalAddress: 'string',
  etag: 'string',
  lastModified: 'string',
  lastInFull: 'number',
  replyDigest: 'string',
  release: 'string',
  isFrozen: 'boolean',
  size: 'number',
  checksum: 'number',
  title: 'string',
  settings: 'string',
  ownTitle: 'string',
  entries: 'number',
  isWhole: 'boolean',
  pagesLeft: 'object',
  newestArchive: 'string',
  gonePage: 'string',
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

function listWithTexts<Item>(list: Item[] | undefined, ...keys: (keyof Item)[]): Item[] | undefined {
  const hasTexts = (item: Item | null): boolean => keys.every((key) => typeof item?.[key] === 'string');
  return Array.isArray(list) && list.every(hasTexts) ? list : undefined;
}

function checked(value: object): FeedState {
  const state: FeedState = Object.fromEntries(
    Object.entries(value).filter(([key, field]) => typeof field === getOwn(TYPES, key)),
  );
  return {
    ...state,
    unasked: listWithTexts(state.unasked, 'id', 'url'),
    pagesLeft: listWithTexts(state.pagesLeft, 'url', 'from'),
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
    { access: { mode: OWNER_ONLY, owner: statOf(statePathIn(folder)) } },
  );
}
