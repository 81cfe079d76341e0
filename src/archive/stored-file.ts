import { closeSync, fstatSync, openSync } from 'node:fs';
import type { Messenger, Warn, Warning } from '../base/diagnostics.js';
import { AtompipeError, isFaultOfInput } from '../base/diagnostics.js';
import type { OutputFormat } from '../formats/lookup.js';
import { OUTPUTS } from '../formats/lookup.js';
import { bytesAt } from '../base/io/bytes.js';
import { Destination } from '../base/io/destination.js';
import { isRegularFile } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import { isKeptArchive } from '../model/marks.js';
import type { AtomRecord } from '../model/records.js';
import type { Stage } from '../model/stage.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { drain, pour } from '../formats/reading/files.js';
import type { ParseOptions } from '../formats/reading/reader.js';
import { createReader } from '../formats/reading/reader.js';
import { createSerializeStage } from '../streams/serialize.js';
import { removeIndexIfStale } from './index-file.js';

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
  if (head?.feed && isKeptArchive(head.feed)) return true;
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
  parse: ParseOptions;
  /** The formats that the file may be in. It is written again in the same. */
  formats: readonly OutputFormat[];
  /** The format that the user asked for, if any. */
  to?: OutputFormat;
  /** Why a file in another format is refused. */
  refusal?: string;
  marksBase?: boolean;
  /** It holds the only copy of its posts, so damage is refused, and not repaired. */
  isArchive: boolean;
}

/** What is found out of a file before its first record. */
export interface StoredForm {
  format: OutputFormat;
  /** The usual prefixes that its root declares. */
  prefixes: readonly string[] | undefined;
}

/** Reads a file that is to be written again. */
export function readStored(
  file: string,
  { parse, formats, to, refusal, marksBase, isArchive }: StoredReading,
  messages: Messenger,
  emit: (record: AtomRecord, form: StoredForm) => void,
): Promise<void> {
  let form: StoredForm | undefined;
  const identified = (name: string, prefixes?: readonly string[]): void => {
    const { isCompressed } = reader;
    const found = isCompressed ? undefined : OUTPUTS.find(({ rewrites }) => rewrites === name)?.name;
    const format = form?.format ?? formats.find((allowed) => allowed === found);
    if (format === undefined || found !== (to ?? format)) {
      const what = isCompressed ? 'gzipped' : name === 'atom-1.0' ? "not in Atom's namespace" : (found ?? name);
      const message = `rewriting it would change its format (it is ${what}); write another file with -o`;
      throw new AtompipeError('format-change', refusal ?? message);
    }
    form = { format, prefixes };
  };
  const refusingDamage =
    (warn: Warn): Warn =>
    (warning) => {
      if (!isArchive || !isDamage(warning)) return warn(warning);
      const { line, column } = warning;
      throw new AtompipeError('malformed', warning.message.replace(/;[^;]*$/, ''), { line, column });
    };
  const reader = createReader(
    { ...parse, onWarning: refusingDamage(messages.warn) },
    {
      emit: (record) => emit(record, form as StoredForm),
      identified,
      marksBase,
      onHarmless: refusingDamage(messages.mention),
    },
  );
  return pour(file, reader, messages).catch((error) => {
    if (isArchive && isFaultOfInput(error) && ['malformed', 'truncated'].includes(error.code))
      error.message += RECOVERY;
    throw error;
  });
}

/** Replaces a file, under its lock, with what `stage` makes of it. */
export async function rewriteInPlace(
  file: string,
  stage: Stage,
  options: Omit<StoredReading, 'isArchive'> & { now?: string; beforeCommit(): Promise<void> },
  messages: Messenger,
): Promise<void> {
  const destination = new Destination(file, messages);
  let form: StoredForm | undefined;
  let writer: Stage<string> | undefined;
  const print = (text: string): void => destination.open().write(text);
  const opened = (): Stage<string> => {
    // The file keeps its declarations, so that a run with no news changes no byte.
    const prefixes = (): ReadonlySet<string> | undefined =>
      form?.prefixes ? new Set([...form.prefixes, ...((stage.isSettled && stage.prefixes) || [])]) : stage.prefixes;
    writer ??= createSerializeStage(
      { to: form?.format, now: options.now, onWarning: messages.warn },
      { isSettled: stage.isSettled, prefixes, inputPrefixes: form?.prefixes, markSuppliedDates: true },
    );
    return writer;
  };
  const write = (record: AtomRecord): void => opened().write(record, print);
  try {
    await destination.lock();
    stage.nextInput?.(file);
    await readStored(file, { ...options, isArchive: await isArchiveFile(file) }, messages, (record, found) => {
      form = found;
      stage.write(record, write);
    });
    messages.file = file;
    await drain(stage.end(), messages, write);
    await drain(opened().end(), messages, print);
    await options.beforeCommit();
    destination.open().commit();
    removeIndexIfStale(file);
  } catch (error) {
    if (isFaultOfInput(error)) error.file ??= file;
    throw error;
  } finally {
    stage.close?.();
    writer?.close?.();
    destination.close();
  }
}
