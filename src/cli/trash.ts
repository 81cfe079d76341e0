import { resolve } from 'node:path';
import { Trash } from '../archive/trash.js';
import { usageError } from '../base/diagnostics.js';
import { isSameFile } from '../base/io/input.js';
import { dateFromTime } from '../model/options.js';
import type { Arguments } from './arguments.js';
import type { Messages } from './messages.js';

/** The trash of `file`, unless the user wants none. `others` are the other files that the run reads. */
export function trashOf(
  file: string,
  others: readonly string[],
  args: Arguments,
  messages: Messages,
): Trash | undefined {
  const named = args.text('deleted-to');
  if (named === '/dev/null') return undefined;
  const isTaken = (name: string): boolean =>
    name === '-' || [file, ...others].some((other) => isSameFile(name, other) || resolve(name) === resolve(other));
  if (named !== undefined && isTaken(named)) throw usageError('--deleted-to needs a file of its own');
  return new Trash(file, named, dateFromTime(args.now), messages);
}
