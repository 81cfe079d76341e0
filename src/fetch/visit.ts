import { STATUS_CODES } from 'node:http';
import { join } from 'node:path';
import { dateFromSeconds } from '../dates/dates.js';
import { AtompipeError, type Warn, type Warning } from '../diagnostics.js';
import { charsetOf, decodedText } from '../documents/encoding.js';
import { isWebAddress } from '../html/addresses.js';
import { advertisedFeeds } from '../html/advertised-feeds.js';
import { statOf } from '../io/input.js';
import { MIB } from '../limits.js';
import { decodedBody } from './body.js';
import type { Client, Reply } from './client.js';
import { CopyMaker } from './copy.js';
import { freshnessOf, headerOf, MOST_MAX_AGE, MOST_RETRY_AFTER, type ReplyHeaders, retryAfterOf } from './headers.js';
import type { FeedState } from './state.js';
import { fileNameOf, type Subscription } from './subscription.js';

export interface VisitOptions {
  folder: string;
  /** For the subscribed origin alone. Names are in lower case. */
  headers: Record<string, string>;
  maxSize: number;
  /** Ask although the server has said to wait, or that the feed is gone. */
  force: boolean;
  /** Seconds since 1970. */
  now(): number;
  warn: Warn;
}

const MOST_HOPS = 10;
const MOST_WARNINGS = 50;
const PERMANENT = [301, 308];
const REDIRECTS = [...PERMANENT, 302, 303, 307];

/** Where a reply sends us on to. */
interface Hop {
  address: string;
  isPermanent: boolean;
}

/** One attempt to bring the copy of one feed up to date. It changes `state` to what is to be remembered. */
export class Visit {
  readonly #path: string;
  readonly #subscribed: URL;
  /** The copy is as the state describes it, so that "not modified" means something. */
  readonly #hasCopy: boolean;
  /** Where the next run should begin, if this one succeeds. */
  #location: URL;
  /** How many web pages have been met, and whether the last reply was one. */
  #pages = 0;
  #foundPage = false;

  constructor(
    private readonly subscription: Subscription,
    private readonly state: FeedState,
    private readonly client: Client,
    private readonly options: VisitOptions,
  ) {
    this.#path = join(options.folder, fileNameOf(subscription.address));
    this.#subscribed = new URL(subscription.address);
    this.#location = state.location && URL.canParse(state.location) ? new URL(state.location) : this.#subscribed;
    this.#hasCopy =
      state.size !== undefined && statOf(this.#path)?.size === state.size && state.title === subscription.title;
  }

  get isDue(): boolean {
    const { isGone, retryAt = 0, freshUntil = 0 } = this.state;
    const now = this.options.now();
    // A wait that is longer than the cap was set by a clock that ran ahead.
    const isAhead = (time: number, most: number): boolean => time > now && time <= now + most;
    return (
      this.options.force ||
      !(isGone || isAhead(retryAt, MOST_RETRY_AFTER) || (this.#hasCopy && isAhead(freshUntil, MOST_MAX_AGE)))
    );
  }

  /** Throws an AtompipeError if there is no good copy to be had. */
  async run(): Promise<void> {
    const allowance = this.client.newAllowance();
    let [from, url] = [this.#subscribed, this.#location];
    for (let hops = 0; hops <= MOST_HOPS; hops++) {
      if (!(await this.client.reach.allows(from, url))) {
        throw new AtompipeError('private-address', `a public address may not lead to a private one, as ${url.host} is`);
      }
      const hop = await this.client.get(url, this.#headersFor(url), allowance, (reply) => this.#take(reply, url));
      if (!hop) return;
      const next = URL.canParse(hop.address, url.href) ? new URL(hop.address, url) : undefined;
      if (!isWebAddress(next?.href))
        throw new AtompipeError('redirect', 'it leads to an address that is not http or https');
      next.username = next.password = next.hash = '';
      if (hop.isPermanent && (url === this.#location || this.#foundPage)) this.#location = next;
      this.#foundPage = false;
      [from, url] = [url, next];
    }
    throw new AtompipeError('redirect', `more than ${MOST_HOPS} redirects`);
  }

  #isConditional(url: URL): boolean {
    return this.#hasCopy && url.href === this.state.finalAddress && Boolean(this.state.etag ?? this.state.lastModified);
  }

  #headersFor(url: URL): Record<string, string> {
    const { authorization } = this.subscription;
    const { etag, lastModified } = this.#isConditional(url) ? this.state : ({} as FeedState);
    return {
      ...(url.origin === this.#subscribed.origin && {
        ...(authorization && { authorization }),
        ...this.options.headers,
      }),
      ...(etag && { 'if-none-match': etag }),
      ...(lastModified && { 'if-modified-since': lastModified }),
    };
  }

  async #take(reply: Reply, url: URL): Promise<Hop | undefined> {
    const { status, headers } = reply;
    const location = headerOf(headers, 'location');
    if (REDIRECTS.includes(status) && location)
      return { address: decodedText(Buffer.from(location, 'latin1')).text, isPermanent: PERMANENT.includes(status) };
    if (status === 304 && this.#isConditional(url)) return this.#succeed(headers, url, this.state);
    if (status === 200 || status === 203 || status === 226) return this.#download(reply, url);
    const now = this.options.now();
    const wait = retryAfterOf(headers, now);
    if (wait > 0) this.state.retryAt = now + wait;
    // Behind a temporary redirect, it is not the subscribed feed that is gone.
    this.state.isGone = (status === 410 && url === this.#location) || undefined;
    // A move that has ended in nothing is forgotten: the subscribed address may know better by now.
    if (status === 404) this.state.location = undefined;
    const note = this.state.isGone
      ? '; it will not be asked again, but for --force'
      : wait > 0
        ? `; not asked again for ${wait} seconds`
        : '';
    throw new AtompipeError('http', `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim() + note);
  }

  async #download({ headers, body }: Reply, url: URL): Promise<Hop | undefined> {
    const { subscription, state, options } = this;
    const warnings: Warning[] = [];
    const maker = new CopyMaker(
      subscription,
      dateFromSeconds(options.now()) ?? '',
      (warning) => warnings.length < MOST_WARNINGS && warnings.push(warning),
    );
    const start: Buffer[] = [];
    async function* noted(): AsyncIterable<Buffer> {
      let size = 0;
      for await (const bytes of decodedBody(body, headers, options.maxSize)) {
        if (size < MIB) start.push(bytes);
        size += bytes.length;
        yield bytes;
      }
    }
    try {
      const self = this.#location === this.#subscribed ? subscription.address : this.#location.href;
      await maker.read(
        noted(),
        { maxRecordSize: options.maxSize, base: url.href, encoding: charsetOf(headerOf(headers, 'content-type')) },
        self,
      );
      const { size, entries, hasChanged } = await maker.save(this.#path);
      // A feed that is fetched again unchanged has nothing new to complain of.
      if (hasChanged) for (const warning of warnings) options.warn({ ...warning, file: subscription.address });
      Object.assign(state, { size, entries, title: subscription.title });
      return this.#succeed(headers, url, {});
    } catch (error) {
      if (!(error instanceof AtompipeError) || error.code !== 'web-page') throw error;
      return this.#announcedIn(decodedText(Buffer.concat(start)).text, error);
    } finally {
      maker.close();
    }
  }

  /** Where a feed has been, a page is an error page, whatever feeds it announces. */
  #announcedIn(page: string, error: AtompipeError): Hop {
    const { state } = this;
    const isFirstPage =
      this.#pages++ === 0 && state.location === undefined && (state.lastSuccess === undefined || state.isPage);
    const [address] = isFirstPage ? advertisedFeeds(page) : [];
    state.location = undefined;
    if (address === undefined) throw error;
    this.#foundPage = true;
    return { address, isPermanent: true };
  }

  /** `before` has the validators that hold if the reply names none. */
  #succeed(headers: ReplyHeaders, url: URL, before: FeedState): undefined {
    const now = this.options.now();
    Object.assign(this.state, {
      location: this.#location.href === this.#subscribed.href ? undefined : this.#location.href,
      isPage: this.state.isPage || this.#pages > 0 || undefined,
      finalAddress: url.href,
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
