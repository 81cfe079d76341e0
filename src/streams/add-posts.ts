import type { Instant } from '../base/dates/dates.js';
import { dateFromSeconds, instantOf, later, readable, secondsOf } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import type { OutputFormat } from '../formats/lookup.js';
import { ARCHIVE_PARSING, createReader } from '../formats/reading/reader.js';
import { asHandWritten, isHandWritten } from '../formats/records/hand-written.js';
import { secondFeed } from '../formats/writing.js';
import { dateOf } from '../model/derived.js';
import type { FeedOverrides } from '../model/edit.js';
import { edited, emptyFeed, overridden } from '../model/edit.js';
import { entryIdOf, feedIdOf, idSeedOf, namesOf } from '../model/ids.js';
import { selfOf } from '../model/links.js';
import { unmarked } from '../model/marks.js';
import type { Time, WarningOptions } from '../model/options.js';
import { checkLimit, dateFromTime } from '../model/options.js';
import { hasText } from '../model/plain-text.js';
import { withUsedNamespaces } from '../model/prefixes.js';
import type { AtomRecord, DeletedEntry, Entry, Feed, TextConstruct } from '../model/records.js';
import { getOwn } from '../model/shapes.js';
import { SourceInjector, withTrailer } from '../model/source.js';
import type { Stage } from '../model/stage.js';
import { passedThrough } from '../model/stage.js';
import { asPublished, withoutSuppliedDate } from '../model/supplied-date.js';
import { idOfNewPost, patched, postsMeantBy } from './parts/own-posts.js';
import type { RecordStream } from './parts/transform.js';
import { streamOf } from './parts/transform.js';
import { writerOf } from './serialize.js';

// In: the records of one feed of the user's own.
// Out, once the input has ended: that feed, with some posts added or changed.

export interface AddPostsOptions extends FeedOverrides, WarningOptions {
  /** What to add. A feed's record among them is the head only of a new file. */
  records: readonly AtomRecord[];
  /** Keep only so many of the newest posts. */
  limit?: number;
  now?: Time;
}

export interface AddPostsHooks {
  /** The format of the file, by the time that its records have come. */
  format(): OutputFormat;
  isNewFile: boolean;
  onUnchanged(): void;
}

export function addPosts(options: AddPostsOptions, hooks: AddPostsHooks): RecordStream {
  return streamOf(options, (given) => new AddPostsStage(given, hooks));
}

const publicationOf = (entry: Entry): Instant | undefined => instantOf(entry.published) ?? instantOf(entry.updated);

class AddPostsStage implements Stage {
  readonly isSettled = true;
  #feed = emptyFeed();
  #entries: Entry[] = [];
  #tombstones: DeletedEntry[] = [];
  readonly #now: string;

  constructor(
    private readonly options: AddPostsOptions,
    private readonly hooks: AddPostsHooks,
  ) {
    this.#now = dateFromTime(options.now);
  }

  write(record: AtomRecord): void {
    if (record.kind === 'entry') this.#entries.push(record);
    else if (record.kind === 'deleted-entry') this.#tombstones.push(record);
    else if (record.kind === 'feed-trailer') this.#feed = withTrailer(this.#feed, record);
    else if (this.#feed.format) throw secondFeed('this');
    else this.#feed = record;
  }

  end(): AtomRecord[] {
    const [stored, before] = [this.#feed, [...this.#tombstones, ...this.#entries]];
    this.#feed = this.#head();
    const records = this.#givenEntries();
    const meant = postsMeantBy(records, this.#entries, stored.format ? stored : this.#feed);
    const [next, added] = [new Map<Entry, Entry>(), new Map<string, Entry>()];
    for (const record of records) {
      const post = meant.get(record);
      if (post) next.set(post, this.#changed(next.get(post) ?? post, record));
      else added.set(idOfNewPost(record, idSeedOf(this.#feed)), record);
    }
    this.#entries = this.#entries.map((post) => next.get(post) ?? post);
    this.#insert(Array.from(added, ([id, record]) => this.#newPost(id, record)));
    for (const record of this.options.records) if (record.kind === 'deleted-entry') this.#retract(record);
    const items = [...this.#tombstones, ...this.#newest()];
    const isSame =
      this.#feed === stored && items.length === before.length && items.every((item, at) => item === before[at]);
    if (isSame) this.hooks.onUnchanged();
    return [edited(withoutSuppliedDate(this.#feed), { updated: this.#now }), ...items];
  }

  #head(): Feed {
    const { id, title, subtitle, author, link, self, records, onWarning } = this.options;
    const given = records.find((record) => record.kind === 'feed');
    if (this.hooks.isNewFile) return overridden({ ...unmarked(given ?? emptyFeed()), format: undefined }, this.options);
    const feed = this.#feed;
    if (given && isHandWritten(given) && this.#textOf(patched(feed, given)) !== this.#textOf(feed)) {
      const message =
        'the file keeps its own head; change that with a flag such as --title, or through atom2json --document';
      onWarning?.({ code: 'head-ignored', message });
    }
    const has = {
      id: feed.id,
      title: feed.title,
      subtitle: feed.subtitle?.value,
      author: feed.author,
      link: feed.url,
      self: selfOf(feed.links),
    };
    const changes = Object.entries({ id, title, subtitle, author, link, self }).filter(
      ([key, value]) => value !== undefined && value !== getOwn(has, key),
    );
    return changes.length > 0 ? overridden(feed, Object.fromEntries(changes)) : feed;
  }

  /** An entry of another feed keeps that as its source, and one of this feed has none. */
  #givenEntries(): Entry[] {
    const ownId = feedIdOf(this.#feed);
    let from: Feed | undefined;
    return this.options.records.flatMap((record) => {
      if (record.kind === 'feed') from = record.format && feedIdOf(record) !== ownId ? record : undefined;
      if (record.kind !== 'entry') return [];
      if (from) return new SourceInjector(from).inject(edited(record, { id: entryIdOf(record, idSeedOf(from)) }));
      if (isHandWritten(record)) return record;
      const isOwn = ownId !== undefined && record.source?.id === ownId;
      const rights = isOwn && record.rights?.value === this.#feed.rights?.value ? undefined : record.rights;
      const id = entryIdOf(record, idSeedOf(this.#feed));
      return withUsedNamespaces(
        edited(asPublished(record), { id, rights, source: isOwn ? undefined : record.source, standalone: undefined }),
      );
    });
  }

  /** In RSS, a post's only text is its description. */
  #fitted(record: Entry, stored?: Entry): Entry {
    const isDescription =
      this.hooks.format() === 'rss' && hasText(record.content) && !record.summary && !stored?.content;
    return isDescription && isHandWritten(record)
      ? edited(record, { summary: record.content as TextConstruct, content: undefined })
      : record;
  }

  #newPost(id: string, record: Entry): Entry {
    const post = edited(this.#fitted(record), { id, standalone: undefined });
    const dated = dateOf(post) ? post : edited(post, { published: this.#now, updated: this.#now });
    // It was retracted, and must be newer than its tombstone for subscribers to take it again.
    const retraction = this.#tombstones.find(({ ref }) => ref === id);
    this.#tombstones = this.#tombstones.filter((tombstone) => tombstone !== retraction);
    const updated =
      retraction && later(later(this.#now, dateOf(dated)), dateFromSeconds((secondsOf(retraction.when) ?? 0) + 1));
    const result = updated ? edited(dated, { updated }) : dated;
    return isHandWritten(record) ? asHandWritten(result) : result;
  }

  /** `stored` itself, if the record says nothing new. */
  #changed(stored: Entry, record: Entry): Entry {
    const whole = isHandWritten(record) ? patched(stored, this.#fitted(record, stored)) : record;
    const id = entryIdOf(stored, idSeedOf(this.#feed));
    const post = edited(whole, { id, updated: stored.updated, published: whole.published ?? stored.published });
    const isLater = compareText(instantOf(dateOf(record)), instantOf(dateOf(stored))) > 0;
    if (!isLater && this.#textOf(this.#feed, post) === this.#textOf(this.#feed, stored)) return stored;
    const updated = isLater ? dateOf(record) : later(this.#now, dateOf(stored));
    const result = edited(post, { updated, published: post.published ?? dateOf(stored), signedXml: undefined });
    return isHandWritten(record) ? asHandWritten(result) : result;
  }

  /** Each goes ahead of the first post that is no newer. */
  #insert(posts: readonly Entry[]): void {
    for (const post of posts.toReversed()) {
      const place = this.#entries.findIndex((other) => compareText(publicationOf(other), publicationOf(post)) <= 0);
      this.#entries.splice(place === -1 ? this.#entries.length : place, 0, post);
    }
  }

  #retract(given: DeletedEntry): void {
    const idSeed = idSeedOf(this.#feed);
    const post = this.#entries.find(
      (entry) => namesOf(entry, idSeed).includes(given.ref ?? '') || entry.url === given.ref,
    );
    const ref = post ? entryIdOf(post, idSeed) : given.ref;
    const when = readable(given.when) ?? later(this.#now, post && dateOf(post));
    if (post && compareText(instantOf(dateOf(post)), instantOf(when)) > 0) return;
    if (!post && (!given.when || this.#tombstones.some((other) => other.ref === ref))) return;
    this.#entries = this.#entries.filter((entry) => entry !== post);
    if (this.hooks.format() !== 'jsonfeed')
      this.#tombstones.unshift(edited(given, { ref, when, source: undefined, standalone: undefined }));
  }

  #newest(): Entry[] {
    const isFuture = (entry: Entry): number => Number(compareText(publicationOf(entry), instantOf(this.#now)) > 0);
    const byClaim = this.#entries.toSorted(
      (a, b) => isFuture(a) - isFuture(b) || compareText(publicationOf(b), publicationOf(a)),
    );
    const kept = new Set(byClaim.slice(0, checkLimit(this.options.limit)));
    return this.#entries.filter((entry) => kept.has(entry));
  }

  /** Records as the file has them after they are written and read again. What its format cannot hold is then no difference. */
  #textOf(...records: AtomRecord[]): string {
    const written = (all: AtomRecord[]): string =>
      [...passedThrough(writerOf({ to: this.hooks.format(), now: this.#now }), all)].join('');
    const read: AtomRecord[] = [];
    createReader(ARCHIVE_PARSING, { emit: (record) => read.push(record) }).writeWhole(Buffer.from(written(records)));
    return written(read);
  }
}
