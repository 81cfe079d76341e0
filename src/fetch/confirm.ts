import { AtompipeError } from '../diagnostics.js';
import { type Asker, webAddressOf } from './asker.js';
import { HostHeld } from './client.js';
import { hasDocument } from './exchange.js';

// A feed cannot say whether a post that has left it is gone, but its site can.

const DAY = 86_400;
/** How many posts' pages one run asks for: in all, and of one feed. The others wait for later runs. */
export const MOST_PAGES_ASKED = 200;
export const MOST_OF_ONE_FEED = 20;
const MOST_WAITING = 200;
/** How long the copy has the tombstone: long enough for any archive to take it in. */
export const TOMBSTONE_LIFE = 30 * DAY;

/** A post that has left its feed. */
export interface Leaver {
  id: string;
  url: string;
  date?: string;
}

export interface Inquiry {
  asker: Asker;
  /** The address that gave the feed. */
  from: URL;
  /** The addresses of the feed and of its site. No page is asked for anywhere else. */
  own: readonly (URL | undefined)[];
  /** The pages of the posts that the feed still has. */
  listed: readonly string[];
  /** Shared by all the feeds of a run. */
  budget: { pages: number };
}

const siteOf = ({ host }: URL): string => host.replace(/^www\./, '');

/** Asks for the leavers' pages. Gives those that are gone, and those that there was no room to ask for. */
export async function inquire(
  leavers: readonly Leaver[],
  inquiry: Inquiry,
): Promise<{ gone: Leaver[]; unasked: Leaver[] }> {
  const { asker, from, budget } = inquiry;
  const sites = new Set(inquiry.own.flatMap((url) => (url ? siteOf(url) : [])));
  const isOwn = (url: URL): boolean => sites.has(siteOf(url));
  const ownPageAt = (address: string): URL | undefined =>
    [webAddressOf(address, from)].find((url) => url && isOwn(url));
  const listed = inquiry.listed.flatMap((address) => ownPageAt(address) ?? []);
  const statusAt = (url: URL): Promise<number | undefined> =>
    asker.ask(url, { from, skipsBody: true, mayFollow: isOwn, headersFor: () => ({ accept: 'text/html, */*' }) }).then(
      ({ status }) => status,
      (error) => (error instanceof AtompipeError ? undefined : Promise.reject(error)),
    );
  // A site that is down or has been rebuilt may give 404 for everything.
  const answersWell = new Map<string, boolean>();
  const isWell = async ({ host }: URL): Promise<boolean> => {
    const witness = listed.find((url) => url.host === host && url.pathname + url.search !== '/');
    if (witness && !answersWell.has(host)) answersWell.set(host, hasDocument((await statusAt(witness)) ?? 0));
    return answersWell.get(host) ?? false;
  };
  const [gone, unasked]: [Leaver[], Leaver[]] = [[], []];
  let asked = 0;
  for (const leaver of leavers) {
    const url = ownPageAt(leaver.url);
    if (!url || listed.some(({ href }) => href === url.href) || !listed.some(({ host }) => host === url.host)) continue;
    try {
      if (asked++ >= MOST_OF_ONE_FEED || budget.pages-- <= 0) unasked.push(leaver);
      else if ([404, 410].includes((await statusAt(url)) ?? 0) && (await isWell(url))) gone.push(leaver);
    } catch (error) {
      if (!(error instanceof HostHeld)) throw error;
      unasked.push(leaver);
    }
  }
  return { gone, unasked: unasked.slice(-MOST_WAITING) };
}
