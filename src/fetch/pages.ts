import { AtompipeError } from '../base/diagnostics.js';
import { guidOf, looksMadeUp } from '../model/ids.js';
import { eitherScheme } from '../model/iri.js';
import type { Entry, Feed } from '../model/records.js';
import { HostHeld, hasDocument } from './client.js';
import type { FetchedDocument } from './document.js';
import { type Answer, type FeedRequester, httpError, webAddressOf } from './requester.js';
import type { FeedState, PageLink } from './state.js';

/** Ten thousand posts, in WordPress's pages of ten. */
export const MOST_PAGES = 1000;
/** Some sites link to a `next` page for ever, and leave those past the last post empty. */
const MOST_IDLE_PAGES = 3;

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

function olderPagesOf({ feed, answer }: FetchedDocument): PageLink[] {
  const from = answer.url.href;
  const links = feed.links.filter(({ rel, href }) => href && TO_OLDER.includes(rel));
  if (links.length > 0 || !isWordPress(feed))
    return links.flatMap(({ href = '', rel }) => {
      const url = webAddressOf(href, from)?.href;
      return url ? { url, from, rel } : [];
    });
  const url = new URL(from);
  url.searchParams.set('paged', String((Number(url.searchParams.get('paged')) || 1) + 1));
  return [{ url: url.href, from, rel: 'guess' }];
}

/** What a walk leaves for the next one. */
export type Progress = Pick<FeedState, 'pagesLeft' | 'newestArchive' | 'gonePage'>;

export interface Walk {
  requester: FeedRequester;
  read(answer: Answer): Promise<FetchedDocument>;
  /** `isResumed`: the page does not follow on from the pages before it. */
  take(page: FetchedDocument, isResumed: boolean): void;
  /** Whether an earlier walk has had this entry. */
  isHad(entry: Entry): boolean;
  warn(message: string): void;
  before: Progress;
}

interface Step extends PageLink {
  isResumed?: boolean;
  /** How many pages in a row have had nothing new, on the way here. */
  idlePages: number;
  /** The page before this one met the copy. */
  followsCopy?: boolean;
}

/** Gives `take` the older pages of a feed: down to those that the copy has, and then those that an earlier walk left. */
export class PageWalk {
  readonly #itemKeys = new Set<string>();
  readonly #steps: Step[] = [];
  #gonePage: string | undefined;

  constructor(private readonly walk: Walk) {
    this.#gonePage = walk.before.gonePage;
  }

  /** If a page fails, the pages before it count. */
  async from(first: FetchedDocument): Promise<{ progress: Progress; failure?: AtompipeError }> {
    const steps = this.#steps;
    const visited = new Set([first.answer.url.href, first.answer.location.href, this.#gonePage]);
    const newestArchive = olderPagesOf(first).find(({ rel }) => rel === 'prev-archive')?.url;
    steps.push(...(this.walk.before.pagesLeft ?? []).map((link) => ({ ...link, isResumed: true, idlePages: 0 })));
    this.#goOnFrom(first, undefined);
    for (let step = steps.shift(), count = 1; step; step = steps.shift()) {
      if (visited.size === visited.add(step.url).size) continue;
      if (++count > MOST_PAGES) {
        this.walk.warn(`it has more than the limit of ${MOST_PAGES} pages; the older ones are left out`);
        break;
      }
      try {
        await this.#take(step);
      } catch (error) {
        if (!(error instanceof AtompipeError || error instanceof HostHeld)) throw error;
        const reason = error instanceof HostHeld ? 'its host is busy' : error.message;
        const failure = new AtompipeError('page', `page ${count} fails, and is tried again next time: ${reason}`);
        // Only an archive document has an address that lasts (RFC 5005 section 4). Without pagesLeft, a walk starts again.
        const hasExpired =
          step.isResumed && step.rel === 'next' && error instanceof AtompipeError && error.code === 'http';
        const pagesLeft = hasExpired ? undefined : [step, ...steps].map(({ url, from, rel }) => ({ url, from, rel }));
        return { progress: { pagesLeft, newestArchive, gonePage: this.#gonePage }, failure };
      }
    }
    return { progress: { pagesLeft: undefined, newestArchive, gonePage: this.#gonePage } };
  }

  async #take(step: Step): Promise<void> {
    const { requester, read, take } = this.walk;
    const answer = await requester.ask(new URL(step.url), { from: new URL(step.from) });
    // RFC 5005 section 4.1: a publisher may withdraw its old archive documents.
    if (answer.status === 410) this.#gonePage = step.url;
    // A 404 is how WordPress says that there are no more.
    if (answer.status === 410 || (step.rel === 'guess' && answer.status === 404)) return;
    if (answer.status === 429 || answer.status >= 500) throw new AtompipeError('busy', httpError(answer).message);
    if (!hasDocument(answer.status)) throw httpError(answer);
    const page = await read(answer);
    if (this.#goOnFrom(page, step)) take(page, Boolean(step.isResumed));
  }

  /** Gives whether the page has anything that the pages before it lack. The first page has no `step`. */
  #goOnFrom(page: FetchedDocument, step: Step | undefined): boolean {
    const { isHad, before } = this.walk;
    const keysBefore = this.#itemKeys.size;
    for (const item of page.items) this.#itemKeys.add(item.kind === 'entry' ? itemKeyOf(item) : `${item.ref}`);
    const idlePages = this.#itemKeys.size > keysBefore || !step ? 0 : step.idlePages + 1;
    const entries = page.items.filter((item) => item.kind === 'entry');
    // Pages shift between runs, so a resumed walk may meet known entries above unknown ones. An old post may be pinned at
    // the top of the first page, so one known entry is not enough.
    const meetsCopy =
      !step?.isResumed && (entries.slice(-1).some(isHad) || entries.filter(isHad).length * 2 > entries.length);
    const isWanted = ({ url, rel }: PageLink): boolean => {
      if (rel !== 'prev-archive') return !meetsCopy && idlePages < (rel === 'guess' ? 1 : MOST_IDLE_PAGES);
      // RFC 5005 section 4.2: the walk ends at a document that has been read. Some sites reuse the address of the newest.
      if (url === before.newestArchive) return !step && !meetsCopy && entries.length > 0;
      return !(meetsCopy && step?.followsCopy);
    };
    const wanted = olderPagesOf(page).filter(isWanted);
    const isResumed = ({ url }: PageLink): boolean =>
      Boolean(step?.isResumed || before.pagesLeft?.some((left) => left.url === url));
    this.#steps.unshift(
      ...wanted.map((link) => ({ ...link, isResumed: isResumed(link), idlePages, followsCopy: meetsCopy })),
    );
    return idlePages === 0;
  }
}
