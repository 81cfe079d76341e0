import { statIfPossible } from '../base/io/input.js';
import { loadV8 } from '../base/lazy.cjs';
import { MIB } from '../base/limits.js';

/** A smaller run fits in 1 GB anyway, and would only be slowed. */
const LARGE_RUN = 256 * MIB;
/** The newest V8 that is known to have the flag. An unknown flag would print an error. */
const NEWEST_V8 = 13;

/** Where memory is plentiful, V8 lets a heap grow to four times what is in use. A planet of 10,000 feeds then takes 2 GB. */
export function limitGarbageIfLarge(files: readonly string[]): void {
  const size = files.map(statIfPossible).reduce((sum, stats) => sum + (stats?.isFile() ? stats.size : 0), 0);
  if (size > LARGE_RUN && Number.parseInt(process.versions.v8, 10) <= NEWEST_V8)
    loadV8().setFlagsFromString('--heap-growing-percent=20');
}
