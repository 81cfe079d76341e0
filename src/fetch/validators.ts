import type { FeedState } from './state.js';

// A server says "not modified" if the ETag or date that we send back is still its own. Some servers have frozen both, and
// would say so for ever. So each feed is asked for in full once a week, and a server that is caught is believed no more.

const WEEK = 7 * 86_400;

/** Apache appends the coding to the tag of a compressed reply, and compares a request's tags with the bare one. */
function tagsLike(etag: string): string {
  const bare = etag.replace(/-(gzip|br|deflate)"$/, '"');
  return bare === etag ? etag : `${etag}, ${bare}`;
}

/** The headers of a conditional request (RFC 9110 section 13.1). Validators are good for one address alone. */
export function validatorsFor(
  url: URL,
  { finalAddress, etag, lastModified, isFrozen }: FeedState,
): Record<string, string> {
  if (url.href !== finalAddress || isFrozen) return {};
  return {
    ...(etag && { 'if-none-match': tagsLike(etag) }),
    ...(lastModified && { 'if-modified-since': lastModified }),
  };
}

/** A time ahead of `now` was set by a clock that was wrong. */
export function isDueInFull({ lastInFull, lastSuccess }: FeedState, now: number): boolean {
  const age = now - (lastInFull ?? lastSuccess ?? now);
  return age >= WEEK || age < 0;
}
