import { dateFromSeconds } from '../base/dates/dates.js';
import { DAY, secondsIn } from '../base/dates/durations.js';
import { TIME_FORMS, timeFrom } from '../base/dates/times.js';
import { messageOf, quote, usageError, type Warn } from '../base/diagnostics.js';
import { withFoldersListed } from '../base/io/input.js';
import { DEDUPE_KEYS, type DedupeKey } from '../decide/duplicates.js';
import type { TombstoneOptions } from '../decide/options.js';
import type { WriteOptions } from '../formats/format.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import type { FeedOverrides } from '../model/edit.js';
import { hasScheme, isAbsoluteIri } from '../model/iri.js';
import { compilePattern } from '../streams/parts/filter/pattern.js';
import { isTerminal } from './terminal.js';

/** In seconds. Node's timers reach no further than 24 days. */
const LONGEST_WAIT = 21 * DAY;

/** SOURCE_DATE_EPOCH stands in for the clock, so that a run can be repeated exactly. */
function currentSeconds(): number {
  const epoch = process.env.SOURCE_DATE_EPOCH;
  if (!epoch) return Math.floor(Date.now() / 1000);
  if (/^\d+$/.test(epoch) && dateFromSeconds(Number(epoch))) return Number(epoch);
  throw usageError(`SOURCE_DATE_EPOCH must be whole seconds since 1970, not ${quote(epoch)}`);
}

/** The command line, with each flag turned into the type it stands for. A bad value is a usage error. */
export class Arguments {
  /** For a command that runs another: what follows `--`. */
  commandLine: string[] = [];
  #named = new Set<string>();
  readonly #nowSeconds = currentSeconds();

  constructor(
    readonly operands: string[],
    private readonly values: ReadonlyMap<string, string[]>,
  ) {}

  get now(): string | undefined {
    return dateFromSeconds(this.#nowSeconds);
  }

  /** The files named, or standard input. A folder stands for its files. */
  inputs(files = this.operands): string[] {
    this.#named = new Set(files);
    if (files.length > 0) return withFoldersListed(files);
    if (isTerminal(0)) throw usageError('no input: name a FILE or pipe one in');
    return ['-'];
  }

  /** Whether a file that inputs() has given was named itself, and not by its folder. */
  isNamed(file: string): boolean {
    return file === '-' || this.#named.has(file);
  }

  /** The files that the values of a flag stand for. */
  files(name: string): string[] {
    return withFoldersListed(this.all(name) ?? []);
  }

  has(name: string): boolean {
    return this.values.has(name);
  }

  /** True for --NAME, false for --no-NAME, and undefined for neither. */
  switched(name: string): boolean | undefined {
    this.refuseTogether(name, `no-${name}`);
    return this.has(name) || (this.has(`no-${name}`) ? false : undefined);
  }

  all(name: string): string[] | undefined {
    return this.values.get(name);
  }

  text(name: string): string | undefined {
    return this.all(name)?.at(-1);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    return choices.find((choice) => choice === this.text(name));
  }

  refuseTogether(name: string, ...others: string[]): void {
    const other = others.find((candidate) => this.has(candidate));
    if (this.has(name) && other) throw usageError(`--${name} and --${other} cannot be used together`);
  }

  /** Refuses each of `others` without the flag `name`. */
  require(name: string, ...others: string[]): void {
    const other = others.find((candidate) => this.has(candidate));
    if (other && !this.has(name)) throw usageError(`--${other} needs --${name}`);
  }

  count(name: string): number | undefined {
    return this.#converted(name, 'a whole number', (text) => (/^\d{1,15}$/.test(text) ? Number(text) : undefined))[0];
  }

  iri(name: string): string | undefined {
    const wanted = 'an absolute IRI, such as https://example.org/feed or tag:example.org,2026:feed';
    return this.#converted(name, wanted, (text) => (isAbsoluteIri(text) ? text : undefined))[0];
  }

  times(name: string): string[] {
    return this.#converted(name, TIME_FORMS, (text) => timeFrom(text, this.#nowSeconds));
  }

  /** In seconds. */
  duration(name: string): number | undefined {
    return this.#converted(name, 'a length of time up to 3w, such as 500ms, 2s or 1m', (text) => {
      const seconds = secondsIn(text, 's');
      return seconds !== undefined && seconds <= LONGEST_WAIT ? seconds : undefined;
    })[0];
  }

  patterns(name: string, flags: string): RegExp[] | undefined {
    return this.all(name)?.map((source) => {
      try {
        return compilePattern(source, flags);
      } catch (error) {
        throw usageError(`--${name}: ${messageOf(error)}`);
      }
    });
  }

  size(name: string): number | undefined {
    return this.#converted(name, 'a size such as 500K or 128M', (text) => {
      const [, amount, unit = ''] = /^([1-9]\d*) ?([KMG]?)(?:i?B)?$/i.exec(text) ?? [];
      return amount === undefined
        ? undefined
        : Number(amount) * 1024 ** ['', 'K', 'M', 'G'].indexOf(unit.toUpperCase());
    })[0];
  }

  get parseOptions(): ParseOptions {
    const maxRecordSize = this.size('max-record-size');
    const [base] = this.#converted('base', 'an absolute URL', (text) => (hasScheme(text) ? text : undefined));
    return { base, encoding: this.text('encoding') || undefined, strict: this.has('strict'), maxRecordSize };
  }

  get feedOverrides(): FeedOverrides {
    const [title, subtitle, author, link, self] = ['title', 'subtitle', 'author', 'link', 'self'].map((name) =>
      this.text(name)?.trim(),
    );
    return { id: this.iri('id'), title, subtitle, author, link, self };
  }

  get dedupeKeys(): DedupeKey[] {
    return DEDUPE_KEYS.filter((key) => this.all('dedupe')?.includes(key));
  }

  get templateOptions(): Pick<WriteOptions, 'templates' | 'var'> {
    const pairs = this.#converted('var', 'a name, = and a value', (text) =>
      /^([\p{L}\p{N}_-]+)=(.*)$/su.exec(text)?.slice(1),
    );
    return { templates: this.text('templates'), var: Object.fromEntries(pairs) };
  }

  tombstoneOptions(onWarning: Warn): TombstoneOptions {
    const [expire] = this.times('expire');
    return { anySource: this.has('any-source'), dropTombstones: this.has('drop-tombstones'), expire, onWarning };
  }

  #converted<Value>(name: string, wanted: string, convert: (text: string) => Value | undefined): Value[] {
    return (this.all(name) ?? []).map((text) => {
      const value = convert(text);
      if (value === undefined) throw usageError(`--${name} must be ${wanted}, not ${quote(text)}`);
      return value;
    });
  }
}
