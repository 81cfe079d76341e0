import { scopeOf } from './labels.js';

const keyOf = (origin: string): string => scopeOf(origin).replace(/^\/\/[^/]*/, (host) => host.toLowerCase());

/** A feed that is known by its address stays the same feed when that moves between http and https. */
export class Origins {
  readonly #first = new Map<string, string>();
  /** Every entry of an archive asks. */
  readonly #answers = new Map<string, string>();

  /** The id under which the feed was first met. `asWritten` is its address before it was made an IRI. */
  firstIdOf(origin: string, asWritten = origin): string {
    const answer = asWritten === origin ? this.#answers.get(origin) : undefined;
    if (answer !== undefined) return answer;
    const known = this.#first.get(keyOf(origin)) ?? this.#first.get(keyOf(asWritten));
    if (known === undefined) this.#first.set(keyOf(origin), origin);
    if (asWritten === origin) this.#answers.set(origin, known ?? origin);
    return known ?? origin;
  }
}
