import { instantOf, later, readable } from '../base/dates/dates.js';
import { groupBy } from '../base/order.js';
import { isMergedFeed, MERGE_GENERATOR } from '../model/derived.js';
import type { FeedOverrides } from '../model/edit.js';
import { describesFeed, edited, emptyFeed, overridden } from '../model/edit.js';
import { idFromTitle, uuidFrom } from '../model/ids.js';
import { isAdopted, isTrash, unmarked } from '../model/marks.js';
import { artworkOf } from '../model/podcast.js';
import type { Feed, Stylesheet } from '../model/records.js';
import { withoutSuppliedDate } from '../model/supplied-date.js';
import type { Evidence } from './evidence.js';
import type { InputDocument } from './versions.js';

/** An archive keeps its own, whatever the format of the feed that its head now comes from. */
const withStylesheets = (head: Feed, stylesheets: Stylesheet[] | undefined): Feed =>
  stylesheets ? edited(head, { stylesheets, format: 'atom-1.0' }) : head;

/** Decides what feed a merge gives. */
export class MergeHead {
  /** The output's id if it is that of some inputs: their records are its own, and get no `source`. */
  readonly ownId: string | undefined;
  readonly #feeds: InputDocument[];
  readonly #ids: string[];
  readonly #archive: InputDocument | undefined;

  constructor(
    private readonly inputs: Pick<Evidence, 'documents' | 'hasArchive'>,
    private readonly overrides: FeedOverrides,
  ) {
    this.#feeds = inputs.documents.filter(({ feedId }) => feedId !== undefined);
    this.#ids = [...new Set(this.#feeds.map(({ feedId }) => feedId ?? ''))].sort();
    this.#archive = this.#feeds.find(({ role }) => role === 'archive');
    const only = this.#ids.length === 1 ? this.#ids[0] : undefined;
    // A merged archive keeps its head when another feed joins; one feed's does not.
    const candidate =
      isMergedFeed(this.#archive?.feed) || isAdopted(this.#archive?.feed) ? this.#archive?.feedId : only;
    const wantsNewFeed = !this.#archive && (describesFeed(overrides) || overrides.author !== undefined);
    if (overrides.id === undefined ? !wantsNewFeed : overrides.id === candidate) this.ownId = candidate;
  }

  /** `newest` is the date of the newest record. `withNews` are the inputs that any record is from. */
  build(newest: string | undefined, withNews: readonly InputDocument[], now: string): Feed {
    const hasNews = withNews.length > 0;
    const newestHead = this.#newestHead(this.ownId, hasNews, now);
    const stylesheets = this.#archive?.feed?.stylesheets;
    const own = newestHead && withStylesheets(unmarked(withoutSuppliedDate(newestHead)), stylesheets);
    if (own && !isMergedFeed(own)) {
      return overridden(
        edited(own, { id: this.ownId, updated: readable(own.updated) ?? newest ?? now }),
        this.overrides,
      );
    }
    const head = own ?? withStylesheets(this.#newHead(), stylesheets);
    const newestInput = this.#newestOf(this.inputs.documents)?.updated;
    const updated = newest ?? readable(own?.updated) ?? readable(newestInput) ?? now;
    const counted = own && this.#archive ? [this.#archive, ...withNews] : this.inputs.documents;
    const languages = new Set(counted.map(({ feed }) => feed?.lang));
    const lang = languages.size === 1 ? [...languages][0] : own && !hasNews ? own.lang : undefined;
    return overridden(edited(head, { updated, lang }), this.overrides);
  }

  #newestOf(documents: readonly InputDocument[]): Feed | undefined {
    const dateOf = ({ feed }: InputDocument): string => instantOf(feed?.updated) ?? '';
    return documents.reduce((best, next) => (best && dateOf(best) > dateOf(next) ? best : next), documents[0])?.feed;
  }

  #newestHead(id: string | undefined, hasNews: boolean, now: string): Feed | undefined {
    const stored = this.#archive?.feedId === id ? this.#archive?.feed : undefined;
    if (stored && hasNews && isAdopted(stored) && !isMergedFeed(stored))
      return edited(stored, { updated: later(now, stored.updated) });
    // Many feeds change their `updated` at every fetch. That alone is no news.
    if (stored && !hasNews) return stored;
    // A stored date that lies ahead would outlast every correction.
    const isOutdated = ({ role, feed }: InputDocument): boolean =>
      role === 'archive'
        ? !isMergedFeed(feed) && later(now, feed?.updated) !== now
        : stored !== undefined && isTrash(feed);
    const newest = this.#newestOf(this.#feeds.filter((each) => each.feedId === id && !isOutdated(each))) ?? stored;
    if (!newest || !stored || newest.title === stored.title) return newest;
    const { type = 'text', value = '', lang, base } = stored.titleMarkup ?? {};
    const titleMarkup = type === 'text' ? undefined : { type, value, ...(lang && { lang }), ...(base && { base }) };
    return edited(newest, { title: stored.title, titleMarkup });
  }

  #newHead(): Feed {
    const { id, self, title, author } = this.overrides;
    const byId = groupBy(this.#feeds, ({ feedId }) => feedId);
    const titles = this.#ids.map((feedId) => this.#newestOf(byId.get(feedId) ?? [])?.title);
    const name = title ?? [...new Set(titles.filter(Boolean))].join(', ');
    const isRenamed = this.#ids.length === 1 && !this.inputs.hasArchive;
    const only = isRenamed ? this.#newestOf(this.#feeds) : undefined;
    return {
      ...emptyFeed(),
      ...(only && artworkOf(only)),
      format: 'atom-1.0',
      id: id ?? self ?? (title === undefined ? uuidFrom('merge', ...this.#ids) : idFromTitle(title)),
      title: name,
      // RFC 4287 section 4.1.1 wants an author here even if every source has one.
      authors: [{ name: author || name || 'Unknown' }],
      generator: { name: MERGE_GENERATOR },
    };
  }
}
