import type { Instant } from '../dates/dates.js';
import { cluesOf } from '../identity/clues.js';
import { continues, type Listing } from '../identity/moves.js';
import { mostCandidatesFor } from '../identity/renames.js';
import { isLocalAddress, selfOf, urlOf } from '../model/links.js';
import type { Source } from '../model/records.js';
import { groupBy } from '../order.js';
import { publishedAt, type Records, type Version } from './versions.js';

/** How many sources of one name are tried for a feed at an unknown address. Many sites keep their generator's default. */
const MOST_OF_ONE_NAME = 5;

/** Finds the stored source that a feed at an unknown address goes on from. */
export class MoveFinder {
  /** The stored versions of each source that this run has no input for. */
  readonly #absent: Map<string | undefined, Version[]>;
  #byTitle: Map<string | undefined, Version[][]> | undefined;
  #byDate: Map<Instant | undefined, Version[]> | undefined;

  constructor(
    private readonly records: Records,
    absent: readonly Version[],
  ) {
    this.#absent = groupBy(absent, ({ origin }) => origin);
  }

  originOf(versions: readonly Version[]): string | undefined {
    if (this.#absent.size === 0 || versions.length === 0) return undefined;
    const feed = this.#headOf(versions);
    this.#byTitle ??= groupBy([...this.#absent.values()], (stored) => this.#headOf(stored)?.title);
    const sources = [
      ...(this.#byTitle.get(feed?.title)?.slice(0, MOST_OF_ONE_NAME) ?? []),
      ...this.#mostAlike(versions),
    ];
    if (sources.length === 0) return undefined;
    const listing = this.#listingOf(feed, versions);
    const source = sources.find((stored) =>
      continues(listing, this.#listingOf(this.#headOf(stored), stored.slice(0, mostCandidatesFor(versions.length)))),
    );
    return source?.[0]?.origin;
  }

  /** The source that has the most posts of the same dates, if any has. */
  #mostAlike(versions: readonly Version[]): Version[][] {
    this.#byDate ??= groupBy([...this.#absent.values()].flat(), publishedAt);
    const dates = new Set(versions.flatMap((version) => publishedAt(version) ?? []));
    const alike = [...dates].flatMap(
      (date) => this.#byDate?.get(date)?.slice(0, mostCandidatesFor(versions.length)) ?? [],
    );
    const [most] = [...groupBy(alike, ({ origin }) => origin)].sort((a, b) => b[1].length - a[1].length);
    return most ? [this.#absent.get(most[0]) ?? []] : [];
  }

  #headOf([newest]: readonly Version[]): Source | undefined {
    return newest?.hasSource ? this.records.entry(newest).source : newest?.document.feed;
  }

  #listingOf(feed: Source | undefined, versions: readonly Version[]): Listing {
    const posts = versions.map((version) => ({ ...cluesOf(this.records.entry(version)), id: version.id }));
    const addresses = [urlOf(feed?.links), selfOf(feed?.links), feed?.id].filter(Boolean);
    return { title: feed?.title, site: addresses.find((address) => !isLocalAddress(address)) ?? addresses[0], posts };
  }
}
