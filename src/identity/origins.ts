import { scopeOf } from './labels.js';

const keyOf = (origin: string): string => scopeOf(origin).replace(/^\/\/[^/]*/, (host) => host.toLowerCase());

/** A feed that is known by its address stays the same feed when that moves between http and https. */
export class Origins {
  readonly #first = new Map<string, string>();

  /** The id under which the feed was first met. `asWritten` is its address before it was made an IRI. */
  firstIdOf(origin: string, asWritten = origin): string {
    const known = this.#first.get(keyOf(origin)) ?? this.#first.get(keyOf(asWritten));
    if (known === undefined) this.#first.set(keyOf(origin), origin);
    return known ?? origin;
  }
}
