import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { dateFromSeconds } from '../base/dates/dates.js';
import type { AtompipeError, Warn, Warning } from '../base/diagnostics.js';
import { digestOf } from '../base/digest.js';
import { statOf } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import { release } from '../base/lazy-for-commands.cjs';
import { newAddressOf } from '../model/podcast.js';
import { tokensIn } from '../model/privacy/tokens.js';
import type { Entry } from '../model/records.js';
import type { Client } from './client.js';
import { type Inquiry, inquire, type MissingPost } from './confirm.js';
import { NextCopy } from './copy.js';
import { bytesOfCopy, isIntact, saveCopy } from './copy-file.js';
import { headOfCopy } from './copy-head.js';
import { documentOf, type FetchedDocument } from './document.js';
import { freshnessOf, headerOf, MOST_MAX_AGE, MOST_RETRY_AFTER } from './headers.js';
import { type Found, Locator } from './locator.js';
import { PageWalk } from './pages.js';
import { judged, Privacy } from './privacy.js';
import { type Answer, FeedRequester, webAddressOf } from './requester.js';
import type { FeedState } from './state.js';
import { relabelCopy } from './stored-copy.js';
import { fileNameOf, type Subscription } from './subscription.js';
import { pathsOf } from './unlisted.js';
import { isDueInFull, validatorsFor } from './validators.js';

export interface VisitOptions {
  /** Without it, nothing is stored. */
  folder: string | undefined;
  /** For the subscribed origin alone. Names are in lower case. */
  headers: Record<string, string>;
  maxSize: number;
  /** Ask, and with no validators, although the server has said to wait, or that the feed is gone. */
  force: boolean;
  allPages: boolean;
  /** Given if the pages of posts that leave a feed are to be asked for. */
  confirming?: Inquiry['budget'];
  /** Seconds since 1970. */
  now(): number;
  warn: Warn;
}

/** One attempt to bring the copy of one feed up to date. It changes `state` to what is to be remembered. */
export class Visit {
  /** After a run with no folder: the copy. */
  copy: Buffer | undefined;
  #privacy: Privacy;
  readonly #subscribed: URL;
  readonly #requester: FeedRequester;
  /** The digest of all that shapes the copy, beside the feed and its given title. */
  readonly #settings: string | undefined;
  /** The copy is as the state describes it. */
  readonly #hasCopy: boolean;
  readonly #warnings: Warning[] = [];

  constructor(
    private readonly subscription: Subscription,
    private readonly state: FeedState,
    private readonly client: Client,
    private readonly options: VisitOptions,
  ) {
    const { address, authorization, headers, filters = [], tags = [], formerAddresses = [], title } = subscription;
    this.#privacy = new Privacy(subscription, state, options.headers);
    this.#subscribed = new URL(address);
    const ownHeaders = { ...(authorization && { authorization }), ...options.headers, ...headers };
    this.#requester = new FeedRequester(client, this.#subscribed, ownHeaders);
    const settings = [filters.map(({ text }) => text), tags, formerAddresses, options.allPages ? ['all pages'] : []];
    if (subscription.isPrivate !== undefined) settings.push([`private: ${subscription.isPrivate}`]);
    this.#settings = settings.flat().length > 0 ? digestOf(JSON.stringify(settings)) : undefined;
    const isAsDescribed = state.title === title && state.settings === this.#settings;
    this.#hasCopy = options.folder !== undefined && isAsDescribed && isIntact(this.#path, state);
  }

  get #path(): string {
    return join(this.options.folder ?? '', fileNameOf(this.#privacy.id));
  }

  /** Has the copy follow the list. Call it whether or not the feed is due. */
  async relabel(): Promise<void> {
    if (!this.#hasCopy) await relabelCopy(this.#path, this.subscription, this.state);
  }

  get isDue(): boolean {
    const { isGone, retryAt = 0, freshUntil = 0, lastSuccess = 0, lastErrorAt = 0, failingSince } = this.state;
    const { interval = 0 } = this.subscription;
    const now = this.options.now();
    // A wait that is longer than the cap was set by a clock that ran ahead.
    const isAhead = (time: number, most: number): boolean => time > now && time <= now + most;
    const isTooSoon =
      (this.#hasCopy || failingSince !== undefined) && isAhead(Math.max(lastSuccess, lastErrorAt) + interval, interval);
    const isFresh = this.#hasCopy && isAhead(freshUntil, MOST_MAX_AGE);
    return this.options.force || !(isGone || isTooSoon || isFresh || isAhead(retryAt, MOST_RETRY_AFTER));
  }

  /** Throws an AtompipeError if there is no good copy to be had, or if one of its pages is missing. */
  async run(): Promise<void> {
    const { state, options } = this;
    const hasWorkLeft =
      (options.confirming && state.unasked) ||
      (options.allPages && !state.isWhole) ||
      // A copy of format version 3 does not say where its feed is fetched.
      (state.location && state.lastInFull === undefined) ||
      (state.expiry ?? Number.POSITIVE_INFINITY) <= options.now();
    const mayValidate = this.#hasCopy && !options.force && !hasWorkLeft;
    const locator = new Locator({
      requester: this.#requester,
      subscribed: this.#subscribed,
      state,
      asksSubscribedFirst: options.force,
      now: options.now,
      maxSize: options.maxSize,
      // A filter may go by the clock, and another release may read a feed differently.
      knownDigest:
        mayValidate && !this.subscription.filters && state.release === release() ? state.replyDigest : undefined,
      read: this.#read,
      warn: this.#warn,
      mayValidate: mayValidate && !isDueInFull(state, options.now()),
    });
    const found = await locator.find();
    const { failure, hasChanged } = found.document ? await this.#update(found.document, found.location) : {};
    if (hasChanged && mayValidate && isDueInFull(state, options.now()))
      state.isFrozen ||= await this.#deniesNews(found);
    this.#succeed(found);
    // Such a copy grows out of the last one, so the same reply may change it once more.
    if (options.allPages && hasChanged) state.replyDigest = undefined;
    if (failure) throw failure;
  }

  readonly #read = (answer: Answer): Promise<FetchedDocument> =>
    this.client.backlog.during(answer.body.length, () =>
      documentOf(answer, this.subscription.address, this.options.maxSize),
    );

  readonly #warn = (message: string): void => void this.#warnings.push({ code: 'fetch', message });

  /** Whether the server still says "not modified" to the old validators, of a feed that has changed. */
  async #deniesNews({ answer: { url }, digest }: Found): Promise<boolean | undefined> {
    const validators = validatorsFor(url, this.state);
    if (Object.keys(validators).length === 0 || digest === this.state.replyDigest) return undefined;
    const asking = { from: url, headersFor: () => validators, mayFollow: () => false, skipsBody: true };
    const answer = await this.#requester.ask(url, asking).catch(() => undefined);
    return answer?.status === 304 || undefined;
  }

  /** `failure` is that of an older page. */
  async #update(document: FetchedDocument, location: URL): Promise<{ failure?: AtompipeError; hasChanged?: boolean }> {
    const { subscription, state, options } = this;
    const warn: Warn = (warning) => this.#warnings.push(warning);
    const copy = new NextCopy(
      subscription,
      dateFromSeconds(options.now()) ?? '',
      options.allPages,
      warn,
      options.folder !== undefined,
    );
    const take = (page: FetchedDocument, isResumed = false): void => {
      copy.takePage(page, isResumed);
      for (const warning of page.warnings) warn(warning);
    };
    try {
      this.#privacy = judged(subscription, state, options, document.feed.url);
      const lastPath = (
        options.folder === undefined ? [] : [this.#path, ...pathsOf(subscription, options.folder)]
      ).find((path) => statOf(path));
      const bytes = lastPath === undefined ? undefined : attempt('read', lastPath, () => readFileSync(lastPath));
      if (bytes) await copy.takeLast(bytes);
      take(document);
      const goesOn = this.#hasCopy && !options.force && Boolean(state.isWhole || state.pagesLeft);
      const isHad = (entry: Entry): boolean => goesOn && copy.had(entry);
      const walk = {
        requester: this.#requester,
        read: this.#read,
        take,
        isHad,
        warn: this.#warn,
        before: goesOn ? state : {},
      };
      const { progress, failure } = options.allPages ? await new PageWalk(walk).from(document) : {};
      copy.settle(options.allPages ? (failure ? 'incomplete' : 'complete') : undefined);
      const unasked = options.confirming && (await this.#confirm(copy, document, options.confirming));
      const contents = copy.contentsUnder(
        headOfCopy(document, subscription, location, options.allPages),
        this.#privacy,
      );
      const tell = (): void => {
        for (const warning of this.#warnings)
          options.warn({ ...warning, message: this.#privacy.maskedIn(warning.message), file: this.#privacy.shown() });
      };
      if (options.folder === undefined) {
        this.copy = bytesOfCopy(contents, warn);
        tell();
        return { failure };
      }
      const last = bytes && lastPath === this.#path ? { bytes, head: copy.last } : undefined;
      const { stored, hasChanged } = saveCopy(this.#path, contents, last, warn);
      if (lastPath !== undefined && lastPath !== this.#path) attempt('write', lastPath, () => rmSync(lastPath));
      // A feed that is fetched again unchanged has nothing new to complain of.
      if (hasChanged) tell();
      Object.assign(state, {
        ...stored,
        ...progress,
        entries: contents.count,
        title: subscription.title,
        ownTitle: subscription.title && this.#privacy.concealerFor(document.feed)(document.feed).title,
        settings: this.#settings,
        expiry: copy.expiry,
        isWhole: (options.allPages && !failure) || undefined,
        unasked: unasked?.length ? unasked : undefined,
      } satisfies FeedState);
      return { failure, hasChanged };
    } finally {
      copy.close();
      // A visit that has waited long is in V8's old generation, and would drag the items there even after its end.
      document.items.length = 0;
    }
  }

  /** Gives the posts whose pages are still to be asked for. */
  async #confirm(copy: NextCopy, { feed, answer }: FetchedDocument, budget: Inquiry['budget']): Promise<MissingPost[]> {
    const missing = copy.missingPosts(this.state.unasked ?? []);
    if (missing.length === 0) return [];
    const own = [this.#subscribed, answer.location, webAddressOf(feed.url ?? '', answer.url)];
    const { gone, unasked } = await inquire(missing, {
      requester: this.#requester,
      from: answer.url,
      own,
      listed: copy.listedPages(),
      former: copy.formerPages(),
      isPrivate: Boolean(this.#privacy.reason) || tokensIn(answer.location.href, feed.url).length > 0,
      budget,
    });
    copy.addTombstones(gone);
    return unasked;
  }

  #succeed({ answer: { headers, url }, document, digest, location, isPage }: Found): void {
    const { state } = this;
    const now = this.options.now();
    // A 304 need not repeat the validators.
    const before: FeedState = digest ? {} : state;
    // A move that the feed announces, and that has failed, is tried again.
    const movesOn = document && (newAddressOf(document.feed) ?? url.href) !== url.href;
    Object.assign(state, {
      location:
        location.href === this.#subscribed.href.replace(/#.*/s, '') || location === this.#subscribed
          ? undefined
          : location.href,
      isPage: state.isPage || isPage,
      finalAddress: url.href,
      isFrozen: url.href === state.finalAddress ? state.isFrozen : undefined,
      lastInFull: digest ? now : (state.lastInFull ?? state.lastSuccess),
      replyDigest: movesOn ? undefined : (digest ?? state.replyDigest),
      release: document ? release() : state.release,
      etag: headerOf(headers, 'etag') ?? before.etag,
      lastModified: headerOf(headers, 'last-modified') ?? before.lastModified,
      freshUntil: now + freshnessOf(headers),
      lastSuccess: now,
      retryAt: undefined,
      isGone: undefined,
      failingSince: undefined,
    } satisfies FeedState);
  }
}
