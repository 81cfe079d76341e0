import { replaceableTarget } from '../base/io/atomic-file.js';
import { sameFileAs } from '../base/io/input.js';
import type { OutputFormat } from '../formats/lookup.js';
import type { FileHead } from '../formats/reading/file-head.js';
import { fileHeadOf } from '../formats/reading/file-head.js';
import { feedIdOf } from '../model/ids.js';
import type { AtomRecord } from '../model/records.js';

/** What `-o` names. */
export interface OutputFile {
  name: string;
  /** As it is before the run. */
  head: FileHead | undefined;
  isInput: boolean;
}

export async function outputFileOf(
  name: string | undefined,
  inputs: readonly string[],
): Promise<OutputFile | undefined> {
  if (name === undefined || replaceableTarget(name) === undefined) return undefined;
  return { name, head: await fileHeadOf(name), isInput: inputs.some(sameFileAs(name)) };
}

export function formatByName(file: string): OutputFormat | undefined {
  return (['atom', 'rss'] as const).find((format) => file.toLowerCase().endsWith(`.${format}`));
}

/** With no --to: a file that is made from itself keeps its format, and another has that of its name. `first` is the first record to write. */
export function formatOfFile(
  { name, head, isInput }: OutputFile,
  first: AtomRecord | undefined,
): OutputFormat | undefined {
  // It may have come by way of jq.
  const isItsFeed =
    first?.kind === 'feed' && first.format === head?.feed?.format && feedIdOf(first) === feedIdOf(head?.feed);
  const isRecords = head?.format === 'json';
  return head && (isInput || (isItsFeed && !isRecords)) ? head.format : formatByName(name);
}
