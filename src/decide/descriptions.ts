import { groupBy } from '../base/order.js';
import { isMergedFeed } from '../model/derived.js';
import { DESCRIPTION_KEYS, describedAs, descriptionOf, redescribed, withTitle } from '../model/description.js';
import { edited } from '../model/edit.js';
import { idFromTitle } from '../model/ids.js';
import { isKeptArchive, isTrash } from '../model/marks.js';
import type { Feed, Item } from '../model/records.js';
import { subscribedAddressOf, verdictOn } from '../model/subscribed.js';
import type { Evidence } from './evidence.js';
import type { Memory, MemoryChange } from './memory.js';
import { remembering } from './memory.js';
import type { HeldTombstone, Version } from './versions.js';
import { isStored } from './versions.js';

/** Gives each feed in an archive one description: that of its latest snapshot. */
export class Descriptions {
  /** The archive's memory, with them. */
  readonly memory: Memory;
  readonly #before: Memory;

  /** An archive of one feed has no need of them, unless its entries come with a source. */
  constructor(evidence: Evidence, ownId: string | undefined) {
    const { memory } = evidence;
    const isWanted = (feed: Feed, id: string): boolean =>
      !isMergedFeed(feed) &&
      !isKeptArchive(feed) &&
      (id !== ownId || (subscribedAddressOf(feed) ?? verdictOn(feed)) !== undefined);
    const snapshots = (evidence.hasArchive ? evidence.documents : []).flatMap(({ role, feed, feedId }) =>
      role === 'input' && feed && feedId && isWanted(feed, feedId) ? { feed, feedId } : [],
    );
    const stale = new Set(Array.from(evidence.stale, ({ feed }) => feed));
    const changes = [
      ...groupBy(
        snapshots.filter(({ feed }) => !stale.has(feed)),
        ({ feedId }) => feedId,
      ),
    ]
      // Two feeds of one site may have one id, and neither describes the other.
      .filter(([, all]) => new Set(all.map(({ feed }) => feed.title)).size === 1)
      .map(([origin, all]): MemoryChange => [origin, descriptionOf(all.at(-1)?.feed ?? {})]);
    this.#before = memory;
    this.memory = remembering(memory, changes);
  }

  hasChanged(origin = ''): boolean {
    const [before = {}, now = {}] = [this.#before.get(origin), this.memory.get(origin)];
    return before !== now && DESCRIPTION_KEYS.some((key) => before[key] !== now[key]);
  }

  /** Whether an item may have another description than its feed has now. */
  mayBeOutdated(held: Version | HeldTombstone): boolean {
    const { origin = '', hasMoved, document } = held;
    const [before, now] = [this.#before.get(origin), this.memory.get(origin)];
    return (
      Boolean(now?.title ?? now?.at ?? now?.private) &&
      (isStored(held) ? before !== now : Boolean(hasMoved || isTrash(document.feed)))
    );
  }

  current<Kind extends Item>(item: Kind, held: Version | HeldTombstone, feed: Feed): Kind {
    const { origin = '' } = held;
    if (!this.mayBeOutdated(held)) return item;
    const described = redescribed(
      item,
      this.memory.get(origin) ?? {},
      isStored(held) ? this.#before.get(origin)?.title : undefined,
    );
    return edited(described, {}, feed);
  }

  /** An archive bears the name of its one subscribed feed, or those of its first feeds, unless the user has given it another. */
  head(feed: Feed, givenTitle: string | undefined): Feed {
    if (isMergedFeed(feed))
      return givenTitle !== undefined || feed.id === idFromTitle(feed.title ?? '')
        ? feed
        : this.#withNamesOfMembers(feed);
    const [before, now] = [this.#before, this.memory].map((memory) => memory.get(feed.id ?? ''));
    if (!(now?.at ?? now?.private) || !now || before === now) return feed;
    const title = feed.title === before?.title ? now.title : feed.title;
    const { extensions = [] } = describedAs(feed, now);
    return edited(feed, { extensions, ...(title !== feed.title && { title, titleMarkup: undefined }) });
  }

  #withNamesOfMembers(feed: Feed): Feed {
    let names = `, ${feed.title}, `;
    for (const [origin, { title: former }] of this.#before) {
      const name = this.memory.get(origin)?.title;
      if (former && name && name !== former) names = names.replace(`, ${former}, `, () => `, ${name}, `);
    }
    const title = names.slice(2, -2);
    return feed.title === undefined || title === feed.title ? feed : withTitle(feed, title);
  }
}
