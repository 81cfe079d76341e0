import { STATUS_CODES } from 'node:http';
import { getSystemErrorMap } from 'node:util';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Dispatcher } from 'undici';
import { AtompipeError, messageOf } from '../base/diagnostics.js';
import { codeOf } from '../base/io/system-error.js';
import { loadUndici } from '../base/lazy-for-commands.cjs';
import { Backlog } from './backlog.js';
import { tooLarge } from './body.js';
import type { ReplyHeaders } from './headers.js';
import { PrivateNetworkGuard } from './network-guard.js';
import { proxiesFromEnvironment } from './proxies.js';
import { basicAuthorizationOf } from './subscription.js';
import { MOST_HEAD_SIZE, tidyHeads } from './tidy-head.js';

export interface Reply {
  status: number;
  headers: ReplyHeaders;
  /** As it was sent. It is empty unless the status is one of success. */
  body: Buffer;
}

export const hasDocument = (status: number): boolean => status === 200 || status === 203 || status === 226;

export interface ClientOptions {
  jobs: number;
  perHost: number;
  /** In seconds, for all the replies that lead to one document. Waiting for a turn does not count. */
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

async function bytesUpTo(limit: number, body: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Makes single requests, within the bounds on time and on how many run at once. It follows no redirect. */
export class Client {
  readonly guard: PrivateNetworkGuard;
  /** Replies wait here to be read, so that reading them holds up no request. */
  readonly backlog = new Backlog();
  readonly #proxyFor = proxiesFromEnvironment();
  /** By proxy, and by whether its connections are kept. */
  readonly #dispatchers = new Map<string, Dispatcher>();
  readonly #jobs: LimitFunction;
  readonly #hosts = new Map<string, { slots: LimitFunction; hasAnswered?: boolean; isHeld?: boolean }>();

  constructor(private readonly options: ClientOptions) {
    this.guard = options.guard ?? new PrivateNetworkGuard();
    this.#jobs = pLimit(options.jobs);
  }

  newAllowance(): Request['allowance'] {
    return { milliseconds: this.options.timeout * 1000 };
  }

  get(request: Request): Promise<Reply> {
    const host = this.#hosts.get(request.url.host) ?? { slots: pLimit(this.options.perHost) };
    this.#hosts.set(request.url.host, host);
    // The host's turn comes first, so that the feeds of one host do not hold the turns of all.
    return host.slots(() =>
      this.#jobs(async () => {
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
      connect: { lookup: this.guard.lookup, timeout: this.options.timeout * 1000, autoSelectFamily: true },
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
    const [start, signal] = [Date.now(), AbortSignal.timeout(Math.max(Math.ceil(allowance.milliseconds), 0))];
    const ask = (keepsConnections: boolean): Promise<Dispatcher.ResponseData> =>
      this.#dispatcherFor(url, keepsConnections).request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: 'GET',
        headers,
        signal,
      });
    try {
      const {
        statusCode: status,
        headers: replyHeaders,
        body,
      } = await ask(true).catch((error) => {
        // A server may close a kept connection just as it is used again (RFC 9112 section 9.3.1).
        if (!mayBeKept || !CLOSED.includes(codeOf(error) ?? '')) throw error;
        return ask(false);
      });
      const isWanted = !skipsBody && hasDocument(status);
      // A body that is not read would hold its connection for as long as the server likes.
      if (!isWanted) body.on('error', () => {}).destroy();
      return { status, headers: replyHeaders, body: isWanted ? await bytesUpTo(maxSize, body) : Buffer.alloc(0) };
    } catch (error) {
      if (error instanceof AtompipeError) throw error;
      throw new AtompipeError('network', signal.aborted ? `no whole reply within ${timeout} seconds` : reasonOf(error));
    } finally {
      allowance.milliseconds -= Date.now() - start;
    }
  }
}
