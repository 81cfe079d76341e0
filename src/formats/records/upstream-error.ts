import type { Position } from '../../base/diagnostics.js';
import { AtompipeError } from '../../base/diagnostics.js';

/** What reading an `error` record throws. */
export class UpstreamError extends AtompipeError {
  /** The id of the feed that had been written in part. */
  readonly feed: string | undefined;

  constructor({ message, feed }: Record<string, unknown>, position: Position) {
    super('upstream', `an earlier command failed: ${String(message ?? 'no reason given')}`, position);
    this.feed = typeof feed === 'string' ? feed : undefined;
  }
}
