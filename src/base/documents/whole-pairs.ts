/** Cuts a run of text only between characters, by holding back the first half of a surrogate pair at the end of a piece. */
export class WholePairs {
  #half = '';

  write(piece: string): string {
    const text = this.#half + piece;
    this.#half = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : '';
    return text.slice(0, text.length - this.#half.length);
  }

  end(piece: string): string {
    const text = this.#half + piece;
    this.#half = '';
    return text;
  }
}
