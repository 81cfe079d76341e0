import { isMergedFeed } from '../../../model/derived.js';
import { keysOfName, membersOf, nameKeysOf, withTitle } from '../../../model/description.js';
import { feedIdOf, idFromTitle, looksMadeUp } from '../../../model/ids.js';
import type { Feed, Item, Source } from '../../../model/records.js';

const SELECTION = 'Selected feeds';

/** Tells the records of the feeds that the user has named. */
export class NamedFeeds {
  /** The names that have fitted no feed so far, each with its keys. */
  readonly unmet: Map<string, string[]>;
  readonly #wanted: Set<string>;
  /** The origins that the current head shows to be named. Their posts may credit other sources. */
  #origins = new Set<string | undefined>();
  #isHeadNamed = false;

  constructor(names: readonly string[]) {
    this.unmet = new Map(names.map((name) => [name, keysOfName(name)]));
    this.#wanted = new Set([...this.unmet.values()].flat());
  }

  #isNamed(source: Source): boolean {
    const keys = nameKeysOf(source).filter((key) => this.#wanted.has(key));
    for (const key of keys) for (const [name, own] of this.unmet) if (own.includes(key)) this.unmet.delete(name);
    return keys.length > 0;
  }

  /** Gives whether the feed itself is named. */
  begin(feed: Feed | undefined): boolean {
    this.#isHeadNamed = feed !== undefined && !isMergedFeed(feed) && this.#isNamed({ ...feed, id: feedIdOf(feed) });
    this.#origins = new Set(
      (feed ? membersOf(feed) : []).filter((member) => this.#isNamed(member)).map(({ id }) => id),
    );
    return this.#isHeadNamed;
  }

  has({ source, standalone }: Item): boolean {
    if (this.#isHeadNamed && !standalone) return true;
    return source?.id !== undefined && (this.#origins.has(source.id) || this.#isNamed(source));
  }

  /** A merged feed that was given no title bears the names of all its feeds. */
  retitled(head: Feed, invert: boolean): Feed {
    const { id = '', title = '' } = head;
    if (!isMergedFeed(head) || !looksMadeUp(id) || id === idFromTitle(title)) return head;
    const members = membersOf(head).filter((member) => this.#isNamed(member) !== invert);
    return withTitle(head, members.flatMap((member) => member.title ?? []).join(', ') || SELECTION);
  }
}
