import type { Instant } from '../dates/dates.js';
import type { Warn } from '../diagnostics.js';
import { isWebAddress } from '../html/addresses.js';
import { loadZlib } from '../lazy.js';
import { uuidFrom } from '../model/ids.js';
import { unmarked } from '../model/marks.js';
import type { DeletedEntry, Entry, Feed } from '../model/records.js';
import type { RecordSink, UnreadEntry } from '../model/stage.js';
import { compareText, groupBy } from '../order.js';
import { Recent } from '../recent.js';
import type { ReconcileOptions } from '../reconcile/options.js';
import { wasMergedPerSource } from '../reconcile/remembered-options.js';
import { distinctTombstones } from '../reconcile/settle.js';
import type { Held, InputDocument, Version } from '../reconcile/versions.js';
import { MergeStage } from '../streams/merge/stage.js';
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

/** In the layout of our own writer. */
const OWN_LINK = /\n {4}<link href="https?:[^"]*" rel="alternate"/;

/** An undated feed's first batch may be of any age. */
const publicationOf = ({ isBacklog, published, date }: Version): Instant | undefined =>
  isBacklog ? undefined : (published ?? date);

/** Takes the inputs of a site, and merges them. Only their keys stay in memory. */
export class SiteInputs implements RecordSink {
  readonly #options: ReconcileOptions;
  readonly #stage: MergeStage;
  readonly #checksums = new Map<UnreadEntry, number>();
  readonly #linkless = new Set<UnreadEntry>();
  #scratch = Buffer.alloc(0);
  /** A new post stands in several files, and is parsed once. */
  readonly #recent = new Recent<Version, Entry>(4 * MOST_ON_A_PAGE);
  readonly #headChecksums = new Map<InputDocument, number>();

  constructor(options: { perSource: boolean; now: string | undefined; onWarning: Warn }) {
    // With an id that no input has, every entry gets its source.
    this.#options = { ...options, id: uuidFrom('site'), sort: 'published' };
    this.#stage = new MergeStage(this.#options);
  }

  write: RecordSink['write'] = (record) => this.#stage.write(record);
  nextInput: RecordSink['nextInput'] = (file) => this.#stage.nextInput(file);

  writeUnread(outline: Entry, unread: UnreadEntry, bytes: string): void {
    if (bytes.length > this.#scratch.length) this.#scratch = Buffer.allocUnsafe(2 * bytes.length);
    this.#checksums.set(unread, loadZlib().crc32(this.#scratch.subarray(0, this.#scratch.write(bytes, 'latin1'))));
    if (!OWN_LINK.test(bytes)) this.#linkless.add(unread);
    this.#stage.writeUnread(outline, unread);
  }

  /** The heads of the inputs. */
  get feeds(): { feed: Feed; id: string | undefined }[] {
    return this.#stage.collection.documents.flatMap(({ feed, feedId }) => (feed ? { feed, id: feedId } : []));
  }

  /** `head` is that of the site's feed, and `shown` what the site has shown before. */
  contentsUnder(head: Feed, shown: Shown): Contents {
    const stage = this.#stage;
    this.#options.perSource ||= wasMergedPerSource(stage.collection);
    const { entries, outcome } = stage.decided();
    const kept = this.#byFirstPublication(entries, outcome.settlement.survivors);
    const deleted = distinctTombstones(outcome.settlement.tombstones);
    const claims = [...deleted.map(({ ref, origin }) => ({ id: ref, origin })), ...kept.map(([version]) => version)];
    const ownId = siteIdsOf(claims, shown);
    const posts = kept.map(([version, published], rank): SitePost => {
      const { origin, unread, isBacklog } = version;
      const id = ownId(version.id, origin);
      const entry = unread && !this.#linkless.has(unread) ? undefined : stage.collection.entry(version);
      const checksum = (unread && this.#checksums.get(unread)) ?? checksumOf(entry ?? {});
      return {
        rank,
        hasLink: !entry || isWebAddress(entry.url),
        id,
        origin,
        at: published,
        updated: isBacklog ? undefined : version.date,
        fingerprint: checksumOf([this.#headChecksumOf(version), checksum, published, id]),
        load: () => this.#recent.get(version, () => stage.entryIn(head, version)),
      };
    });
    this.#checksums.clear();
    const tombstones = deleted.map((held): SiteItem<DeletedEntry> => {
      const { ref, origin, when } = held;
      const id = ownId(ref, origin);
      const fingerprint = checksumOf([this.#headChecksumOf(held), stage.collection.tombstone(held), id]);
      return {
        id,
        origin,
        at: when,
        updated: when,
        fingerprint,
        load: () => stage.tombstoneIn(head, held),
      };
    });
    return { posts, tombstones };
  }

  close(): void {
    this.#stage.close();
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

export const isDue = ({ at }: Listed, now: Instant): boolean => at === undefined || at <= now;
