import { getSystemErrorMap } from 'node:util';
import { AtompipeError, messageOf } from '../diagnostics.js';

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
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
