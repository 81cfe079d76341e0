import { readFileSync } from 'node:fs';
import { ByteSpool } from '../io/spool.js';
import { ifPossible } from '../io/system-error.js';
import type { RecordSink } from '../model/stage.js';
import { tuneForManyFiles } from '../tuning.js';
import { SealedFile } from './sealed-file.js';

/** A run may have thousands of inputs, and only a few hundred descriptors. */
const SURELY_OPEN = 16;

/** Half of what Linux allows this process. Other systems do not say. */
function mostOpen(): number {
  let limit = 0;
  ifPossible(() => {
    limit = Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? 0);
  });
  return Math.max(SURELY_OPEN, limit / 2);
}

export interface InputSink extends RecordSink {
  /** Takes a sealed input whole, in place of its records. */
  takeSealed?(file: SealedFile): void;
}

/** The sealed inputs of a run. Their entries can be read until it ends. */
export class SealedInputs {
  readonly #files: SealedFile[] = [];
  readonly #spool = new ByteSpool();
  #mostOpen: number | undefined;

  /** Undefined if the file has no seal that holds. */
  open(file: string): SealedFile | undefined {
    const { archive } = SealedFile.open(file);
    if (!archive || this.#files.push(archive) <= SURELY_OPEN) return archive;
    if (this.#mostOpen === undefined) tuneForManyFiles();
    this.#mostOpen ??= mostOpen();
    if (this.#files.length > this.#mostOpen) archive.moveTo(this.#spool);
    return archive;
  }

  close(): void {
    for (const file of this.#files.splice(0)) file.close();
    this.#spool.clear();
  }
}
