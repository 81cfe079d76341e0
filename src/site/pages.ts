import { dirname } from 'node:path/posix';
import { dateOfInstant, type Instant } from '../base/dates/dates.js';
import { localTimeOf } from '../base/dates/zones.js';
import type { Warn } from '../base/diagnostics.js';
import { Spool } from '../base/io/spool.js';
import { groupBy } from '../base/order.js';
import type { Fill, Templates } from '../formats/html/template.js';
import {
  daysOf,
  type EntryValues,
  entryValuesOf,
  type HeadlineValues,
  headlineValuesOf,
  printable,
} from '../formats/html/values.js';
import { Sanitizer } from '../formats/sanitizer.js';
import { authorNamesOf, type Shown } from '../formats/views.js';
import { withoutPrivateLinks } from '../model/privacy/publish.js';
import type { Entry } from '../model/records.js';
import {
  type KeptPage,
  type Page as ListPage,
  type Shown as ShownPosts,
  shownWhere,
  withBookmarks,
} from './bookmarks.js';
import { isDue, type SitePost } from './contents.js';
import type { SiteFile } from './folder.js';
import { byMonth, folderOfMonth, nameOfMonth, UNDATED } from './months.js';
import { MOST_ON_A_PAGE, nameFor, nameOfPage, pagesOf } from './paging.js';
import { type About, aboutOf, type SiteSource } from './sources.js';

const KINDS = ['index', 'month', 'months', 'source', 'sources'] as const;
type Kind = (typeof KINDS)[number];

const INDEX = 'index.html';
/** On the front page, however many feeds there are. */
const LEAST_SHARE = 5;

const rootFrom = (path: string): string => '../'.repeat(path.split('/').length - 1);
const anchorOf = ({ origin = '', id }: SitePost): string => `post-${nameFor(origin, id)}`;

type PostValues = EntryValues & { anchor: string; source: About & { page?: string } };

/** Its posts come newest first. */
type Page = ListPage<SitePost>;

/** The pages of one list, newest first. The newest is the folder's index. */
function pagesIn(folder: string, posts: readonly SitePost[]): Page[] {
  return pagesOf(posts.toReversed())
    .reverse()
    .map((page, index) => ({
      path: `${folder}/${index === 0 ? INDEX : `${nameOfPage(page)}.html`}`,
      items: page.toReversed(),
    }));
}

/** The newest posts, with an equal share for each feed. */
function frontPosts(due: readonly SitePost[]): SitePost[] {
  const share = Math.max(LEAST_SHARE, Math.floor(MOST_ON_A_PAGE / new Set(due.map(({ origin }) => origin)).size));
  const counts = new Map<string | undefined, number>();
  const front: SitePost[] = [];
  for (const post of due) {
    const count = counts.get(post.origin) ?? 0;
    counts.set(post.origin, count + 1);
    if (count < share && front.push(post) === MOST_ON_A_PAGE) break;
  }
  return front;
}

/** The pages on either side of the place where a month begins, or would. */
function aroundMonth(folder: string, pages: readonly Page[]): [newer?: Page, older?: Page] {
  const rankOf = (month: string): string => (month === UNDATED ? '' : month);
  const isNewer = ({ path }: Page): boolean => rankOf(dirname(path)) > rankOf(folder);
  return [pages.findLast(isNewer), pages.find((page) => !isNewer(page))];
}

function monthValuesOf(folder: string, root: string): object {
  return { name: nameOfMonth(folder), date: `${folder.replace('/', '-')}-01`, page: `${root}${folder}/${INDEX}` };
}

export const fillsOf = (templates: Templates): Map<Kind, Fill> =>
  new Map(KINDS.map((kind) => [kind, templates.named(kind)]));

export interface PageSettings {
  fills: Map<Kind, Fill>;
  site: object;
  now: Instant;
  timeZone: string | undefined;
  shown: ShownPosts;
  onWarning: Warn;
}

/** The site's web pages. docs/site.md lists what their templates get. */
export class SitePages {
  readonly #sanitizer: Sanitizer;
  readonly #byMonth: Map<string, SitePost[]>;
  readonly #monthPages: Page[];
  /** For each post that has no link of its own, the path of its month's page. */
  readonly #places: Map<SitePost, string>;
  /** The folder of each origin. */
  readonly #folders: Map<string | undefined, string>;
  /** The front page's posts are on a month's page too, and are sanitised once. */
  readonly #front: Map<SitePost, PostValues | undefined>;

  /** From a post's page, for its feed's list, which is made later. */
  readonly #headlines = new Spool<HeadlineValues>();
  readonly #headlineIndexes = new Map<SitePost, number>();

  /** `posts` come newest first, and `sources` in the order of their names. */
  constructor(
    posts: readonly SitePost[],
    private readonly sources: readonly SiteSource[],
    private readonly settings: PageSettings,
  ) {
    this.#sanitizer = new Sanitizer({ isForPage: true, onWarning: settings.onWarning });
    this.#folders = new Map(sources.map(({ origin, folder }) => [origin, folder]));
    this.#byMonth = byMonth(posts, settings.timeZone);
    this.#monthPages = [...this.#byMonth].flatMap(([folder, own]) => pagesIn(folder, own));
    this.#places = new Map(
      this.#monthPages.flatMap(({ path, items }) => items.flatMap((post) => (post.hasLink ? [] : [[post, path]]))),
    );
    this.#front = new Map(
      frontPosts(posts.filter((post) => isDue(post, settings.now))).map((post) => [post, undefined]),
    );
  }

  /** The front page comes last. */
  files(): SiteFile[] {
    const sources = { sources: this.#sourceValues('../') };
    return [
      ...this.#monthFiles(),
      ...this.#sourceFiles(),
      this.#file('sources', { path: `sources/${INDEX}`, items: [] }, { title: 'Feeds' }, sources),
      this.#monthsFile(),
      this.#frontFile(),
    ];
  }

  close(): void {
    this.#headlines.clear();
  }

  get #months(): string[] {
    return [...this.#byMonth.keys()].filter((folder) => folder !== UNDATED);
  }

  #dayOf(at: Instant | undefined): string | undefined {
    return localTimeOf(dateOfInstant(at), this.settings.timeZone)?.day;
  }

  #frontFile(): SiteFile {
    const past = this.#months.filter((folder) => folder <= folderOfMonth(this.settings.now, this.settings.timeZone));
    const first = past[0] ?? (this.#byMonth.has(UNDATED) ? UNDATED : undefined);
    const values = { months: past.map((folder) => monthValuesOf(folder, '')), sources: this.#sourceValues('') };
    return this.#file(
      'index',
      { path: INDEX, items: [...this.#front.keys()] },
      { older: first && `${first}/${INDEX}` },
      values,
    );
  }

  /** The links of a page to its neighbours, and to the other pages that have posts which it has shown. */
  #linksOf({ path, elsewhere }: KeptPage<SitePost>, newer: Page | undefined, older: Page | undefined): object {
    const root = rootFrom(path);
    const far = elsewhere.filter((other) => other.path !== newer?.path && other.path !== older?.path);
    return {
      newer: newer && root + newer.path,
      older: older && root + older.path,
      elsewhere: far.map(({ path, items }) => ({ page: root + path, day: this.#dayOf(items.at(-1)?.at) })),
    };
  }

  /** The last page of a month leads on to the month before. */
  #monthFiles(): SiteFile[] {
    const pages = this.#monthPages;
    return withBookmarks(
      pages,
      shownWhere(this.settings.shown, (path) => /^(\d|undated)/.test(path)),
    ).map((page, index) => {
      const folder = dirname(page.path);
      const month = folder === UNDATED ? undefined : monthValuesOf(folder, rootFrom(page.path));
      const [newer, older] = page.isRetired ? aroundMonth(folder, pages) : [pages[index - 1], pages[index + 1]];
      const links = this.#linksOf(page, newer, older);
      return {
        ...this.#file('month', page, { title: month ? nameOfMonth(folder) : 'Undated', ...links }, { month }),
        shown: page.shown,
      };
    });
  }

  #monthsFile(): SiteFile {
    const years = Array.from(groupBy(this.#months, dirname), ([year, folders]) => ({
      year,
      months: folders.map((folder) => monthValuesOf(folder, '../')),
    }));
    const undated = this.#byMonth.has(UNDATED) ? `../${UNDATED}/${INDEX}` : undefined;
    return this.#file('months', { path: `months/${INDEX}`, items: [] }, { title: 'Archive' }, { years, undated });
  }

  #sourceFiles(): SiteFile[] {
    const shown = groupBy(Object.entries(this.settings.shown), ([path]) => dirname(path));
    return this.sources.flatMap(({ about, folder, posts }) => {
      const pages = pagesIn(folder, posts);
      return withBookmarks(pages, Object.fromEntries(shown.get(folder) ?? [])).map((page, index) => {
        const links = page.isRetired
          ? this.#linksOf(page, pages[0], undefined)
          : this.#linksOf(page, pages[index - 1], pages[index + 1]);
        return { ...this.#file('source', page, { title: about.name, ...links }, { source: about }), shown: page.shown };
      });
    });
  }

  #sourceValues(root: string): object[] {
    return this.sources.map(({ about, folder, posts }) => ({
      ...about,
      page: `${root}${folder}/${INDEX}`,
      last: this.#dayOf(posts.find((post) => isDue(post, this.settings.now))?.at),
    }));
  }

  #file(kind: Kind, { path, items }: Page, page: object, values: object): SiteFile {
    const { fills, site } = this.settings;
    const text = (): string => {
      const root = rootFrom(path);
      const entries = items.map((post) => (kind === 'source' ? this.#headline(post, root) : this.#whole(post, root)));
      const fill = fills.get(kind) as Fill;
      return fill({ ...values, entries, days: daysOf(entries) }, { site, root, page: { kind, ...page } });
    };
    const posts = items.map((post) => `${post.fingerprint}${this.#places.get(post) ?? ''}`);
    const rank = kind === 'month' ? items[0]?.rank : undefined;
    return { path, rank, recipe: JSON.stringify([page, values, posts.join()]), text };
  }

  #shownAs({ at }: SitePost, entry: Entry): Shown {
    const date = dateOfInstant(at);
    const [author, local] = [authorNamesOf(entry, undefined), localTimeOf(date, this.settings.timeZone)];
    return { entry, source: entry.source ?? {}, author, date, local };
  }

  #placeOf(post: SitePost, root: string): string | undefined {
    return this.#places.has(post) ? `${root}${this.#places.get(post)}#${anchorOf(post)}` : undefined;
  }

  /** Gives the headline's index in the spool, where it is put once. */
  #keepHeadline(post: SitePost): number {
    const known = this.#headlineIndexes.get(post);
    if (known !== undefined) return known;
    const entry = withoutPrivateLinks(post.load(), undefined);
    const headline = { ...headlineValuesOf(this.#shownAs(post, entry)), title: entry.title };
    const index = this.#headlines.put(printable(headline));
    this.#headlineIndexes.set(post, index);
    return index;
  }

  /** Ten new posts may change ten pages of sources, and their bodies would be most of such a run. */
  #headline(post: SitePost, root: string): HeadlineValues {
    const values = this.#headlines.get(this.#keepHeadline(post));
    const whole = (): EntryValues => this.#whole(post, root);
    const place = this.#placeOf(post, root);
    const more = {
      ...values,
      place,
      // A theme of format version 3 links to the month where a post has no link.
      month: place ?? `${root}${folderOfMonth(post.at, this.settings.timeZone)}/${INDEX}`,
      get whole() {
        return whole();
      },
    };
    return more;
  }

  #whole(post: SitePost, root: string): PostValues & { place?: string } {
    let values = this.#front.get(post);
    if (!values) {
      const shown = this.#shownAs(post, this.#sanitizer.sanitized(printable(post.load())));
      values = Object.assign(entryValuesOf(shown), {
        anchor: anchorOf(post),
        source: aboutOf(shown.source, post.origin),
      });
      this.#keepHeadline(post);
      if (this.#front.has(post)) this.#front.set(post, values);
    }
    const source = { ...values.source, page: `${root}${this.#folders.get(post.origin)}/${INDEX}` };
    return { ...values, source, place: this.#placeOf(post, root) };
  }
}
