/** A place in an input. Lines and columns count from 1; what is not known is left out. */
export interface Position {
  file?: string;
  line?: number;
  column?: number;
}

/** Something was repaired, replaced or ignored, and the work went on. `code` names the kind and is stable. */
export interface Warning extends Position {
  code: string;
  message: string;
}

export type Warn = (warning: Warning) => void;

/** Every failure that is not a bug. `code` names the kind and is stable; `message` may be reworded. */
export class AtompipeError extends Error implements Position {
  override readonly name = 'AtompipeError';
  readonly code: string;
  file?: string;
  line?: number;
  column?: number;

  constructor(code: string, message: string, position: Position = {}) {
    super(message);
    this.code = code;
    Object.assign(this, position);
  }
}

/** Damage that a reader can get past: what is wrong, and what is done about it. */
export interface Repair {
  code: string;
  problem: string;
  remedy: string;
  /** Nothing is lost and nothing is guessed, so the executables mention it only with --verbose. */
  harmless?: boolean;
}

export interface Reporter {
  warn(code: string, message: string, position?: Position): void;
  repair(repair: Repair, position?: Position): void;
}

export function createReporter(onWarning: Warn | undefined, strict = false, onHarmless = onWarning): Reporter {
  return {
    warn: (code, message, position) => onWarning?.({ code, message, ...position }),
    repair({ code, problem, remedy, harmless }, position) {
      if (strict) throw new AtompipeError(code, problem, position);
      (harmless ? onHarmless : onWarning)?.({ code, message: `${problem}; ${remedy}`, ...position });
    },
  };
}

const QUOTED_LENGTH = 80;

/** Users' text, made fit for a one-line message. */
export function quote(text: string): string {
  return JSON.stringify((text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text).toWellFormed());
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function usageError(message: string): AtompipeError {
  return new AtompipeError('usage', message);
}

/** How a run keeps its user informed. */
export interface Messenger {
  /** The input being read, for warnings that do not know it. */
  file: string | undefined;
  readonly warn: Warn;
  /** For a repair that loses and guesses nothing. */
  readonly mention: Warn;
  /** Reports a failure that does not end the run. */
  fail(error: unknown): void;
  progress(describe: () => string): void;
  clearProgress(): void;
}

export function isFaultOfInput(error: unknown): error is AtompipeError {
  return error instanceof AtompipeError && error.code !== 'write' && error.code !== 'usage';
}

export function placeOf({ file, line, column }: Position): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

export function describeFailure(error: unknown): string {
  if (!(error instanceof AtompipeError)) return `internal error, please report it: ${messageOf(error)}`;
  return [placeOf(error), error.message].filter(Boolean).join(': ').toWellFormed();
}
