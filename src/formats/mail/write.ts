import { oneLine } from '../../model/plain-text.js';
import { nameOfSeveral, nameOfSource, type Shown } from '../views.js';
import { type Letter, LetterView, messageIdOf } from './letters.js';

/** One message for all entries. With none, there is no message. */
export class DigestView extends LetterView {
  readonly #letters: Letter[] = [];
  readonly #feedNames = new Set<string>();

  protected show(shown: Shown): string {
    this.#letters.push(this.letterOf(shown));
    this.#feedNames.add(nameOfSource(this.feed ?? {}) || nameOfSource(shown.source));
    return '';
  }

  override *end(): Iterable<string> {
    const letters = this.#letters;
    const [first, second] = letters;
    if (!first) return;
    const subject = oneLine(this.options.title) || nameOfSeveral([...this.#feedNames]) || `${letters.length} entries`;
    const id = messageIdOf(this.now.toISOString(), letters.map((letter) => letter.id).join());
    yield this.message(letters, { ...(second ? { subject, sender: subject, id } : first), date: this.now });
  }
}
