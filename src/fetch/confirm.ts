import { AtompipeError } from '../base/diagnostics.js';
import { HostHeld, hasDocument } from './client.js';
import { type FeedRequester, webAddressOf } from './requester.js';

// A feed cannot say whether a post that has left it is gone, but its site can: the post's page gives 404 or 410.
// A site that is down, or has changed its addresses, gives that for every post. So a witness must answer well: another
// post, which is still listed, at the address that it had while the missing post was listed too.

const DAY = 86_400;
/** How many posts' pages one run asks for: in all, and of one feed. The others wait for later runs. */
export const MOST_PAGES_ASKED = 200;
export const MOST_OF_ONE_FEED = 20;
const MOST_WAITING = 200;
/** How long the copy has the tombstone: long enough for any archive to take it in. */
export const TOMBSTONE_LIFE = 30 * DAY;

/** A post that has left its feed. */
export interface MissingPost {
  id: string;
  url: string;
  date?: string;
  witness?: string;
}

export interface Inquiry {
  requester: FeedRequester;
  /** The address that gave the feed. */
  from: URL;
  /** The addresses of the feed and of its site. No page is asked for anywhere else. */
  own: readonly (URL | undefined)[];
  /** The pages of the posts that the feed still has. */
  listed: readonly string[];
  /** The pages that the last copy gave for those posts. */
  former: readonly string[];
  /** The feed wants a secret. Its pages then want a login, and may give 404 without one. */
  isPrivate: boolean;
  /** Shared by all the feeds of a run. */
  budget: { pages: number };
}

const siteOf = ({ host }: URL): string => host.replace(/^www\./, '');

/** Asks for the pages of missing posts. Gives the posts that are gone, and those that there was no room to ask for. */
export async function inquire(
  missing: readonly MissingPost[],
  inquiry: Inquiry,
): Promise<{ gone: MissingPost[]; unasked: MissingPost[] }> {
  const { requester, from, budget, isPrivate } = inquiry;
  const sites = new Set(inquiry.own.flatMap((url) => (url ? siteOf(url) : [])));
  const isOwn = (url: URL): boolean => sites.has(siteOf(url));
  const ownPageAt = (address: string): URL | undefined =>
    [webAddressOf(address, from)].find((url) => url && isOwn(url));
  const listed = new Set(inquiry.listed.map((address) => ownPageAt(address)?.href));
  const witnesses = inquiry.former.flatMap((address) => ownPageAt(address) ?? []);
  const statuses = new Map<string, number | undefined>();
  /** Behind a temporary redirect, the status is that of another page, such as a login. */
  const statusAt = async (url: URL): Promise<number | undefined> => {
    if (!statuses.has(url.href)) {
      const answer = await requester
        .ask(url, { from, skipsBody: true, mayFollow: isOwn, headersFor: () => ({ accept: 'text/html, */*' }) })
        .catch((error) => (error instanceof AtompipeError ? undefined : Promise.reject(error)));
      statuses.set(url.href, answer?.url === answer?.location ? answer?.status : undefined);
    }
    return statuses.get(url.href);
  };
  const isGone = async (url: URL, witness: URL): Promise<boolean> => {
    const status = await statusAt(url);
    if (status === 410 && isPrivate) return (await statusAt(witness)) !== 410;
    return (status === 410 || (status === 404 && !isPrivate)) && hasDocument((await statusAt(witness)) ?? 0);
  };
  const [gone, unasked]: [MissingPost[], MissingPost[]] = [[], []];
  let asked = 0;
  for (const post of missing) {
    const url = ownPageAt(post.url);
    const witness = post.witness
      ? ownPageAt(post.witness)
      : witnesses.find(({ host, pathname, search }) => host === url?.host && pathname + search !== '/');
    if (!url || !witness || listed.has(url.href)) continue;
    const waiting = { ...post, witness: witness.href };
    try {
      if (asked++ >= MOST_OF_ONE_FEED || budget.pages-- <= 0) unasked.push(waiting);
      else if (await isGone(url, witness)) gone.push(post);
    } catch (error) {
      if (!(error instanceof HostHeld)) throw error;
      unasked.push(waiting);
    }
  }
  return { gone, unasked: unasked.slice(-MOST_WAITING) };
}
