import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit from 'p-limit';
import { MIB } from '../base/limits.js';

/** While more than this waits to be read, no request begins. */
const MOST_WAITING = 8 * MIB;
/** A connection reads little in one turn, and its deadline runs while we work. So longer work waits for more turns. */
const BYTES_FOR_A_TURN = 4096;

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
        for (let left = size; left >= 0; left -= BYTES_FOR_A_TURN) await nextTurn();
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
