import type { Position } from '../diagnostics.js';

/** A run of decoded input that can tell the line and column of an offset, when a message needs them. */
export class TextChunk {
  #offset: number;
  #line: number;
  #lineStart: number;
  #nextBreak: number | undefined;

  constructor(
    readonly text: string,
    readonly start: number,
    private readonly firstLine: number,
    private readonly firstLineStart: number,
  ) {
    this.#offset = start;
    this.#line = firstLine;
    this.#lineStart = firstLineStart;
  }

  get end(): number {
    return this.start + this.text.length;
  }

  locate(offset: number): { line: number; column: number } {
    // Offsets mostly come in order, so counting goes on from the last one.
    if (offset < this.#offset) {
      this.#line = this.firstLine;
      this.#lineStart = this.firstLineStart;
      this.#nextBreak = undefined;
    }
    this.#offset = offset;
    let next = this.#nextBreak ?? this.text.indexOf('\n');
    for (; next !== -1 && this.start + next < offset; next = this.text.indexOf('\n', next + 1)) {
      this.#line++;
      this.#lineStart = this.start + next + 1;
    }
    this.#nextBreak = next;
    return { line: this.#line, column: offset - this.#lineStart + 1 };
  }

  /** A chunk that holds `text` and begins where `offset` is in this one. */
  chunkFrom(offset: number, text: string): TextChunk {
    const { line, column } = this.locate(offset);
    return new TextChunk(text, offset, line, offset - column + 1);
  }
}

/** The part of an input's text that may still be needed, addressed by offsets from the input's start. */
export class TextWindow {
  #chunks: TextChunk[] = [];
  #last = new TextChunk('', 0, 1, 0);

  get end(): number {
    return this.#last.end;
  }

  append(text: string): void {
    this.#last = this.#last.chunkFrom(this.end, text);
    this.#chunks.push(this.#last);
  }

  /** Takes back the end of the text last appended. */
  truncate(offset: number): void {
    const { start, text } = this.#last;
    this.#last = this.#last.chunkFrom(start, text.slice(0, offset - start));
    this.#chunks[this.#chunks.length - 1] = this.#last;
  }

  /** Forgets the chunks that end before `offset`. */
  release(offset: number): void {
    const index = this.#indexAt(offset);
    if (index > 0) this.#chunks = this.#chunks.slice(index);
  }

  chunkAt(offset: number): TextChunk {
    return offset >= this.#last.start ? this.#last : (this.#chunks[this.#indexAt(offset)] ?? this.#last);
  }

  locate(offset: number): Position {
    return this.chunkAt(offset).locate(offset);
  }

  slice(from: number, to = this.end): string {
    let text = '';
    for (let index = this.#indexAt(from); ; index++) {
      const chunk = this.#chunks[index];
      if (chunk === undefined || chunk.start >= to) return text;
      text += chunk.text.slice(Math.max(from - chunk.start, 0), to - chunk.start);
    }
  }

  #indexAt(offset: number): number {
    let low = 0;
    let high = this.#chunks.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.#chunks[middle]?.start ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
