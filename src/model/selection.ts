import { selfOf } from './links.js';
import { marked, markOf } from './marks.js';
import { withoutNewAddress } from './podcast.js';
import { withUsedNamespaces } from './prefixes.js';
import type { Extension, Feed, FeedTrailer, Link } from './records.js';
import { revised } from './shapes.js';

/** RFC 5005 sections 3 and 4. */
const PAGING = new Set('first last next previous prev current next-archive prev-archive'.split(' '));

export const isPagingLink = ({ rel }: Link): boolean => PAGING.has(rel);

/** RFC 5005 section 2: a reader deletes whatever a complete feed lacks. */
export const isCompleteMark = ({ name }: Extension): boolean => name === 'fh:complete';

export function withoutCompleteMark<Head extends Feed | FeedTrailer>(feed: Head): Head {
  if (!feed.extensions.some(isCompleteMark)) return feed;
  const extensions = feed.extensions.filter((extension) => !isCompleteMark(extension));
  return revised<Head>(feed.kind, withUsedNamespaces({ ...feed, extensions }), {});
}

/** The head of a feed that holds less than its original. It is not complete, and no link leads to the posts that it left out. */
export function headOfSelection<Head extends Feed | FeedTrailer>(feed: Head): Head {
  const head = withoutCompleteMark(withoutNewAddress(feed));
  if (!head.links.some(isPagingLink)) return head;
  const unpaged = withUsedNamespaces({ ...head, links: head.links.filter((link) => !isPagingLink(link)) });
  // Without its links, a later page must still not be taken for a snapshot of the whole feed.
  return feed.kind === 'feed' && isPartial(feed) ? marked(unpaged, 'partial') : unpaged;
}

const LATER_PAGE = /[?&](?:paged?|start-?index)=(?![01](?:&|$))\d|[?&]offset=[1-9]|\/page\/(?![01]\b)\d+/i;

/** Whether a document is a diff or a later page (RFC 5005 sections 3 and 4, OpenSearch), so that it may lack any post. */
export function isPartial(feed: Feed): boolean {
  return (
    markOf(feed, 'partial') !== undefined ||
    feed.links.some(({ rel }) => rel === 'previous' || rel === 'prev' || rel === 'next-archive') ||
    feed.extensions.some(
      ({ name, text }) => name === 'fh:archive' || (name === 'opensearch:startIndex' && Number(text) > 1),
    ) ||
    LATER_PAGE.test(selfOf(feed.links) ?? '')
  );
}
