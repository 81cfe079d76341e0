import { IndexedFile } from '../archive/indexed-file.js';
import type { UpdateInputs } from '../archive/update.js';
import { displayName } from '../base/io/input.js';
import type { EntryKey } from '../decide/versions.js';
import type { OutputFormat } from '../formats/lookup.js';
import { aboutFile, bytesOf, chunksOf } from '../formats/reading/files.js';
import type { RecordSink } from '../model/stage.js';
import { type FileReading, InputFile, refuseIfAllSkipped } from '../streams/parts/input-file.js';
import type { Arguments } from './arguments.js';
import { EXIT, type ExitStatus } from './command.js';
import type { Messages } from './messages.js';

export type IsWanted = (key: EntryKey) => boolean;

/** Of an archive with an index, only the entries that are wanted. */
async function* wantedBytesOf(file: string, isWanted: IsWanted): AsyncGenerator<Buffer> {
  const indexed = IndexedFile.open(file);
  try {
    yield* indexed?.slice(isWanted) ?? bytesOf(file);
  } finally {
    indexed?.close();
  }
}

/** How the flags say to read an input. */
export function readingOf(args: Arguments, messages: Messages): FileReading {
  const onSkip = args.has('keep-going') ? (error: unknown) => messages.fail(error) : undefined;
  return { ...args.parseOptions, onWarning: messages.warn, onHarmless: messages.mention, onSkip };
}

/** The input files of a run, and what has become of them. */
export class Inputs {
  readonly files: InputFile[];

  constructor(
    readonly names: readonly string[],
    private readonly args: Arguments,
    private readonly messages: Messages,
    isWanted?: IsWanted,
  ) {
    this.files = names.map((name) => {
      const chunks = {
        [Symbol.asyncIterator]: () => chunksOf(name, messages, isWanted && wantedBytesOf(name, isWanted)),
      };
      return new InputFile(displayName(name), chunks, args.isNamed(name));
    });
  }

  get status(): ExitStatus {
    return this.files.some(({ hasFailed }) => hasFailed) ? EXIT.skipped : EXIT.done;
  }

  /** The output format that follows from the first input that could be read. */
  get format(): OutputFormat | undefined {
    return this.files.find(({ format }) => format)?.format;
  }

  /** For the commands that write no stream. */
  async readInto(sink: RecordSink, reading?: FileReading): Promise<void> {
    for (const place of this.files.keys()) await this.#readOne(place, sink, reading);
    refuseIfAllSkipped(this.files);
  }

  /** `settings` are any more that a note on these inputs is to depend on. */
  forUpdate(settings?: unknown): UpdateInputs {
    return {
      files: this.names,
      reading: [this.args.parseOptions, settings],
      format: () => this.format,
      read: (place, sink) => this.#readOne(place, sink),
      requireAny: () => refuseIfAllSkipped(this.files),
    };
  }

  #readOne(place: number, sink: RecordSink, reading?: FileReading): Promise<void> {
    const file = this.files[place] as InputFile;
    sink.nextInput?.(file.name);
    return aboutFile(file.name, this.messages, async () => {
      for await (const record of file.records({ ...readingOf(this.args, this.messages), ...reading }))
        sink.write(record);
    });
  }
}
