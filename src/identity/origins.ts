import { scopeOf } from './labels.js';

/** An RSS or JSON feed is known by its address, and stays the same feed when that moves between http and https. */
export class Origins {
  readonly #first = new Map<string, string>();

  /** The id under which the feed was first met. `asWritten` is its address before it was made an IRI. */
  firstIdOf(origin: string, asWritten = origin): string {
    const known = this.#first.get(scopeOf(origin)) ?? this.#first.get(scopeOf(asWritten));
    if (known === undefined) this.#first.set(scopeOf(origin), origin);
    return known ?? origin;
  }
}
