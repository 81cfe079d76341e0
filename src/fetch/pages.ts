import { AtompipeError } from '../diagnostics.js';
import { guidOf, looksMadeUp } from '../model/ids.js';
import { eitherScheme } from '../model/iri.js';
import type { Entry, Feed } from '../model/records.js';
import { type Answer, type Asker, httpError, webAddressOf } from './asker.js';
import { HostHeld } from './client.js';
import type { FetchedDocument } from './document.js';
import { hasDocument } from './exchange.js';

/** Ten thousand posts, in WordPress's pages of ten. */
export const MOST_PAGES = 1000;

/** RFC 5005 sections 3 and 4; JSON Feed's `next_url` is read as `next`. */
export const TO_OLDER = ['prev-archive', 'next'];

/** What tells the items of two pages apart, before any has been identified. */
export const itemKeyOf = (entry: Entry): string =>
  [
    guidOf(entry) ?? (looksMadeUp(entry.id ?? '') ? '' : entry.id),
    eitherScheme(entry.url ?? ''),
    entry.title ?? '',
  ].join('\0');

const isWordPress = ({ generator }: Feed): boolean => /wordpress/i.test(`${generator?.name} ${generator?.uri}`);

function olderPagesOf({ feed, answer }: FetchedDocument): { url: URL; isGuess?: boolean }[] {
  const links = feed.links.filter(({ rel, href }) => href && TO_OLDER.includes(rel));
  if (links.length > 0 || !isWordPress(feed))
    return links.flatMap(({ href = '' }) => webAddressOf(href, answer.url) ?? []).map((url) => ({ url }));
  const url = new URL(answer.url);
  url.searchParams.set('paged', String((Number(url.searchParams.get('paged')) || 1) + 1));
  return [{ url, isGuess: true }];
}

export interface Walk {
  asker: Asker;
  read(answer: Answer): Promise<FetchedDocument>;
  take(page: FetchedDocument): void;
  /** Whether the copy has had this entry, and all that is older. */
  isHad(entry: Entry): boolean;
  warn(message: string): void;
}

/** Gives `take` the older pages of a feed. If one fails, this gives the failure, and the pages before it count. */
export async function walkPages(
  first: FetchedDocument,
  { asker, read, take, isHad, warn }: Walk,
): Promise<AtompipeError | undefined> {
  const visited = new Set([first.answer.url.href, first.answer.location.href]);
  const met = new Set<string>();
  const waiting: { url: URL; isGuess?: boolean; from: URL }[] = [];
  const goOnFrom = (page: FetchedDocument): boolean => {
    const entries = page.items.filter((item) => item.kind === 'entry');
    const before = met.size;
    for (const item of page.items) met.add(item.kind === 'entry' ? itemKeyOf(item) : `${item.ref}`);
    const isNew = met.size > before || page === first;
    // An old post may be pinned at the top of the first page, so one known entry is not enough.
    const meetsCopy = entries.slice(-1).some(isHad) || entries.filter(isHad).length * 2 > entries.length;
    if (isNew && !meetsCopy) for (const older of olderPagesOf(page)) waiting.push({ ...older, from: page.answer.url });
    return isNew;
  };
  goOnFrom(first);
  for (let next = waiting.shift(), count = 1; next; next = waiting.shift()) {
    const { url, from, isGuess } = next;
    if (visited.size === visited.add(url.href).size) continue;
    if (++count > MOST_PAGES) {
      warn(`it has more than the limit of ${MOST_PAGES} pages; the older ones are left out`);
      break;
    }
    try {
      const answer = await asker.ask(url, { from });
      // That is how WordPress says that there are no more.
      if (isGuess && answer.status === 404) continue;
      if (!hasDocument(answer.status)) throw httpError(answer);
      const page = await read(answer);
      if (goOnFrom(page)) take(page);
    } catch (error) {
      if (!(error instanceof AtompipeError || error instanceof HostHeld)) throw error;
      const reason = error instanceof HostHeld ? 'its host is busy' : error.message;
      return new AtompipeError('page', `page ${count} fails, and is tried again next time: ${reason}`);
    }
  }
  return undefined;
}
