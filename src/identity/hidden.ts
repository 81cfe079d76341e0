import { digestOf } from '../digest.js';
import type { Clues } from './clues.js';

/** A hidden post is not stored, so its tombstone holds these. A post that has one of them is that post under a new id. */
export function hidingKeysOf({ page, title, date, isExactMoment, text, file }: Clues): string[] {
  const signs = [
    [page, date, file || 'no file'],
    [title, isExactMoment ? date : ''],
    [title, text],
    [page, text],
    [page, title, date ? '' : 'undated'],
  ];
  return signs.flatMap((parts, kind) => (parts.every(Boolean) ? digestOf(`${kind} ${parts.join('\0')}`) : []));
}
