import { type Instant, instantOf } from '../base/dates/dates.js';
import { ownDateOf } from '../model/supplied-date.js';
import type { Version } from './versions.js';

/** Gives a date to entries that have none: the one they were given before, else their feed's, else the present time. */
export class Dating {
  constructor(
    readonly now: string,
    /** In an archive, the present time is when an entry was first seen, and counts as its date from then on. */
    readonly isForArchive: boolean,
  ) {}

  supplied({ suppliedDate, document }: Version): string {
    return suppliedDate ?? (document.feed && ownDateOf(document.feed)) ?? this.now;
  }

  of(version: Version): Instant | undefined {
    return version.date ?? instantOf(this.supplied(version));
  }

  /** Whether it goes after all dated entries, as it may be of any age. */
  isLast(version: Version): boolean {
    return Boolean(version.isBacklog) || this.isByClock(version);
  }

  /** Whether the clock has dated it, and no archive will keep that date. */
  isByClock(version: Version): boolean {
    return (
      !this.isForArchive &&
      version.date === undefined &&
      this.supplied(version) !== (version.document.feed && ownDateOf(version.document.feed))
    );
  }
}
