import { pageKeyOf, urlOf } from '../model/links.js';
import type { Entry, Source } from '../model/records.js';
import { hasSeenMark } from '../model/supplied-date.js';
import { groupBy } from '../order.js';
import { headingOf } from './traits.js';

// One story often comes under several ids: from a site's town and county feeds, say. Only the user can say that these
// are one, with --dedupe.

export const DEDUPE_KEYS = ['link', 'title'] as const;
export type DedupeKey = (typeof DEDUPE_KEYS)[number];

/** An entry, and the feed that it came from. */
export interface Story {
  entry: Entry;
  origin: string | undefined;
  feed: Source | undefined;
}

/** One address under more titles than this is that of a page that lists them. Two may be a headline and its correction. */
const MOST_TITLES = 2;

function linkKeyOf({ entry, feed }: Story): string | undefined {
  const key = pageKeyOf(urlOf(entry.links));
  // Many podcasts give every episode the address of the site.
  return key === pageKeyOf(urlOf((entry.source ?? feed)?.links)) ? undefined : key;
}

function titleKeyOf({ entry, origin }: Story): string | undefined {
  const { title, date, link } = headingOf(entry);
  // With no date to compare, the address must agree.
  return title ? JSON.stringify([origin, title, (!hasSeenMark(entry) && date) || link]) : undefined;
}

/** One feed gives the address to entries with different files, or with many titles. */
function onlyShareLink(stories: readonly Story[]): boolean {
  return [...groupBy(stories, ({ origin }) => origin).values()].some((ofOneFeed) => {
    const files = new Set(ofOneFeed.flatMap(({ entry }) => pageKeyOf(entry.enclosure)?.replace(/\?.*/, '') ?? []));
    return files.size > 1 || new Set(ofOneFeed.map(({ entry }) => entry.title)).size > MOST_TITLES;
  });
}

/** The groups of two or more posts that tell one story. */
export function duplicatesAmong<Post>(posts: readonly Post[], by: DedupeKey, storyOf: (post: Post) => Story): Post[][] {
  const groups = groupBy(posts, (post) => (by === 'link' ? linkKeyOf : titleKeyOf)(storyOf(post)));
  groups.delete(undefined);
  return [...groups.values()].filter(
    (group) => group.length > 1 && !(by === 'link' && onlyShareLink(group.map(storyOf))),
  );
}
