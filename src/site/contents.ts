import type { IndexedItem } from '../archive/index-file.js';
import { IndexedFile, indexedItemOf } from '../archive/indexed-file.js';
import type { UpdateInputs } from '../archive/update.js';
import type { Instant } from '../base/dates/dates.js';
import type { Warn } from '../base/diagnostics.js';
import { isWebAddress } from '../base/html/addresses.js';
import { Spool } from '../base/io/spool.js';
import { loadZlib } from '../base/lazy.cjs';
import { compareText, groupBy } from '../base/order.js';
import { Recent } from '../base/recent.js';
import { Collection } from '../decide/collection.js';
import { MergedFeed } from '../decide/merged-feed.js';
import { entryOf, tombstoneOf } from '../decide/records.js';
import { wasMergedPerSource } from '../decide/remembered-options.js';
import { decideAll } from '../decide/result.js';
import { distinctTombstones } from '../decide/settle.js';
import type { Held, InputDocument, Version } from '../decide/versions.js';
import { unpublishedWarning } from '../model/exports.js';
import { uuidFrom } from '../model/ids.js';
import { unmarked } from '../model/marks.js';
import { Concealer, concealerFor } from '../model/privacy/conceal.js';
import type { DeletedEntry, Entry, Feed } from '../model/records.js';
import type { Shown } from './bookmarks.js';
import { siteIdsOf } from './ids.js';
import { type Listed, MOST_ON_A_PAGE } from './paging.js';

/** What is kept in memory of a post or a tombstone. `id` is the one that the site's feed gives it. */
export interface SiteItem<Record> extends Listed {
  /** It changes if anything does that a file could show of it. */
  fingerprint: number;
  /** Its place among the posts. */
  rank?: number;
  /** When it last changed, by its publisher's word. */
  updated: Instant | undefined;
  load(): Record;
}

/** It is listed by its first publication. */
export interface SitePost extends SiteItem<Entry> {
  hasLink: boolean;
}

export interface Contents {
  /** Newest first, and undated ones last. */
  posts: SitePost[];
  tombstones: SiteItem<DeletedEntry>[];
}

/** An undated feed's first batch may be of any age. */
const publicationOf = ({ isBacklog, published, date }: Version): Instant | undefined =>
  isBacklog ? undefined : (published ?? date);

/** Each keeps a descriptor open. */
const MOST_OPEN = 100;

/** Takes the inputs of a site, and merges them. Only their keys stay in memory. */
export class SiteInputs {
  readonly #collection: Collection;
  readonly #opened: IndexedFile[] = [];
  /** A new post stands in several files, and is parsed once. */
  readonly #recent = new Recent<Version, Entry>(4 * MOST_ON_A_PAGE);
  readonly #headChecksums = new Map<InputDocument, number>();

  constructor(
    private readonly options: {
      perSource: boolean;
      now: string | undefined;
      base: string | undefined;
      onWarning: Warn;
    },
  ) {
    this.#collection = new Collection(new Spool(), options, concealerFor(options.base));
  }

  /** Of an archive with an index, only the entries on the pages that change will be parsed. */
  async read({ files, read }: UpdateInputs, readsAsWritten: boolean): Promise<void> {
    for (const [place, file] of files.entries()) {
      const indexed = readsAsWritten && this.#opened.length < MOST_OPEN ? IndexedFile.open(file) : undefined;
      if (indexed) {
        this.#opened.push(indexed);
        this.#collection.nextInput(file);
        indexed.addTo(this.#collection);
      } else await read(place, this.#collection);
    }
  }

  /** The heads of the inputs. */
  get feeds(): { feed: Feed; id: string | undefined }[] {
    return this.#collection.documents.flatMap(({ feed, feedId }) => (feed ? { feed, id: feedId } : []));
  }

  /** `head` is that of the site's feed, and `shown` what the site has shown before. */
  contentsUnder(head: Feed, shown: Shown): Contents {
    const perSource = this.options.perSource || wasMergedPerSource(this.#collection);
    // With an id that no input has, every entry gets its source.
    const result = decideAll(this.#collection, { ...this.options, perSource, id: uuidFrom('site'), sort: 'published' });
    const [merged, concealer] = [new MergedFeed(result), new Concealer()];
    const published = result.kept.filter(({ isUnpublished }) => !isUnpublished);
    if (published.length < result.kept.length)
      this.options.onWarning(unpublishedWarning(result.kept.length - published.length));
    const kept = this.#byFirstPublication(published, result.survivors);
    const deleted = distinctTombstones(result.tombstones);
    const claims = [...deleted.map(({ ref, origin }) => ({ id: ref, origin })), ...kept.map(([version]) => version)];
    const ownId = siteIdsOf(claims, shown);
    const posts = kept.map(([version, published], rank): SitePost => {
      const { origin, isBacklog } = version;
      const id = ownId(version.id, origin);
      const { checksum, hasLink = false } = indexedItemOf(version) ?? factsOf(entryOf(version));
      return {
        rank,
        hasLink,
        id,
        origin,
        at: published,
        updated: isBacklog ? undefined : version.date,
        fingerprint: checksumOf([this.#headChecksumOf(version), checksum, published, id]),
        load: () => this.#recent.get(version, () => concealer.concealed(merged.entry(version, head))),
      };
    });
    const tombstones = deleted.map((held): SiteItem<DeletedEntry> => {
      const { ref, origin, when } = held;
      const id = ownId(ref, origin);
      const fingerprint = checksumOf([this.#headChecksumOf(held), tombstoneOf(held), id]);
      return {
        id,
        origin,
        at: when,
        updated: when,
        fingerprint,
        load: () => concealer.concealed(merged.tombstone(held, head)),
      };
    });
    return { posts, tombstones };
  }

  close(): void {
    this.#collection.close();
    for (const indexed of this.#opened.splice(0)) indexed.close();
  }

  /** A post that does not say when it was published has the date of its earliest version. */
  #byFirstPublication(entries: readonly Version[], all: readonly Version[]): [Version, Instant | undefined][] {
    const versionsOf = all.length === entries.length ? undefined : groupBy(all, ({ post }) => post);
    const earliest = ({ post }: Version): Instant | undefined =>
      versionsOf
        ?.get(post)
        ?.flatMap((version) => publicationOf(version) ?? [])
        .sort()[0];
    return entries
      .map((version): [Version, Instant | undefined] => [
        version,
        version.published ?? earliest(version) ?? publicationOf(version),
      ])
      .sort((a, b) => compareText(b[1], a[1]));
  }

  /** Of what an item takes from its feed. Many feeds change their date at every fetch, and the site does not show that. */
  #headChecksumOf({ document }: Held): number {
    const { feed } = document;
    const undated = { updated: undefined, timestamp: undefined, fingerprint: undefined, fieldAttributes: undefined };
    const checksum = this.#headChecksums.get(document) ?? checksumOf(feed ? { ...unmarked(feed), ...undated } : {});
    this.#headChecksums.set(document, checksum);
    return checksum;
  }
}

const checksumOf = (record: object): number => loadZlib().crc32(JSON.stringify(record));

const factsOf = (entry: Entry): Omit<IndexedItem, 'size'> => ({
  checksum: checksumOf(entry),
  hasLink: isWebAddress(entry.url),
});

export const isDue = ({ at }: Listed, now: Instant): boolean => at === undefined || at <= now;
