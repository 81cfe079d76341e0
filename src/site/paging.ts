import { dateOfInstant, type Instant } from '../base/dates/dates.js';
import { digestOf } from '../base/digest.js';
import { uuidFrom } from '../model/ids.js';

export const MOST_ON_A_PAGE = 50;
const [SHORTEST_FULL_PAGE, LONGEST_FULL_PAGE] = [25, 45];

export interface Listed {
  id: string;
  origin: string | undefined;
  /** What it is listed by. */
  at: Instant | undefined;
}

/**
 * Cuts a list, oldest first, into pages. Each ends before the item whose id has the least digest, within its bounds. So a
 * full page stays as it is when the list grows, and an item that comes or goes in the middle moves few others.
 */
export function pagesOf<Item extends Listed>(items: readonly Item[]): Item[][] {
  const pages: Item[][] = [];
  let start = 0;
  while (items.length - start > MOST_ON_A_PAGE) {
    const digests = items
      .slice(start + SHORTEST_FULL_PAGE, start + LONGEST_FULL_PAGE + 1)
      .map(({ id }) => digestOf(id));
    const end = start + SHORTEST_FULL_PAGE + digests.indexOf(digests.toSorted()[0] as string);
    pages.push(items.slice(start, end));
    start = end;
  }
  return [...pages, items.slice(start)];
}

/** Letters and digits of ours that stand for any texts in a file's name. */
export const nameFor = (...parts: string[]): string => uuidFrom('site', ...parts).slice(-12);

/** A full page is named after its oldest item. */
export function nameOfPage([oldest]: readonly Listed[]): string {
  const { at, id = '', origin = '' } = oldest ?? {};
  return `${dateOfInstant(at)?.slice(0, 10) ?? 'undated'}-${nameFor(origin, id)}`;
}
