import type { Traits } from './traits.js';

/** Any two of link, title and date suggest one post under two ids. Posts that are so alike share one of these keys. */
export function likenessKeysOf({ link, title, date }: Traits): string[] {
  const pairs = [
    [link, title],
    [link, date],
    [title, date],
  ];
  return pairs.flatMap((pair, kind) => (pair.every(Boolean) ? `${kind} ${pair.join('\0')}` : []));
}
