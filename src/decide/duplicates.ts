import { groupBy, groupsOf } from '../base/order.js';
import { headingOf } from '../model/identity/traits.js';
import { pageKeyOf, urlOf } from '../model/links.js';
import { entryOf } from './records.js';
import type { Version } from './versions.js';

// One story often comes under several ids: from a site's town and county feeds, say. Only the user can say that these
// are one, with --dedupe.

export const DEDUPE_KEYS = ['link', 'title'] as const;
export type DedupeKey = (typeof DEDUPE_KEYS)[number];

/** One address under more titles than this is that of a page that lists them. Two may be a headline and its correction. */
const MOST_TITLES = 2;

function storyKeyOf(version: Version, by: DedupeKey): string | undefined {
  const entry = entryOf(version);
  const [{ title, date, link }, page] = [headingOf(entry), pageKeyOf(urlOf(entry.links))];
  // Many podcasts give every episode the address of the site.
  if (by === 'link')
    return page === pageKeyOf(urlOf((entry.source ?? version.document.feed)?.links)) ? undefined : page;
  // With no date to compare, the address must agree.
  return title ? JSON.stringify([version.origin, title, (!version.isFirstSeen && date) || link]) : undefined;
}

/** One feed gives the address to entries with different files, or with many titles. */
function onlyShareLink(versions: readonly Version[]): boolean {
  return groupsOf(versions, ({ origin }) => origin).some((ofOneFeed) => {
    const entries = ofOneFeed.map((version) => entryOf(version));
    const files = new Set(entries.flatMap(({ enclosure }) => pageKeyOf(enclosure)?.replace(/\?.*/, '') ?? []));
    return files.size > 1 || new Set(entries.map(({ title }) => title)).size > MOST_TITLES;
  });
}

/** The groups of two or more posts that tell one story. */
export function duplicatesAmong(versions: readonly Version[], by: DedupeKey): Version[][] {
  const groups = groupBy(versions, (version) => storyKeyOf(version, by));
  groups.delete(undefined);
  return [...groups.values()].filter((group) => group.length > 1 && !(by === 'link' && onlyShareLink(group)));
}
