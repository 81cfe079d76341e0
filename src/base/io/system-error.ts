import { getSystemErrorMap } from 'node:util';
import { AtompipeError, messageOf } from '../diagnostics.js';

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** An input is a web address, and no file. */
export class AddressGiven extends AtompipeError {}

/** A name that is a web address, where there is no such file. */
export function refuseAddress(action: 'read' | 'write', file: string): void {
  if (!/^(https?|ftps?|feed):\/\//i.test(file)) return;
  const problem = 'this is a web address, not a file';
  if (action === 'read') throw new AddressGiven(action, problem, { file });
  throw new AtompipeError(action, `${problem}; write a file, and upload that with curl`, { file });
}

/** "cannot write: no space left on device", in place of the system call's own message. */
export function ioError(action: 'read' | 'write', file: string, error: unknown): AtompipeError {
  if (error instanceof AtompipeError) return error;
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
  return new AtompipeError(action, `cannot ${action}: ${codeOf(error) === 'EISDIR' ? 'it is a directory' : reason}`, {
    file,
  });
}

export function attempt<Result>(action: 'read' | 'write', file: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw ioError(action, file, error);
  }
}

/** For steps that some users or file systems cannot take, and that the file's contents do not depend on. */
export function ifPossible(step: () => void): void {
  try {
    step();
  } catch (error) {
    if (!['EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'EISDIR'].includes(codeOf(error) ?? '')) throw error;
  }
}
