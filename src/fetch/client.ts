import { getSystemErrorMap } from 'node:util';
import type { Dispatcher } from 'undici';
import { AtompipeError, messageOf, usageError } from '../diagnostics.js';
import { isWebAddress } from '../html/addresses.js';
import { loadUndici } from '../lazy.js';
import type { ReplyHeaders } from './headers.js';
import { Reach } from './reach.js';
import { Slots } from './slots.js';

export interface ClientOptions {
  jobs: number;
  perHost: number;
  /** In seconds, for all the replies of one feed. Time spent waiting for a turn does not count. */
  timeout: number;
  userAgent: string;
  reach?: Reach;
}

export interface Reply {
  status: number;
  headers: ReplyHeaders;
  body: AsyncIterable<Buffer>;
}

/** What is left of one feed's time. */
export interface Allowance {
  milliseconds: number;
}

const ACCEPT =
  'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, text/xml;q=0.9, */*;q=0.8';

/** The first of these variables that is set, with the scheme that curl lets one leave out. */
function proxyFrom(...names: string[]): string {
  const name = names.flatMap((lower) => [lower, lower.toUpperCase()]).find((candidate) => process.env[candidate]);
  const value = (name && process.env[name]) ?? '';
  const proxy = value === '' || value.includes('://') ? value : `http://${value}`;
  if (proxy === '' || (isWebAddress(proxy) && URL.canParse(proxy))) return proxy;
  throw usageError(`${name} must be the address of an http or https proxy`);
}

function reasonOf(error: unknown): string {
  const { code = '', errno = 0, errors } = error as NodeJS.ErrnoException & { errors?: unknown[] };
  if (errors?.[0]) return reasonOf(errors[0]);
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'the name of the host cannot be resolved';
  if (/^Z_|^ERR__ERROR_/.test(code)) return 'the compressed data is damaged or cut off';
  if (code === 'UND_ERR_SOCKET' || code.endsWith('LENGTH_MISMATCH'))
    return 'the connection closed early: the reply is cut off';
  return getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}

/** Makes single requests, within the bounds on time and on how many run at once. It follows no redirect. */
export class Client {
  readonly reach: Reach;
  readonly #dispatcher: Dispatcher;
  readonly #jobs: Slots;
  readonly #hosts = new Map<string, Slots>();

  constructor(private readonly options: ClientOptions) {
    this.reach = options.reach ?? new Reach();
    this.#jobs = new Slots(options.jobs);
    const { EnvHttpProxyAgent } = loadUndici();
    this.#dispatcher = new EnvHttpProxyAgent({
      httpProxy: proxyFrom('http_proxy', 'all_proxy'),
      httpsProxy: proxyFrom('https_proxy', 'all_proxy'),
      // Most proxies allow CONNECT only for https.
      proxyTunnel: false,
      connect: { lookup: this.reach.lookup, timeout: options.timeout * 1000, autoSelectFamily: true },
      headersTimeout: 0,
      bodyTimeout: 0,
      // An idle connection to each of thousands of hosts would use up the descriptors.
      keepAliveTimeout: 500,
      keepAliveMaxTimeout: 500,
    });
  }

  newAllowance(): Allowance {
    return { milliseconds: this.options.timeout * 1000 };
  }

  /** The request keeps its turn until `use` has done with the reply. */
  get<Result>(
    url: URL,
    headers: Record<string, string>,
    allowance: Allowance,
    use: (reply: Reply) => Promise<Result>,
  ): Promise<Result> {
    const host = this.#hosts.get(url.host) ?? new Slots(this.options.perHost);
    this.#hosts.set(url.host, host);
    // The host's turn comes first, so that the feeds of one host do not hold the turns of all.
    return host.during(() => this.#jobs.during(() => this.#request(url, headers, allowance, use)));
  }

  close(): Promise<void> {
    return this.#dispatcher.destroy();
  }

  async #request<Result>(
    url: URL,
    own: Record<string, string>,
    allowance: Allowance,
    use: (reply: Reply) => Promise<Result>,
  ): Promise<Result> {
    const controller = new AbortController();
    const { signal } = controller;
    const started = performance.now();
    const timer = setTimeout(() => controller.abort(), allowance.milliseconds);
    const headers = { 'user-agent': this.options.userAgent, accept: ACCEPT, 'accept-encoding': 'gzip, br', ...own };
    let body: Dispatcher.ResponseData['body'] | undefined;
    try {
      const request = this.#dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: 'GET',
        headers,
        signal,
      });
      // undici does not give up a request that is still connecting.
      const reply = await Promise.race([
        request,
        new Promise<never>((_, reject) => signal.addEventListener('abort', reject)),
      ]);
      body = reply.body.on('error', () => {});
      return await use({ status: reply.statusCode, headers: reply.headers, body });
    } catch (error) {
      if (error instanceof AtompipeError) throw error;
      throw new AtompipeError(
        'network',
        signal.aborted ? `no whole reply within ${this.options.timeout} seconds` : reasonOf(error),
      );
    } finally {
      clearTimeout(timer);
      allowance.milliseconds -= performance.now() - started;
      body?.destroy();
    }
  }
}
