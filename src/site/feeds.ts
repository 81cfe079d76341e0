import type { Instant } from '../base/dates/dates.js';
import { compareText } from '../base/order.js';
import { edited } from '../model/edit.js';
import { WELL_KNOWN_NAMESPACES } from '../model/namespaces.js';
import type { Feed, Item, Link } from '../model/records.js';
import { type KeptPage, keyOf, type Shown, shownWhere, withBookmarks } from './bookmarks.js';
import type { Contents, SiteItem } from './contents.js';
import { feedDocumentOf } from './feed-document.js';
import type { SiteFile } from './folder.js';
import { MOST_ON_A_PAGE, nameOfPage, pagesOf } from './paging.js';

export const FEED = 'feed.atom';

type FeedItem = SiteItem<Item>;

/** By their last change, oldest first. What is dated in the future waits among the undated, where it hides no news. */
function inFeedOrder({ posts, tombstones }: Contents, now: Instant): FeedItem[] {
  const ifPast = (instant: Instant | undefined): Instant | undefined =>
    instant && instant <= now ? instant : undefined;
  return [...posts.toReversed(), ...tombstones.toSorted((a, b) => compareText(a.id, b.id))]
    .map(({ id, origin, at, updated, fingerprint, load, rank }) => ({
      rank,
      id,
      origin,
      at: ifPast(updated) ?? ifPast(at),
      updated,
      fingerprint,
      load,
    }))
    .sort((a, b) => compareText(a.at, b.at));
}

/** The feed, and the archive documents behind it (RFC 5005 section 4). With no `url`, their links are relative. */
export function feedFiles(
  contents: Contents,
  head: Feed,
  url: string | undefined,
  now: Instant,
  shown: Shown,
): SiteFile[] {
  const items = inFeedOrder(contents, now);
  const newest = items.slice(-MOST_ON_A_PAGE);
  // A reader stops at a document that has nothing new for it.
  const archives = pagesOf(items).filter(([oldest]) => oldest && !newest.includes(oldest));
  const paths = archives.map((page) => `feed/${nameOfPage(page)}.atom`);
  const pages = [
    { path: FEED, items: newest },
    ...archives.map((page, index) => ({ path: paths[index] as string, items: page })),
  ];
  const fileOf = (
    { path, items: page, elsewhere, shown }: KeptPage<FeedItem>,
    near: Record<string, string | undefined>,
  ): SiteFile => {
    const isArchive = path !== FEED;
    const root = url ?? (isArchive ? '../' : '');
    const far = elsewhere.filter((other) => isArchive && !Object.values(near).includes(other.path));
    const targets = [
      ...Object.entries({ self: path, ...near }),
      ...far.map((other) => ['related', other.path] as const),
    ];
    const links = targets.flatMap(([rel, target]): Link | [] =>
      target === undefined ? [] : { href: root + target, rel, type: 'application/atom+xml' },
    );
    links.push({ href: url ?? `${root}index.html`, rel: 'alternate', type: 'text/html' });
    const mark = {
      extensions: [{ name: 'fh:archive', text: '' }],
      namespaces: { fh: WELL_KNOWN_NAMESPACES.get('fh') ?? '' },
    };
    return {
      path,
      rank: page.at(-1)?.rank,
      shown: isArchive ? shown : newest.map(keyOf).join(' '),
      recipe: JSON.stringify([targets, page.at(-1)?.at, page.map(({ fingerprint }) => fingerprint).join()]),
      text: () => feedDocumentOf(edited(head, { links, ...(isArchive && mark) }), page),
    };
  };
  const [first, ...others] = withBookmarks(
    pages,
    shownWhere(shown, (path) => path.startsWith('feed/')),
  );
  // Only people keep the address of an empty document.
  const inUse = others.filter((page) => page.items.length > 0);
  const older = inUse.map((page, index) => {
    // A reader who comes to a retired document goes on from the one that has its oldest item now.
    const near = page.isRetired
      ? { 'prev-archive': paths[archives.findIndex((archive) => archive.includes(page.items[0] as FeedItem))] }
      : { 'prev-archive': paths[index - 1], 'next-archive': paths[index + 1] };
    return fileOf(page, { current: FEED, ...near });
  });
  return [...older, fileOf(first as KeptPage<FeedItem>, { 'prev-archive': paths.at(-1) })];
}
