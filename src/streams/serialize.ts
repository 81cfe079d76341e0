// In: records.
// Out: the text of one document, in any format that we write.

import { usageError } from '../base/diagnostics.js';
import type { WriteHooks, WriteOptions } from '../formats/format.js';
import { OUTPUT_FORMATS, OUTPUTS, type OutputFormat } from '../formats/lookup.js';
import { seedOfOverrides } from '../model/edit.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { CombiningWriter } from './parts/combine.js';
import { InputFile } from './parts/input-file.js';
import { type MarkedStage, type Marker, type StreamOf, stepOf, streamOfStep } from './parts/transform.js';
import { WithoutDeleted } from './parts/without-deleted.js';

export interface SerializeOptions extends WriteOptions {
  /** Default: `atom`. `standalone` applies to Atom only, and the feed's metadata not to `json`. */
  to?: OutputFormat;
}

/** What an executable knows beside the options. */
export interface OutputHooks extends WriteHooks {
  /** Chooses the format, in place of `to`, once the first record has come. */
  formatFor(first: AtomRecord | undefined): OutputFormat;
  /** Several feeds become one. It says whether they come from several inputs. */
  combines?: { waits: boolean };
  /** Is told of each record that is written. */
  onRecord?(record: AtomRecord, format: OutputFormat): void;
  /** The output replaces the input, and keeps its namespace declarations, so that a run with no news changes no byte. */
  isInPlace?: boolean;
}

/** With `hooks` it gives strings and markers, and otherwise bytes. */
export function serialize(options: SerializeOptions = {}, hooks?: OutputHooks): StreamOf<Buffer> {
  const create = (given: SerializeOptions): MarkedStage<string> =>
    hooks ? new LateWriter(given, hooks) : writerOf(given);
  return streamOfStep(stepOf(options, create, seedOfOverrides(options)), hooks ? 'objects' : 'bytes');
}

/** The synchronous core. */
export function writerOf({ to = 'atom', ...options }: SerializeOptions, hooks: WriteHooks = {}): Stage<string> {
  const output = OUTPUTS.find(({ name }) => name === to);
  if (!output) throw usageError(`cannot write ${to}: choose one of ${OUTPUT_FORMATS.join(', ')}`);
  const writer = output.write(options, hooks);
  return 'hasTombstones' in output || hooks.isSettled ? writer : new WithoutDeleted(writer);
}

/** Makes its writer at the first record, when the input has shown its format. */
class LateWriter implements MarkedStage<string> {
  currentFile: string | undefined;
  #input: InputFile | undefined;
  #heldBack: WriteHooks = {};
  #format: OutputFormat = 'atom';
  #writer: Stage<string> | undefined;

  constructor(
    private readonly options: SerializeOptions,
    private readonly hooks: OutputHooks,
  ) {}

  see(marker: Marker): void {
    if (marker instanceof InputFile) {
      [this.#input, this.currentFile] = [marker, marker.name];
      this.#writer?.nextInput?.();
    } else [this.#heldBack, this.currentFile] = [marker.hooks, marker.file ?? this.#input?.name];
  }

  write(record: AtomRecord, emit: (text: string) => void): void {
    this.#opened(record).write(record, emit);
    this.hooks.onRecord?.(record, this.#format);
  }

  end(): Iterable<string> {
    return this.#opened().end();
  }

  close(): void {
    this.#writer?.close?.();
  }

  #opened(first?: AtomRecord): Stage<string> {
    if (this.#writer) return this.#writer;
    const { options, hooks } = this;
    const [to, inputPrefixes] = [hooks.formatFor(first), this.#input?.prefixes];
    this.#format = to;
    const { isSettled, prefixes: used = () => undefined } = this.#heldBack;
    const prefixes = (): ReadonlySet<string> | undefined =>
      hooks.isInPlace && inputPrefixes ? new Set([...inputPrefixes, ...((isSettled && used()) || [])]) : used();
    const writer = writerOf({ ...options, to }, { ...hooks, isSettled, prefixes, inputPrefixes });
    // A stream of records holds any number of feeds as it is.
    this.#writer =
      hooks.combines && to !== 'json' ? new CombiningWriter(writer, { ...options, ...hooks.combines }) : writer;
    return this.#writer;
  }
}
