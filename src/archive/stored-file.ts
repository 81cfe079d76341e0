import { closeSync, fstatSync, openSync } from 'node:fs';
import type { Messenger, Warn, Warning } from '../base/diagnostics.js';
import { AtompipeError, isFaultOfInput } from '../base/diagnostics.js';
import { bytesAt } from '../base/io/bytes.js';
import { isRegularFile } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import type { OutputFormat } from '../formats/lookup.js';
import { ARCHIVE_OUTPUTS, OUTPUTS } from '../formats/lookup.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { aboutFile, chunksOf } from '../formats/reading/files.js';
import { ARCHIVE_PARSING } from '../formats/reading/reader.js';
import type { Reading } from '../formats/reading/records.js';
import { isKeptArchive } from '../model/marks.js';
import type { AtomRecord } from '../model/records.js';
import { InputFile } from '../streams/parts/input-file.js';

/** A reader gets past these, but whatever stood there would be gone for good once an archive was written again. */
const DAMAGE = ['open-comment', 'forbidden-character', 'unclosed-tag', 'unmatched-tag', 'encoding', 'junk'];
const RECOVERY = '. The archive is damaged, and is left as it is: mend that place in an editor, or restore a backup';

/** Text between the fields is what a merge conflict leaves. */
const isDamage = ({ code, message }: Warning): boolean =>
  DAMAGE.includes(code) || (code === 'stray-text' && message.includes('outside any field'));

/** Releases 0.2 to 0.4 marked an archive only by such a comment at its end. */
const OLD_SEAL = '<!-- atompipe: layout';

export async function isArchiveFile(file: string): Promise<boolean> {
  const head = await fileHeadOf(file);
  return (head?.feed !== undefined && isKeptArchive(head.feed)) || hasOldSeal(file);
}

function hasOldSeal(file: string): boolean {
  if (!isRegularFile(file)) return false;
  const descriptor = attempt('read', file, () => openSync(file, 'r'));
  try {
    const { size } = fstatSync(descriptor);
    return bytesAt(descriptor, Math.max(size - 256, 0), size).includes(OLD_SEAL);
  } finally {
    closeSync(descriptor);
  }
}

export interface StoredReading {
  /** The formats that the file may be in. It is written again in the same. */
  formats: readonly OutputFormat[];
  /** The format that the user asked for, if any. */
  to?: OutputFormat;
  /** Why a file in another format is refused. */
  refusal?: string;
  /** It holds the only copy of its posts, so damage is refused, and not repaired. */
  isArchive: boolean;
}

/** Reads as `reading` does, but refuses a file that could not be written again as it is. `onFormat` is told its format. */
export function storedReading(
  reading: Reading,
  { formats, to, refusal, isArchive }: StoredReading,
  onFormat: (format: OutputFormat) => void,
): Reading {
  let format: OutputFormat | undefined;
  const refuse = (what: string): never => {
    const message = `rewriting it would change its format (it is ${what}); write another file with -o`;
    throw new AtompipeError('format-change', refusal ?? message);
  };
  const identified = (name: string): void => {
    const found = OUTPUTS.find(({ rewrites }) => rewrites === name)?.name;
    format ??= formats.find((allowed) => allowed === found);
    if (format !== undefined && found === (to ?? format)) onFormat(format);
    else refuse(name === 'atom-1.0' ? "not in Atom's namespace" : (found ?? name));
  };
  const refusingDamage =
    (warn: Warn | undefined): Warn =>
    (warning) => {
      if (!isArchive || !isDamage(warning)) return warn?.(warning);
      const { line, column } = warning;
      throw new AtompipeError('malformed', warning.message.replace(/;[^;]*$/, ''), { line, column });
    };
  const [onWarning, onHarmless] = [refusingDamage(reading.onWarning), refusingDamage(reading.onHarmless)];
  return { ...reading, identified, onCompressed: () => refuse('gzipped'), onWarning, onHarmless };
}

/** Tells the owner of an archive that cannot be read what to do. */
export function withRecoveryAdvice(error: unknown): unknown {
  if (isFaultOfInput(error) && ['malformed', 'truncated'].includes(error.code)) error.message += RECOVERY;
  return error;
}

/** Gives `sink` the records of a file that we keep, and says what it found. */
export async function readArchiveFile(
  file: string,
  { strict, ...stored }: Pick<StoredReading, 'to' | 'refusal'> & { strict?: boolean },
  messages: Messenger,
  write: (record: AtomRecord) => void,
): Promise<{ format: OutputFormat | undefined; prefixes: readonly string[] | undefined }> {
  let format: OutputFormat | undefined;
  const reading = storedReading(
    { ...ARCHIVE_PARSING, strict, onWarning: messages.warn, onHarmless: messages.mention },
    { ...stored, formats: ARCHIVE_OUTPUTS, isArchive: true },
    (found) => {
      format = found;
    },
  );
  const input = new InputFile(file, chunksOf(file, messages));
  await aboutFile(file, messages, async () => {
    const isArchive = hasOldSeal(file);
    for await (const record of input.records({ ...reading, isArchive })) write(record);
  }).catch((error) => Promise.reject(withRecoveryAdvice(error)));
  return { format, prefixes: input.prefixes };
}
