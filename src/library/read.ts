import { AtompipeError } from '../base/diagnostics.js';
import { checkEncoding, type ParseOptions } from '../formats/reading/reader.js';
import { recordsIn } from '../formats/reading/records.js';
import { WriteDocumentsStage } from '../formats/records/write.js';
import { emptyFeed } from '../model/edit.js';
import type { AtomRecord, DeletedEntry, Entry, Feed } from '../model/records.js';
import { isItem } from '../model/records.js';
import { passedThrough } from '../model/stage.js';
import { type Input, opened } from './input.js';
import { PARSE } from './option-tables.js';
import { knownOptions } from './options.js';

/** A feed with all that it holds, as `atom2json --document` writes it. */
export type WholeFeed = Feed & { entries: Entry[]; deletedEntries: DeletedEntry[] };

function recordsOf(input: Input, given: ParseOptions, functionName: string): AsyncGenerator<AtomRecord> {
  const options = knownOptions<ParseOptions>(given, functionName, PARSE);
  const { chunks, base, encoding } = opened(input);
  const reading = { ...options, base: options.base ?? base, encoding: options.encoding ?? encoding };
  checkEncoding(reading.encoding);
  return recordsIn(chunks, reading);
}

/** The records of a document in any format that the executables read. Those before a fault are given before it is thrown. */
export function read(input: Input, options: ParseOptions = {}): AsyncIterableIterator<AtomRecord> {
  return recordsOf(input, options, 'read');
}

/** A whole feed as one object. A lone entry or tombstone gives a feed that holds nothing else. */
export async function readFeed(input: Input, options: ParseOptions = {}): Promise<WholeFeed> {
  const records: AtomRecord[] = [];
  for await (const record of recordsOf(input, options, 'readFeed')) records.push(record);
  if (records.filter(({ kind }) => kind === 'feed').length > 1)
    throw new AtompipeError('second-feed', 'the input holds several feeds: read() gives them all');
  const inFeed = records.map((record) => (isItem(record) ? { ...record, standalone: undefined } : record));
  const head = records.length === 0 ? [emptyFeed()] : [];
  return JSON.parse([...passedThrough(new WriteDocumentsStage(), [...head, ...inFeed])].join(''));
}
