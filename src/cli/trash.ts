import { resolve } from 'node:path';
import { Trash } from '../archive/trash.js';
import { usageError } from '../base/diagnostics.js';
import { isSameFile } from '../base/io/input.js';
import { dateFromTime } from '../model/options.js';
import type { Arguments } from './arguments.js';
import type { Messages } from './messages.js';

/** `others` are the files that the run reads or writes. */
export function trashOf(
  args: Arguments,
  messages: Messages,
  others: readonly (string | undefined)[],
): Trash | undefined {
  const file = args.text('deleted-to');
  if (file === undefined) return undefined;
  if (file === '-' || others.some((other) => other && (isSameFile(file, other) || resolve(file) === resolve(other))))
    throw usageError('--deleted-to needs a file of its own');
  return new Trash(file, dateFromTime(args.now), messages);
}
