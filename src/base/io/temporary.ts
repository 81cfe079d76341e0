import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadOs } from '../lazy.cjs';
import { attempt } from './system-error.js';

/** What `open` opens at the path has no name afterwards, so no crash can leave it behind. */
export function inTemporaryFile<Opened>(open: (path: string) => Opened): Opened {
  const folder = mkdtempSync(join(loadOs().tmpdir(), 'atompipe-'));
  try {
    return open(join(folder, 'data'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function attemptTemporary<Result>(work: () => Result): Result {
  return attempt('write', `${loadOs().tmpdir()} (for temporary data; set TMPDIR to use another folder)`, work);
}
