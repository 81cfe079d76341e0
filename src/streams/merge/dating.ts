import type { HeldEntry } from '../../holding/held.js';
import { type Instant, instantOf } from '../../model/dates.js';
import { ownDateOf } from '../../model/supplied-date.js';

/** Gives a date to entries that have none: the one they were given before, else their feed's, else the present time. */
export class Dating {
  constructor(readonly now: string) {}

  supplied({ suppliedDate, home }: HeldEntry): string {
    return suppliedDate ?? (home.feed && ownDateOf(home.feed)) ?? this.now;
  }

  of(held: HeldEntry): Instant | undefined {
    return held.date ?? instantOf(this.supplied(held));
  }

  /** Whether no date of the publisher's stands behind it, so that it says nothing of how new the entry is. */
  isByClock(held: HeldEntry): boolean {
    return held.date === undefined && this.supplied(held) !== (held.home.feed && ownDateOf(held.home.feed));
  }
}
