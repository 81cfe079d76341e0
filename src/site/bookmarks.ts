import { dateOfInstant } from '../base/dates/dates.js';
import { digestOf } from '../base/digest.js';
import { compareText } from '../base/order.js';
import { wordsIn } from '../decide/memory.js';
import { type Listed, MOST_ON_A_PAGE } from './paging.js';

// People bookmark pages, and a deletion or a new member's backlog moves posts from one page to another. So the site
// remembers which posts each address has shown. A page links to wherever those are now, and an address that the site
// has no more use for goes on showing them.

/** For each path, the keys of all the posts that it has shown, with spaces between them. */
export type Shown = Readonly<Record<string, string>>;

export const keyOf = ({ origin, id }: Pick<Listed, 'origin' | 'id'>): string => digestOf(`${origin} ${id}`);

export interface Page<Item> {
  path: string;
  items: readonly Item[];
}

export interface KeptPage<Item> extends Page<Item> {
  /** The site has no more use for it, but someone may have its address. */
  isRetired: boolean;
  /** The current pages of the posts that it has shown, and does not show now. */
  elsewhere: Page<Item>[];
  /** What to remember of it. */
  shown: string;
}

/** Format version 3 remembered no posts. A page's name has its first day, and its list goes on from there. */
function guessed<Item extends Listed>(path: string, pages: readonly Page<Item>[]): string {
  const [, folder = '', day = ''] = /^(.*\/)(\d{4}-\d\d-\d\d|undated)-\w+\.\w+$/.exec(path) ?? [];
  const items = pages.flatMap((page) => (day && page.path.startsWith(folder) ? page.items : []));
  const later = items.filter((item) => day === 'undated' || (dateOfInstant(item.at) ?? '') >= day);
  return later
    .sort((a, b) => compareText(a.at, b.at))
    .slice(0, MOST_ON_A_PAGE)
    .map(keyOf)
    .join(' ');
}

/** The `pages` of one kind, and then those of the other `former` paths. */
export function withBookmarks<Item extends Listed>(pages: readonly Page<Item>[], former: Shown): KeptPage<Item>[] {
  const current = new Map(pages.map((page) => [page.path, page.items.map(keyOf)]));
  let places: Map<string, { page: Page<Item>; item: Item; rank: number }> | undefined;
  const placesOf = (keys: readonly string[]) => {
    if (keys.length === 0) return [];
    let rank = 0;
    places ??= new Map(
      pages.flatMap((page) =>
        page.items.map((item, index) => [current.get(page.path)?.[index] ?? '', { page, item, rank: rank++ }]),
      ),
    );
    return keys.flatMap((key) => places?.get(key) ?? []).sort((a, b) => a.rank - b.rank);
  };
  const kept = (path: string, items: readonly Item[], keys: readonly string[], isRetired: boolean): KeptPage<Item> => {
    const now = new Set(keys);
    const moved = former[path] === keys.join(' ') ? [] : placesOf(wordsIn(former[path]).filter((key) => !now.has(key)));
    const shown = [...keys, ...moved.map(({ item }) => keyOf(item))].join(' ');
    return { path, items, isRetired, shown, elsewhere: [...new Set(moved.map(({ page }) => page))] };
  };
  const retired = Object.entries(former).flatMap(([path, shown]) => {
    if (current.has(path)) return [];
    const items = placesOf(wordsIn(shown || guessed(path, pages)))
      .slice(0, MOST_ON_A_PAGE)
      .map(({ item }) => item);
    return { ...kept(path, items, items.map(keyOf), true), ...(items.length === 0 && { shown }) };
  });
  return [...pages.map(({ path, items }) => kept(path, items, current.get(path) ?? [], false)), ...retired];
}

/** The part of `shown` for the paths that pass a test. */
export const shownWhere = (shown: Shown, test: (path: string) => boolean): Shown =>
  Object.fromEntries(Object.entries(shown).filter(([path]) => test(path)));
