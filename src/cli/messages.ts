import { describeFailure, type Messenger, placeOf, type Warning } from '../base/diagnostics.js';
import { AddressGiven } from '../base/io/system-error.js';
import { writeAll } from '../base/io/write-all.js';
import { masked, tokensIn } from '../model/privacy/tokens.js';
import { isTerminal, printable } from './terminal.js';

const PROGRESS_AFTER_MS = 2000;
const PROGRESS_EVERY_MS = 200;
const CLEAR_LINE = '\r\x1b[K';
/** With these codes, each message is a warning of its own: it names a key, or quotes what the output lacks. */
const COUNTED_BY_MESSAGE = new Set([
  'unknown-key',
  'date-not-written',
  'tombstone-not-written',
  'late-metadata',
  'no-feed-address',
  'opml-include',
]);
const MOST_OF_ONE_CODE = 20;
/** A feed's dates are all spelt alike, so a few say as much as twenty. */
const MOST_DATES = 3;
/** These come once a run, not once a file. */
const COUNTED_BY_RUN = new Set([
  'unknown-key',
  'tombstones-left-out',
  ...['url', 'author', 'timestamp', 'enclosure', 'image', 'duration', 'text'].map((field) => `${field}-ignored`),
]);

/** Everything that goes to standard error. */
export class Messages implements Messenger {
  quiet = false;
  verbose = false;
  file: string | undefined;
  readonly #seen = new Map<string, { first: Warning; repeats: number }>();
  readonly #printedOfCode = new Map<string, number>();
  #nextProgress = Date.now() + PROGRESS_AFTER_MS;
  #showsProgress = false;

  constructor(private readonly tool: string) {}

  readonly warn = (warning: Warning): void => {
    if (this.quiet) return;
    const { code, message, file = this.file } = warning;
    const general = `${code}\0${COUNTED_BY_RUN.has(code) ? '' : file}`;
    const specific = COUNTED_BY_MESSAGE.has(code) ? `${general}\0${message}` : general;
    const printed = this.#printedOfCode.get(general) ?? 0;
    const most = code === 'date-not-written' ? MOST_DATES : MOST_OF_ONE_CODE;
    const key = this.#seen.has(specific) || printed < most ? specific : general;
    const seen = this.#seen.get(key);
    if (seen) seen.repeats++;
    else {
      this.#seen.set(key, { first: { ...warning, file }, repeats: 0 });
      this.#printedOfCode.set(general, printed + 1);
      this.print([placeOf({ ...warning, file }), `warning: ${message}`].filter(Boolean).join(': '));
    }
  };

  /** For a repair that loses and guesses nothing: cron would mail it on every run. */
  readonly mention = (warning: Warning): void => {
    if (this.verbose) this.warn(warning);
  };

  /** With --verbose, takes a line for each decision of an update. */
  get explain(): ((line: string) => void) | undefined {
    return this.verbose ? (line) => this.print(line) : undefined;
  }

  fail(error: unknown): void {
    this.print(error instanceof AddressGiven ? this.#adviceOn(error) : describeFailure(error));
  }

  #adviceOn({ file = '', message }: AddressGiven): string {
    const tokens = tokensIn(file);
    const address = tokens.length > 0 ? masked(file, tokens) : file;
    return `${address}: ${message}; write atom-fetch URL... | ${this.tool}, or pipe in curl -fsSL URL`;
  }

  print(text: string): void {
    this.#write(`${this.#showsProgress ? CLEAR_LINE : ''}${this.tool}: ${printable(text)}\n`);
    this.#showsProgress = false;
  }

  progress(describe: () => string): void {
    if (Date.now() < this.#nextProgress) return;
    const isWanted = !this.quiet && isTerminal(2);
    this.#nextProgress = isWanted ? Date.now() + PROGRESS_EVERY_MS : Number.POSITIVE_INFINITY;
    if (isWanted) this.#write(`${CLEAR_LINE}${`${this.tool}: ${printable(describe())}`.slice(0, 79)}`);
    this.#showsProgress = isWanted;
  }

  clearProgress(): void {
    if (this.#showsProgress) this.#write(CLEAR_LINE);
    this.#showsProgress = false;
  }

  /** Says how often warnings were repeated. */
  finish(): void {
    this.clearProgress();
    for (const { first, repeats } of this.#seen.values()) {
      if (repeats === 0 || COUNTED_BY_RUN.has(first.code)) continue;
      const count = `${repeats} more ${repeats === 1 ? 'warning' : 'warnings'} of this kind (${first.code})`;
      this.print([placeOf(first), count].filter(Boolean).join(': '));
    }
    this.#seen.clear();
  }

  #write(text: string): void {
    try {
      writeAll(2, Buffer.from(text));
    } catch {
      // A full or closed standard error is no reason to stop the work.
    }
  }
}
