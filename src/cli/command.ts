import type { Arguments } from './arguments.js';
import type { Messages } from './messages.js';

export interface Flag {
  name: string;
  short?: string;
  /** What its value is called; a flag without one is a switch. */
  value?: string;
  choices?: readonly string[];
  repeatable?: boolean;
  /** It is listed apart, after the usual ones. */
  isRare?: boolean;
  help: string;
}

/** The headings under which `atompipe` lists the commands. */
export const JOBS = {
  read: 'Read feeds',
  keep: 'Fetch, merge and prune',
  publish: 'Publish, and tell readers',
  check: 'Check and sign',
};

/** The one definition of a command. Parsing, --help, the man page, completions and the manual all come from it. */
export interface Command {
  name: string;
  job: keyof typeof JOBS;
  summary: string;
  /** Words of which the first argument must be one, with what each does. */
  actions?: Record<string, string>;
  /** For the synopsis. Default: `[FILE...]`. */
  operands?: string;
  /** What follows `--` is a command to run, not more operands. */
  runsCommand?: boolean;
  /** Paragraphs. */
  description: string[];
  flags: Flag[];
  examples: [purpose: string, commandLine: string][];
  run(args: Arguments, messages: Messages): Promise<ExitStatus>;
}

export const EXIT = { done: 0, failed: 1, usage: 2, skipped: 3, noNews: 4 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

/** For a run that goes on after a failure. */
export function statusAfter(failures: number, attempts: number): ExitStatus {
  return failures === 0 ? EXIT.done : failures < attempts ? EXIT.skipped : EXIT.failed;
}
