import { STATUS_CODES } from 'node:http';
import { performance } from 'node:perf_hooks';
import { getSystemErrorMap } from 'node:util';
import type { Dispatcher } from 'undici';
import { AtompipeError, messageOf } from '../base/diagnostics.js';
import { codeOf } from '../base/io/system-error.js';
import { loadUndici } from '../base/lazy.js';
import { Backlog } from './backlog.js';
import { Exchange, type Reply } from './exchange.js';
import { PrivateNetworkGuard } from './network-guard.js';
import { proxiesFromEnvironment } from './proxies.js';
import { Slots } from './slots.js';
import { basicAuthorizationOf } from './subscription.js';
import { MOST_HEAD_SIZE, tidyHeads } from './tidy-head.js';

export interface ClientOptions {
  jobs: number;
  perHost: number;
  /** In seconds, for all the replies that lead to one document. Waiting for a turn does not count, nor does our own work. */
  timeout: number;
  maxSize: number;
  userAgent: string;
  guard?: PrivateNetworkGuard;
}

export interface Request {
  url: URL;
  headers: Record<string, string>;
  /** What is left of the time for this document. */
  allowance: { milliseconds: number };
  /** Only the status is wanted. */
  skipsBody?: boolean;
}

/** Its host has said 429 in this run, and is asked no more. */
export class HostHeld extends Error {}

const ACCEPT =
  'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, text/xml;q=0.9, */*;q=0.8';
const CLOSED = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];

function reasonOf(error: unknown): string {
  const { code = '', errno = 0, errors, name } = error as NodeJS.ErrnoException & { errors?: unknown[] };
  if (errors?.[0]) return reasonOf(errors[0]);
  const [, refusal] = /^Proxy response \((\d+)\)/.exec(messageOf(error)) ?? [];
  if (refusal) return `the proxy refuses to connect: HTTP ${refusal} ${STATUS_CODES[refusal] ?? ''}`.trim();
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'the name of the host cannot be resolved';
  if (code === 'UND_ERR_SOCKET' || code.endsWith('LENGTH_MISMATCH'))
    return 'the connection closed early: the reply is cut off';
  if (code === 'UND_ERR_HEADERS_OVERFLOW')
    return `the headers of the reply are over the limit of ${MOST_HEAD_SIZE / 1024} KiB`;
  return (
    getSystemErrorMap().get(errno)?.[1] ??
    `${name === 'HTTPParserError' ? 'the reply is not HTTP: ' : ''}${messageOf(error)}`
  );
}

/** Calls `giveUp` once the allowance has been spent on waiting. Gives the function that stops the count. */
function spend(allowance: Request['allowance'], giveUp: () => void): () => void {
  // The time in which the event loop has had nothing to do.
  const waited = (): number => performance.nodeTiming.idleTime;
  const end = Math.max(waited(), 0) + allowance.milliseconds;
  const check = (): void => {
    if (waited() >= end) giveUp();
    else timer = setTimeout(check, Math.max(end - waited(), 10));
  };
  let timer = setTimeout(check, allowance.milliseconds);
  return () => {
    clearTimeout(timer);
    allowance.milliseconds = end - waited();
  };
}

/** Makes single requests, within the bounds on time and on how many run at once. It follows no redirect. */
export class Client {
  readonly guard: PrivateNetworkGuard;
  /** Replies wait here to be read, so that reading them holds up no request. */
  readonly backlog = new Backlog();
  readonly #proxyFor = proxiesFromEnvironment();
  /** By proxy, and by whether its connections are kept. */
  readonly #dispatchers = new Map<string, Dispatcher>();
  readonly #jobs: Slots;
  readonly #hosts = new Map<string, { slots: Slots; hasAnswered?: boolean; isHeld?: boolean }>();

  constructor(private readonly options: ClientOptions) {
    this.guard = options.guard ?? new PrivateNetworkGuard();
    this.#jobs = new Slots(options.jobs);
  }

  newAllowance(): Request['allowance'] {
    return { milliseconds: this.options.timeout * 1000 };
  }

  get(request: Request): Promise<Reply> {
    const host = this.#hosts.get(request.url.host) ?? { slots: new Slots(this.options.perHost) };
    this.#hosts.set(request.url.host, host);
    // The host's turn comes first, so that the feeds of one host do not hold the turns of all.
    return host.slots.during(() =>
      this.#jobs.during(async () => {
        await this.backlog.room();
        if (host.isHeld) throw new HostHeld();
        const reply = await this.#request(request, Boolean(host.hasAnswered));
        host.hasAnswered = true;
        host.isHeld ||= reply.status === 429;
        return reply;
      }),
    );
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#dispatchers.values(), (dispatcher) => dispatcher.destroy()));
  }

  #dispatcherFor(url: URL, keepsConnections: boolean): Dispatcher {
    const proxy = this.#proxyFor(url);
    const key = `${proxy} ${keepsConnections}`;
    const known = this.#dispatchers.get(key);
    if (known) return known;
    const { Agent, ProxyAgent } = loadUndici();
    tidyHeads();
    const options = {
      connect: { lookup: this.guard.lookup, timeout: 0, autoSelectFamily: true },
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: MOST_HEAD_SIZE,
      pipelining: Number(keepsConnections),
      // An idle connection to each of thousands of hosts would use up the descriptors.
      keepAliveTimeout: 500,
      keepAliveMaxTimeout: 500,
    };
    // Most proxies allow CONNECT only for https.
    const dispatcher = proxy
      ? new ProxyAgent({ ...options, uri: proxy.origin, token: basicAuthorizationOf(proxy), proxyTunnel: false })
      : new Agent(options);
    this.#dispatchers.set(key, dispatcher);
    return dispatcher;
  }

  async #request({ url, headers: own, allowance, skipsBody }: Request, mayBeKept: boolean): Promise<Reply> {
    const { userAgent, timeout, maxSize } = this.options;
    const headers = { 'user-agent': userAgent, accept: ACCEPT, 'accept-encoding': 'gzip, br', ...own };
    let exchange = new Exchange(skipsBody ? undefined : maxSize);
    const ask = (keepsConnections: boolean): Promise<Reply> =>
      exchange.run(this.#dispatcherFor(url, keepsConnections), url, headers);
    const stopSpending = spend(allowance, () =>
      exchange.giveUp(new AtompipeError('network', `no whole reply within ${timeout} seconds`)),
    );
    try {
      return await ask(true).catch((error) => {
        // A server may close a kept connection just as it is used again (RFC 9112 section 9.3.1).
        if (!mayBeKept || exchange.hasHead || !CLOSED.includes(codeOf(error) ?? '')) throw error;
        exchange = new Exchange(skipsBody ? undefined : maxSize);
        return ask(false);
      });
    } catch (error) {
      throw error instanceof AtompipeError ? error : new AtompipeError('network', reasonOf(error));
    } finally {
      stopSpending();
    }
  }
}
