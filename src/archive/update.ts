import type { Messenger } from '../diagnostics.js';
import { ARCHIVE_OUTPUTS, type OutputFormat } from '../formats/lookup.js';
import { statOf } from '../io/input.js';
import type { RecordSink } from '../model/stage.js';
import { readRecords } from '../reading/files.js';
import type { ParseOptions } from '../reading/reader.js';
import type { MergeOptions } from '../reconcile/options.js';
import { MergeStage } from '../streams/merge/stage.js';
import { SealedFile } from './sealed-file.js';
import { ARCHIVE_PARSING, type Rewriting, StoredFile } from './stored-file.js';

export interface ArchiveOptions extends Pick<Rewriting, 'to' | 'now' | 'refusal'> {
  strict?: boolean;
}

export function archiveAt(file: string, { strict, ...options }: ArchiveOptions, messages: Messenger): StoredFile {
  const parse = { ...ARCHIVE_PARSING, strict };
  const archive = new StoredFile(file, { ...options, parse, formats: ARCHIVE_OUTPUTS }, messages);
  archive.wantsSeal = true;
  return archive;
}

/** Merges inputs into an archive. `readInputs` gives the format for an archive that does not exist yet. */
export async function updateArchive(
  archive: StoredFile,
  options: MergeOptions,
  readInputs: (sink: RecordSink) => Promise<OutputFormat | undefined>,
): Promise<void> {
  const stage = new MergeStage(options);
  try {
    await archive.rewrite(stage, async (sink) => {
      // Downloads are read before the lock is taken, so that one that hangs holds up no other run.
      const inputFormat = await readInputs(sink);
      archive.format ??= inputFormat;
      await archive.lock();
      stage.beginArchive();
      if (statOf(archive.file)) await archive.read(sink);
    });
  } finally {
    archive.close();
  }
}

/** Reads a feed that others are compared with. If it is sealed it stays open, as its entries are read only when needed. */
export async function readKnown(
  file: string,
  sink: RecordSink,
  options: ParseOptions,
  messages: Messenger,
): Promise<void> {
  sink.nextInput?.();
  const { archive } = SealedFile.open(file);
  if (archive) archive.scan(sink);
  else await readRecords(file, options, messages, (record) => sink.write(record));
}
