import { AtompipeError, type Messenger } from '../diagnostics.js';
import type { Access } from './access.js';
import { openOutput, replaceableTarget } from './atomic-file.js';
import { isSameFile } from './input.js';
import { acquireLock, type Lock } from './lock.js';
import type { Output } from './output.js';
import { removeSideFiles } from './side-files.js';

/** Under cron there is no progress line, and a run that hangs should say why. */
const LONG_WAIT_MS = 10_000;

let signalsAreSettled = false;

/**
 * A handler runs only between pieces of work, and a user's regular expression may never end. With none, a signal ends the
 * run at once, and the next run removes what it left.
 */
export function leaveSignalsAlone(): void {
  signalsAreSettled = true;
}

function cleanUpOnSignals(messages: Messenger): void {
  if (signalsAreSettled) return;
  signalsAreSettled = true;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      removeSideFiles();
      messages.clearProgress();
      // Dying by the signal tells the shell that the run was interrupted.
      process.kill(process.pid, signal);
    });
  }
}

/** Where one run's output goes: standard output, or a file with its lock. */
export class Destination {
  #output: Output | undefined;
  #lock: Lock | undefined;

  constructor(
    readonly file: string | undefined,
    private readonly messages: Messenger,
    /** Without it, a file keeps its own. */
    private readonly access?: Access,
  ) {}

  get #isFile(): boolean {
    return this.file !== undefined && replaceableTarget(this.file) !== undefined;
  }

  /** Opens the output if it is not open yet. */
  open(): Output {
    if (this.#output) return this.#output;
    if (this.#isFile) cleanUpOnSignals(this.messages);
    this.#output = openOutput(this.file, {
      beforeRename: () => this.#lock?.confirm(),
      warn: this.messages.warn,
      access: this.access,
    });
    return this.#output;
  }

  /** The output if a reader may have seen part of it. */
  get direct(): Output | undefined {
    const output = this.file === undefined ? this.open() : this.#output;
    return output?.isDirect ? output : undefined;
  }

  /** Call it before reading the file that will be replaced. */
  async lock(): Promise<void> {
    const { file = '-', messages } = this;
    const target = replaceableTarget(file);
    if (target === undefined)
      throw new AtompipeError('write', 'cannot be rewritten: it is not a regular file', { file });
    cleanUpOnSignals(messages);
    let longWaitAt = Date.now() + LONG_WAIT_MS;
    this.#lock = await acquireLock(target, file, (rival) => {
      messages.progress(() => `waiting for another run to finish with ${file}`);
      if (Date.now() < longWaitAt) return;
      longWaitAt = Number.POSITIVE_INFINITY;
      messages.warn({ code: 'waiting', message: `waiting for the run that holds the lock ${rival}`, file });
    });
  }

  async lockIfAmong(inputs: readonly string[]): Promise<void> {
    const { file = '-' } = this;
    if (this.#isFile && inputs.some((input) => isSameFile(input, file))) await this.lock();
  }

  /** Keeps the lock, so that the file can be written again. */
  closeOutput(): void {
    this.#output?.close();
    this.#output = undefined;
  }

  close(): void {
    this.closeOutput();
    this.#lock?.release();
  }
}
