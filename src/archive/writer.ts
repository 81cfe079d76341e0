import type { Messenger } from '../diagnostics.js';
import type { Output } from '../io/output.js';
import { type Passed, type Stage, writePassed } from '../model/stage.js';
import { drain } from '../reading/files.js';
import type { Sealer } from './sealer.js';

/** Writes the next version of a stored file. With a sealer, unread entries go out as they stand. */
export class StoredFileWriter {
  constructor(
    private readonly writer: Stage<string>,
    private readonly output: () => Output,
    private readonly sealer: Sealer | undefined,
  ) {}

  write(passed: Passed): void {
    if (passed.kind !== 'unread' || !this.sealer?.reuse(passed)) writePassed(this.writer, passed, this.#print);
  }

  async finish(messages: Messenger): Promise<void> {
    await drain(this.writer.end(), messages, this.#print);
    if (!this.sealer?.isUnchanged) this.output().commit();
  }

  close(): void {
    this.writer.close?.();
  }

  readonly #print = (text: string): void => (this.sealer ?? this.output()).write(text);
}
