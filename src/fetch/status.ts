import { join } from 'node:path';
import { dateFromSeconds, later, readable, secondsOf } from '../base/dates/dates.js';
import { dateOf } from '../model/derived.js';
import { oneLine } from '../model/plain-text.js';
import { hasBacklogMark } from '../model/supplied-date.js';
import { Privacy } from './privacy.js';
import type { FeedState } from './state.js';
import { copyIn } from './stored-copy.js';
import type { Subscription } from './subscription.js';
import { fileNameOf } from './subscription.js';

const dateOrNone = (seconds: number | undefined): string | undefined =>
  seconds === undefined ? undefined : dateFromSeconds(seconds);

/** When the newest post in a copy was published, or first seen. Undefined if there is no copy that can be read. */
async function newestIn(copy: string): Promise<string | undefined> {
  let newest: string | undefined;
  for (const item of (await copyIn(copy)).items)
    if (item.kind === 'entry' && !hasBacklogMark(item))
      newest = later(newest, readable(item.published) ?? dateOf(item));
  return dateOrNone(secondsOf(newest));
}

/** What `--status` tells of a feed. */
export async function statusOf(subscription: Subscription, folder: string, state: FeedState = {}) {
  // With no list at hand, the last run knows.
  const isDeclared = state.isPrivate && !state.hasToken && !subscription.authorization && !subscription.headers;
  const isCleared = state.hasToken && !state.isPrivate;
  const isPrivate = subscription.isPrivate ?? (isDeclared || (isCleared ? false : undefined));
  const privacy = new Privacy({ ...subscription, isPrivate }, state);
  return {
    url: privacy.shown(),
    private: Boolean(privacy.reason),
    file: state.size === undefined ? undefined : fileNameOf(privacy.id),
    status: state.isGone
      ? 'gone'
      : state.failingSince !== undefined
        ? 'failing'
        : state.lastSuccess === undefined
          ? 'new'
          : 'ok',
    entries: state.entries,
    newest: await newestIn(join(folder, fileNameOf(privacy.id))),
    lastSuccess: dateOrNone(state.lastSuccess),
    lastError: state.lastError && privacy.maskedIn(state.lastError),
    lastErrorAt: dateOrNone(state.lastErrorAt),
    failingSince: dateOrNone(state.failingSince),
    location: state.location && privacy.shown(state.location),
  };
}

export function statusLine({
  status,
  lastSuccess,
  entries,
  url,
  lastError,
  lastErrorAt,
  newest,
  private: isPrivate,
}: Awaited<ReturnType<typeof statusOf>>): string {
  const fields = [
    status,
    lastSuccess ?? 'never',
    String(entries ?? '-'),
    url,
    lastError ? `${lastErrorAt}: ${lastError}` : '',
    newest ?? '',
    isPrivate ? 'private' : '',
  ];
  return fields.map(oneLine).join('\t').trimEnd();
}
