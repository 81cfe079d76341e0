import { alikeBy, likenessKeyOf, SAME_POST } from './same-post.js';
import type { Traits } from './traits.js';

/** Of items that share an id, and the known entries with that id, finds which is which. The `certain` pairs come first. */
export function paired<Item, Known>(
  items: ReadonlyMap<Item, Traits>,
  known: ReadonlyMap<Known, Traits>,
  certain: ReadonlyMap<Item, Known>,
  mayBeEdited: (item: Item) => boolean,
): Map<Item, Known> {
  const pairs = new Map<Item, Known>();
  const taken = new Set<Known>();
  const pair = (item: Item, match: Known): void => {
    if (pairs.has(item) || taken.has(match)) return;
    pairs.set(item, match);
    taken.add(match);
  };
  for (const [item, match] of certain) pair(item, match);
  const linksDiffer = new Set([...items.values(), ...known.values()].map(({ page }) => page)).size > 1;
  for (const row of SAME_POST) {
    if (!row.sharedId || pairs.size === Math.min(items.size, known.size)) continue;
    for (const [alike, matches] of alikeBy((traits) => likenessKeyOf(row, traits), items, known)) {
      // An edit counts only where it fits exactly one item and one known entry.
      if (!row.isExact && (alike.length > 1 || matches.length > 1 || !alike.every(mayBeEdited))) continue;
      const free = matches.filter((match) => !taken.has(match));
      for (const [index, item] of alike.filter((each) => !pairs.has(each)).entries()) {
        const match = free[index];
        if (match && row.sharedId({ fresh: items.get(item) as Traits, known: known.get(match) as Traits }, linksDiffer))
          pair(item, match);
      }
    }
  }
  return pairs;
}
