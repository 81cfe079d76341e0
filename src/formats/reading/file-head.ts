import { AtompipeError } from '../../base/diagnostics.js';
import { statOf } from '../../base/io/input.js';
import type { Feed } from '../../model/records.js';
import type { OutputFormat } from '../lookup.js';
import { OUTPUTS } from '../lookup.js';
import { bytesOf } from './files.js';
import { ARCHIVE_PARSING, createReader } from './reader.js';

/** How a file of feeds or records begins. */
export interface FileHead {
  /** The output that comes nearest to its format. */
  format: OutputFormat;
  feed: Feed | undefined;
}

export function outputFormatOf(format: string): OutputFormat {
  if (format.startsWith('rss')) return 'rss';
  return OUTPUTS.find(({ rewrites }) => rewrites === format)?.name ?? 'atom';
}

/** Reads a file as far as its first record. Undefined if there is no such file, or it holds no feed. */
export async function fileHeadOf(file: string): Promise<FileHead | undefined> {
  let format = '';
  let head: FileHead | undefined;
  const reader = createReader(ARCHIVE_PARSING, {
    identified(name) {
      format = name;
    },
    emit(record) {
      head ??= { format: outputFormatOf(format), feed: record.kind === 'feed' ? record : undefined };
    },
  });
  try {
    if (file === '-' || !statOf(file)?.isFile()) return undefined;
    for await (const bytes of bytesOf(file)) {
      await reader.write(bytes);
      if (head) return head;
    }
    await reader.end();
  } catch (error) {
    if (!(error instanceof AtompipeError)) throw error;
  }
  return head;
}
