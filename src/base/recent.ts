/** Remembers the results for the last few keys. */
export class Recent<Key, Value> {
  readonly #values = new Map<Key, Value>();

  constructor(private readonly size: number) {}

  get(key: Key, make: (key: Key) => Value): Value {
    const known = this.#values.get(key);
    if (known !== undefined) return known;
    const value = make(key);
    if (this.#values.set(key, value).size > this.size) this.#values.delete(this.#values.keys().next().value as Key);
    return value;
  }
}
