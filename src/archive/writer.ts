import type { Messenger } from '../diagnostics.js';
import type { Output } from '../io/output.js';
import { loaded, type Passed, type Stage, type UnreadEntry } from '../model/stage.js';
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
    if (passed.kind !== 'unread' || !this.#copied(passed)) this.writer.write(loaded(passed), this.#print);
  }

  /** Another file's bytes go in only if they read back: a checksum does not show who wrote that file. */
  #copied(unread: UnreadEntry): boolean {
    const { sealer } = this;
    if (!sealer) return false;
    let isTaken = sealer.reuse(unread);
    if (!isTaken)
      this.writer.copy?.(unread, (xml) => {
        isTaken = sealer.writeIfSound(xml);
      });
    return isTaken;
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
