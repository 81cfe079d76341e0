import { closeSync, existsSync, fdatasyncSync, openSync, readFileSync, rmSync } from 'node:fs';
import { syncFolderOf } from './atomic-file.js';
import { hiddenFileBeside } from './side-files.js';
import { attempt } from './system-error.js';
import { writeAll } from './write-all.js';

/** Values that belong in a file and are not in it yet. Each is on the disk by the time it has been added. */
export class Journal<Value> {
  readonly #path: string;
  #descriptor: number | undefined;

  /** The caller holds the lock of `target`. */
  constructor(target: string) {
    this.#path = hiddenFileBeside(target, 'journal');
  }

  /** Call it ahead of the work that is to be recorded, so that a failure comes first. */
  open(): number {
    this.#descriptor ??= attempt('write', this.#path, () => {
      const descriptor = openSync(this.#path, 'a', 0o600);
      syncFolderOf(this.#path);
      return descriptor;
    });
    return this.#descriptor;
  }

  add(values: readonly Value[]): void {
    attempt('write', this.#path, () => {
      // The line break in front ends whatever a crash has cut off.
      for (const value of values) writeAll(this.open(), Buffer.from(`\n${JSON.stringify(value)}`));
      fdatasyncSync(this.open());
    });
  }

  /** A line that was cut off was never recorded. */
  values(): Value[] {
    if (!existsSync(this.#path)) return [];
    const lines = attempt('read', this.#path, () => readFileSync(this.#path, 'utf8')).split('\n');
    return lines.flatMap((line) => {
      try {
        return [JSON.parse(line) as Value];
      } catch {
        return [];
      }
    });
  }

  remove(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
    attempt('write', this.#path, () => rmSync(this.#path, { force: true }));
  }
}
