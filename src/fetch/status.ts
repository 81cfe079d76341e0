import { dateFromSeconds } from '../base/dates/dates.js';
import { oneLine } from '../model/plain-text.js';
import { Privacy } from './privacy.js';
import type { FeedState } from './state.js';
import type { Subscription } from './subscription.js';
import { fileNameOf } from './subscription.js';

const dateOrNone = (seconds: number | undefined): string | undefined =>
  seconds === undefined ? undefined : dateFromSeconds(seconds);

/** What `--status` tells of a feed. */
export function statusOf(subscription: Subscription, state: FeedState = {}) {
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
  private: isPrivate,
}: ReturnType<typeof statusOf>): string {
  const fields = [
    status,
    lastSuccess ?? 'never',
    String(entries ?? '-'),
    url,
    lastError ? `${lastErrorAt}: ${lastError}` : '',
    isPrivate ? 'private' : '',
  ];
  return fields.map(oneLine).join('\t').trimEnd();
}
