import { writeSync } from 'node:fs';
import { codeOf } from './system-error.js';

/** Blocks until everything is written, which is the back-pressure of a Unix pipe. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0, wait = 0.1; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
      wait = 0.1;
    } catch (error) {
      // Another process may have made a shared pipe non-blocking.
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
      wait = Math.min(wait * 2, 20);
    }
  }
}
