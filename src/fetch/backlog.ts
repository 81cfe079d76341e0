import pLimit from 'p-limit';
import { MIB } from '../base/limits.js';

/** While more than this waits to be read, no request begins. */
const MOST_WAITING = 8 * MIB;

/** Our own work on replies: one piece at a time, with turns for the connections in between. */
export class Backlog {
  readonly #turn = pLimit(1);
  #size = 0;
  #waiting: (() => void)[] = [];

  /** `size` is that of the bytes that the work keeps in memory until it is done. */
  async during<Result>(size: number, work: () => Promise<Result> | Result): Promise<Result> {
    this.#size += size;
    try {
      return await this.#turn(async () => {
        await new Promise((resolve) => setImmediate(resolve));
        return work();
      });
    } finally {
      this.#size -= size;
      if (this.#size <= MOST_WAITING) for (const resume of this.#waiting.splice(0)) resume();
    }
  }

  room(): Promise<void> | undefined {
    return this.#size <= MOST_WAITING ? undefined : new Promise((resolve) => this.#waiting.push(resolve));
  }
}
