// Starting a parser for each of a thousand copies costs more than finding all their keys. So the note in a copy's seal
// holds its head as it reads.

import { createReporter } from '../diagnostics.js';
import { FieldChecker } from '../formats/records/read-fields.js';
import type { Head } from './transplant.js';

const NAME = 'head ';
/** A longer head is parsed, so that no copy grows much. */
const LONGEST = 4096;

export function headNoteOf({ feed, prefixes }: Head): string | undefined {
  const json = JSON.stringify({ feed, prefixes });
  return json.length > LONGEST ? undefined : NAME + Buffer.from(json).toString('base64');
}

export function headIn(note: string | undefined): Head | undefined {
  if (!note?.startsWith(NAME)) return undefined;
  try {
    const head: Head = JSON.parse(Buffer.from(note.slice(NAME.length), 'base64').toString());
    // A checksum does not show who wrote a file.
    new FieldChecker(createReporter(undefined, true), () => ({}), []).record('feed', { ...head.feed });
    const { kind, links, extensions, authors, contributors, categories } = head.feed;
    const isWhole = [links, extensions, authors, contributors, categories, head.prefixes].every(Array.isArray);
    return kind === 'feed' && isWhole ? head : undefined;
  } catch {
    return undefined;
  }
}
