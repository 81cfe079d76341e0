import { STATUS_CODES } from 'node:http';
import { AtompipeError } from '../base/diagnostics.js';
import { isWebAddress } from '../base/html/addresses.js';
import { loadCookies } from '../base/lazy-for-commands.cjs';
import type { Client, Reply } from './client.js';
import { headerOf, mayBeStored } from './headers.js';

const MOST_HOPS = 10;
const PERMANENT = [301, 308];
const REDIRECTS = [...PERMANENT, 302, 303, 307];

/** A reply that is no redirect. */
export interface Answer extends Reply {
  /** The address that gave it. */
  url: URL;
  /** The last address that only permanent redirects led to. */
  location: URL;
}

export interface Asking {
  /** The address that named this one. */
  from: URL;
  /** More headers for one of the addresses on the way. */
  headersFor?(url: URL): Record<string, string>;
  /** A redirect to an address that fails this is the answer. */
  mayFollow?(url: URL): boolean;
  skipsBody?: boolean;
}

/** `written` as an address that may be asked, with no credentials of a stranger's choosing. */
export function webAddressOf(written: string, base: URL | string): URL | undefined {
  const url = URL.canParse(written, base.toString()) ? new URL(written, base) : undefined;
  if (!url || !isWebAddress(url.href)) return undefined;
  url.username = url.password = url.hash = '';
  return url;
}

/** A header's bytes beyond ASCII go back to the server as they came, whatever their encoding. */
const escapedBytesOf = (header: string): string =>
  header.replace(/[\x80-\xFF]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);

/** Asks for addresses on behalf of one feed. Every request of that feed passes the guards here. */
export class FeedRequester {
  /** Some sites set a cookie in a redirect and want it back (RFC 6265). None is kept after the visit. */
  #cookies: InstanceType<ReturnType<typeof loadCookies>['CookieJar']> | undefined;

  /** `secrets` are the headers for the subscribed origin alone. */
  constructor(
    private readonly client: Client,
    private readonly subscribed: URL,
    private readonly secrets: Record<string, string>,
  ) {}

  async ask(start: URL, { from, headersFor, mayFollow, skipsBody }: Asking): Promise<Answer> {
    const allowance = this.client.newAllowance();
    let [before, url, location] = [from, start, start];
    for (let hops = 0; hops <= MOST_HOPS; hops++) {
      if (!(await this.client.guard.allows(before, url)))
        throw new AtompipeError('private-address', `a public address may not lead to a private one, as ${url.host} is`);
      const reply = await this.client.get({
        url,
        headers: { ...this.#headersFor(url), ...headersFor?.(url) },
        allowance,
        skipsBody,
      });
      const target = headerOf(reply.headers, 'location');
      if (!REDIRECTS.includes(reply.status) || !target) return { ...reply, url, location };
      const next = webAddressOf(escapedBytesOf(target), url);
      if (!next) throw new AtompipeError('redirect', 'it leads to an address that is not http or https');
      if (mayFollow?.(next) === false) return { ...reply, url, location };
      for (const line of [reply.headers['set-cookie'] ?? []].flat()) {
        this.#cookies ??= new (loadCookies().CookieJar)();
        this.#cookies.setCookieSync(line, url.href, { ignoreError: true });
      }
      // RFC 9110 section 15.4.2: it is remembered unless the reply says otherwise.
      if (PERMANENT.includes(reply.status) && mayBeStored(reply.headers) && url === location) location = next;
      [before, url] = [url, next];
    }
    throw new AtompipeError('redirect', `more than ${MOST_HOPS} redirects`);
  }

  #headersFor(url: URL): Record<string, string> {
    const own = url.origin === this.subscribed.origin ? this.secrets : {};
    const cookie = [own.cookie ?? [], this.#cookies?.getCookieStringSync(url.href) || []].flat().join('; ');
    return cookie ? { ...own, cookie } : own;
  }
}

export function httpError({ status }: Reply, note = ''): AtompipeError {
  return new AtompipeError('http', `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim() + note);
}
