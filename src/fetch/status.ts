import { dateFromSeconds } from '../base/dates/dates.js';
import { oneLine } from '../model/plain-text.js';
import type { FeedState } from './state.js';
import { fileNameOf } from './subscription.js';

const dateOrNone = (seconds: number | undefined): string | undefined =>
  seconds === undefined ? undefined : dateFromSeconds(seconds);

/** What `--status` tells of a feed. */
export function statusOf(address: string, state: FeedState = {}) {
  return {
    url: address,
    file: state.size === undefined ? undefined : fileNameOf(address),
    status: state.isGone
      ? 'gone'
      : state.failingSince !== undefined
        ? 'failing'
        : state.lastSuccess === undefined
          ? 'new'
          : 'ok',
    entries: state.entries,
    lastSuccess: dateOrNone(state.lastSuccess),
    lastError: state.lastError,
    lastErrorAt: dateOrNone(state.lastErrorAt),
    failingSince: dateOrNone(state.failingSince),
    location: state.location,
  };
}

export function statusLine({
  status,
  lastSuccess,
  entries,
  url,
  lastError,
  lastErrorAt,
}: ReturnType<typeof statusOf>): string {
  const fields = [
    status,
    lastSuccess ?? 'never',
    String(entries ?? '-'),
    url,
    lastError ? `${lastErrorAt}: ${lastError}` : '',
  ];
  return fields.map(oneLine).join('\t').trimEnd();
}
