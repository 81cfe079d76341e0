import { AtompipeError } from '../base/diagnostics.js';
import { newAddressOf } from '../model/podcast.js';
import { hasDocument } from './client.js';
import { digestOfReply, type FetchedDocument, WebPage } from './document.js';
import { retryAfterOf } from './headers.js';
import { type Answer, type FeedRequester, httpError, webAddressOf } from './requester.js';
import type { FeedState } from './state.js';
import { validatorsFor } from './validators.js';

/** How many of a page's feeds are tried, and how many of a podcast's changes of address are followed. */
const MOST_ANNOUNCED = 5;
const MOST_MOVES = 3;

/** Where a feed has been found. Without a document, it has not been modified. */
export interface Found {
  answer: Answer;
  document?: FetchedDocument;
  /** Of the reply, if it was a whole one. */
  digest?: string;
  /** Where the next run should begin. */
  location: URL;
  /** The subscribed address is a web page. */
  isPage?: boolean;
}

export interface Search {
  requester: FeedRequester;
  subscribed: URL;
  state: FeedState;
  /** A move that has been remembered may have been a mistake. */
  asksSubscribedFirst: boolean;
  /** The copy is as the state describes it, so that "not modified" means something. */
  mayValidate: boolean;
  /** That of the reply which gave the copy, if the same reply would give the same copy again. */
  knownDigest: string | undefined;
  maxSize: number;
  read(answer: Answer): Promise<FetchedDocument>;
  now(): number;
  warn(message: string): void;
}

const canBeMendedElsewhere = (error: unknown): error is AtompipeError =>
  error instanceof AtompipeError && error.code !== 'busy';

/** Finds where a feed is today: at its remembered address, at the subscribed one, or where one of those leads. */
export class Locator {
  /** The addresses that have failed in this visit. */
  readonly #failed = new Map<string, AtompipeError>();

  constructor(private readonly search: Search) {}

  async find(): Promise<Found> {
    const { subscribed, state } = this.search;
    const remembered = state.location === undefined ? undefined : webAddressOf(state.location, subscribed);
    if (!remembered || this.search.asksSubscribedFirst) {
      try {
        return await this.#afterMoves(await this.#atSubscribed());
      } catch (error) {
        if (!remembered || !canBeMendedElsewhere(error)) throw error;
      }
    }
    try {
      return await this.#afterMoves(await this.#at(remembered, subscribed));
    } catch (error) {
      if (!canBeMendedElsewhere(error)) throw error;
      const { isGone } = state;
      // The subscribed address may know better by now. If it does not, the move still stands.
      return this.#atSubscribed()
        .then((found) => this.#afterMoves(found))
        .catch((second) => {
          state.isGone &&= isGone;
          throw canBeMendedElsewhere(second) ? error : second;
        });
    }
  }

  /** Where a feed has been, a page is an error page, whatever feeds it announces. */
  async #atSubscribed(): Promise<Found> {
    const { subscribed, state } = this.search;
    try {
      return await this.#at(subscribed, subscribed);
    } catch (page) {
      if (!(page instanceof WebPage) || (state.lastSuccess !== undefined && !state.isPage)) throw page;
      let first: unknown;
      for (const url of page.feeds.slice(0, MOST_ANNOUNCED)) {
        try {
          return { ...(await this.#at(url, page.url, false)), isPage: true };
        } catch (error) {
          if (!canBeMendedElsewhere(error)) throw error;
          first ??= error;
        }
      }
      throw first ?? page;
    }
  }

  /** A podcast says in its feed where it has moved to. That counts as a permanent redirect, if a feed is there. */
  async #afterMoves(start: Found): Promise<Found> {
    const visited = new Set([start.answer.url.href, start.location.href]);
    let found = start;
    for (let moves = 0; moves < MOST_MOVES && found.document; moves++) {
      const announced = newAddressOf(found.document.feed);
      const url = announced && webAddressOf(announced, found.answer.url);
      if (!url || url.href === found.answer.url.href) break;
      // Two feeds that name each other would take turns.
      if (visited.has(url.href)) return start;
      const failure = this.#failed.get(url.href);
      // The old feed may be years behind the copy.
      if (failure) throw failure;
      try {
        const next = await this.#at(url, found.answer.url, false);
        if (visited.has(next.answer.url.href)) break;
        visited.add(url.href).add(next.answer.url.href);
        found = { ...next, isPage: found.isPage };
      } catch (error) {
        if (!(error instanceof AtompipeError)) throw error;
        this.search.warn(
          `the feed says that it has moved to ${url.origin}${url.pathname}, which fails: ${error.message}`,
        );
        break;
      }
    }
    return found;
  }

  /** `isOwn`: a 410 here is the end of the feed. */
  async #at(url: URL, from: URL, isOwn = true): Promise<Found> {
    try {
      const failure = this.#failed.get(url.href);
      if (failure) throw failure;
      const headersFor = (each: URL): Record<string, string> => this.#validatorsFor(each);
      const answer = await this.search.requester.ask(url, {
        from,
        headersFor,
        mayFollow: (next) => !this.#failed.has(next.href),
      });
      const { status, location } = answer;
      if (status === 304 && Object.keys(this.#validatorsFor(answer.url)).length > 0) return { answer, location };
      if (!hasDocument(status)) throw this.#refusal(answer, isOwn);
      const digest = digestOfReply(answer, this.search.maxSize);
      if (digest === this.search.knownDigest) return { answer, location, digest };
      return { answer, location, digest, document: await this.search.read(answer) };
    } catch (error) {
      if (error instanceof AtompipeError && !(error instanceof WebPage && url === this.search.subscribed))
        this.#failed.set(url.href, error);
      throw error;
    }
  }

  #validatorsFor(url: URL): Record<string, string> {
    const { mayValidate, state } = this.search;
    return mayValidate ? validatorsFor(url, state) : {};
  }

  #refusal(answer: Answer, isOwn: boolean): AtompipeError {
    const { state } = this.search;
    const now = this.search.now();
    const wait = retryAfterOf(answer.headers, now);
    if (wait > 0) state.retryAt = now + wait;
    // Behind a temporary redirect, it is not the subscribed feed that is gone.
    const isGone = isOwn && answer.status === 410 && answer.url === answer.location;
    if (isOwn && answer.status >= 400) state.isGone = isGone || undefined;
    const note = isGone
      ? '; it will not be asked again, but for --force'
      : wait > 0
        ? `; not asked again for ${wait} seconds`
        : '';
    const { message } = httpError(answer, note);
    return new AtompipeError(wait > 0 || answer.status === 429 ? 'busy' : 'http', message);
  }
}
