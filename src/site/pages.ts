import { dirname } from 'node:path/posix';
import { dateOfInstant, type Instant, instantOf } from '../dates/dates.js';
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
import { type Shown, shownOf } from '../formats/views.js';
import type { Entry } from '../model/records.js';
import { groupBy } from '../order.js';
import { isDue, type SitePost } from './contents.js';
import type { SiteFile } from './folder.js';
import { MOST_ON_A_PAGE, nameOfPage, pagesOf } from './paging.js';
import { type About, aboutOf, folderOfSource, type SiteSource } from './sources.js';

const KINDS = ['index', 'month', 'months', 'source', 'sources'] as const;
type Kind = (typeof KINDS)[number];

const INDEX = 'index.html';
const UNDATED = 'undated';
/** On the front page, however many feeds there are. */
const LEAST_SHARE = 5;
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const folderOfMonth = (at: Instant | undefined): string => dateOfInstant(at)?.slice(0, 7).replace('-', '/') ?? UNDATED;
const nameOfMonth = (folder: string): string => `${MONTHS[Number(folder.slice(5)) - 1]} ${folder.slice(0, 4)}`;
const rootFrom = (path: string): string => '../'.repeat(path.split('/').length - 1);
const shownAs = ({ at }: SitePost, entry: Entry): Shown => ({ ...shownOf(entry, undefined), date: dateOfInstant(at) });

type PostValues = EntryValues & { source: About & { page?: string } };

interface Page {
  path: string;
  /** Newest first. */
  posts: SitePost[];
}

/** `posts` come newest first. Only the first of each month needs a calendar. */
function byMonth(posts: readonly SitePost[]): Map<string, SitePost[]> {
  let [folder, start]: [string, Instant | undefined] = ['', undefined];
  return groupBy(posts, ({ at }) => {
    if (at === undefined || start === undefined || at < start) {
      folder = folderOfMonth(at);
      start = instantOf(`${folder.replace('/', '-')}-01T00:00:00Z`);
    }
    return folder;
  });
}

/** The pages of one list, newest first. The newest is the folder's index. */
function pagesIn(folder: string, posts: readonly SitePost[]): Page[] {
  return pagesOf(posts.toReversed())
    .reverse()
    .map((page, index) => ({
      path: `${folder}/${index === 0 ? INDEX : `${nameOfPage(page)}.html`}`,
      posts: page.toReversed(),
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

function neighboursIn(pages: readonly Page[], index: number): { newer?: string; older?: string } {
  const root = rootFrom(pages[index]?.path ?? '');
  const [newer, older] = [pages[index - 1], pages[index + 1]].map((page) => page && root + page.path);
  return { newer, older };
}

function monthValuesOf(folder: string, root: string): object {
  return { name: nameOfMonth(folder), date: `${folder.replace('/', '-')}-01`, page: `${root}${folder}/${INDEX}` };
}

export const fillsOf = (templates: Templates): Map<Kind, Fill> =>
  new Map(KINDS.map((kind) => [kind, templates.named(kind)]));

/** The site's web pages. docs/site.md lists what their templates get. */
export class SitePages {
  readonly #sanitizer = new Sanitizer({ isForPage: true });
  readonly #byMonth: Map<string, SitePost[]>;
  /** The front page's posts are on a month's page too, and are sanitised once. */
  readonly #front: Map<SitePost, PostValues | undefined>;

  /** `sources` come in the order of their names. */
  constructor(
    private readonly fills: Map<Kind, Fill>,
    private readonly site: object,
    posts: readonly SitePost[],
    private readonly sources: readonly SiteSource[],
    private readonly now: Instant,
  ) {
    this.#byMonth = byMonth(posts);
    this.#front = new Map(frontPosts(posts.filter((post) => isDue(post, now))).map((post) => [post, undefined]));
  }

  /** The front page comes last. */
  files(): SiteFile[] {
    const sources = { sources: this.#sourceValues('../') };
    return [
      ...this.#monthFiles(),
      ...this.sources.flatMap((source) => this.#sourceFiles(source)),
      this.#file('sources', { path: `sources/${INDEX}`, posts: [] }, { title: 'Feeds' }, sources),
      this.#monthsFile(),
      this.#frontFile(),
    ];
  }

  get #months(): string[] {
    return [...this.#byMonth.keys()].filter((folder) => folder !== UNDATED);
  }

  #frontFile(): SiteFile {
    const past = this.#months.filter((folder) => folder <= folderOfMonth(this.now));
    const first = past[0] ?? (this.#byMonth.has(UNDATED) ? UNDATED : undefined);
    const values = { months: past.map((folder) => monthValuesOf(folder, '')), sources: this.#sourceValues('') };
    return this.#file(
      'index',
      { path: INDEX, posts: [...this.#front.keys()] },
      { older: first && `${first}/${INDEX}` },
      values,
    );
  }

  /** The last page of a month leads on to the month before. */
  #monthFiles(): SiteFile[] {
    const pages = [...this.#byMonth].flatMap(([folder, posts]) => pagesIn(folder, posts));
    return pages.map((page, index) => {
      const folder = dirname(page.path);
      const month = folder === UNDATED ? undefined : monthValuesOf(folder, rootFrom(page.path));
      const title = month ? nameOfMonth(folder) : 'Undated';
      return this.#file('month', page, { title, ...neighboursIn(pages, index) }, { month });
    });
  }

  #monthsFile(): SiteFile {
    const years = Array.from(groupBy(this.#months, dirname), ([year, folders]) => ({
      year,
      months: folders.map((folder) => monthValuesOf(folder, '../')),
    }));
    const undated = this.#byMonth.has(UNDATED) ? `../${UNDATED}/${INDEX}` : undefined;
    return this.#file('months', { path: `months/${INDEX}`, posts: [] }, { title: 'Archive' }, { years, undated });
  }

  #sourceFiles({ about, folder, posts }: SiteSource): SiteFile[] {
    const pages = pagesIn(folder, posts);
    return pages.map((page, index) =>
      this.#file('source', page, { title: about.name, ...neighboursIn(pages, index) }, { source: about }),
    );
  }

  #sourceValues(root: string): object[] {
    return this.sources.map(({ about, folder, posts }) => ({
      ...about,
      page: `${root}${folder}/${INDEX}`,
      last: dateOfInstant(posts.find((post) => isDue(post, this.now))?.at)?.slice(0, 10),
    }));
  }

  #file(kind: Kind, { path, posts }: Page, page: object, values: object): SiteFile {
    const text = (): string => {
      const root = rootFrom(path);
      const entries = posts.map((post) => (kind === 'source' ? this.#headline(post, root) : this.#whole(post, root)));
      const fill = this.fills.get(kind) as Fill;
      return fill({ ...values, entries, days: daysOf(entries) }, { site: this.site, root, page: { kind, ...page } });
    };
    return { path, recipe: JSON.stringify([page, values, posts.map(({ fingerprint }) => fingerprint).join()]), text };
  }

  /** Ten new posts may change ten pages of sources, and their bodies would be most of such a run. */
  #headline(post: SitePost, root: string): HeadlineValues {
    const entry = post.load();
    const values = headlineValuesOf(shownAs(post, entry));
    const whole = (): EntryValues => this.#whole(post, root);
    const more = {
      ...printable({ ...values, title: entry.title }),
      month: `${root}${folderOfMonth(post.at)}/${INDEX}`,
      get whole() {
        return whole();
      },
    };
    return more;
  }

  #whole(post: SitePost, root: string): PostValues {
    let values = this.#front.get(post);
    if (!values) {
      const shown = shownAs(post, this.#sanitizer.sanitized(printable(post.load())));
      values = { ...entryValuesOf(shown), source: aboutOf(shown.source, post.origin) };
      if (this.#front.has(post)) this.#front.set(post, values);
    }
    return { ...values, source: { ...values.source, page: `${root}${folderOfSource(post.origin)}/${INDEX}` } };
  }
}
