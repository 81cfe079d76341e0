import { secondsOf } from '../../base/dates/dates.js';
import { ownDateOf } from '../../model/supplied-date.js';
import { LetterView } from '../mail/letters.js';
import type { Shown } from '../views.js';

/** RFC 4155: `Thu Jan  1 09:00:00 2026`, in UTC. */
function separatorDateOf(date: Date): string {
  const [weekday, day = '', month, year, time] = date.toUTCString().split(/,? /);
  return [weekday, month, day.replace(/^0/, ' '), time, year].join(' ');
}

/** A message for each entry. No line of one begins with `From `, so it is the same in every kind of mbox. */
export class MailboxView extends LetterView {
  protected show(shown: Shown): string {
    const seconds = secondsOf(shown.date ?? (this.feed && ownDateOf(this.feed)));
    // Mail readers count from 1970.
    const date = seconds !== undefined && seconds >= 0 ? new Date(seconds * 1000) : this.now;
    const letter = this.letterOf(shown);
    return `From ${this.addresses.from.address} ${separatorDateOf(date)}\n${this.message([letter], { ...letter, date })}\n`;
  }
}
