import { isIP } from 'node:net';
import type { ReplyHeaders } from './headers.js';

interface Cookie {
  pair: string;
  domain: string;
  /** It goes to the hosts below its domain too. */
  isShared: boolean;
  isSecure: boolean;
}

const isWithin = (host: string, domain: string): boolean =>
  host === domain || (!isIP(host) && host.endsWith(`.${domain}`));

/** The cookies of one visit to a feed, which some sites set in a redirect and want back (RFC 6265). None is kept. */
export class Cookies {
  readonly #cookies = new Map<string, Cookie>();

  take({ hostname }: URL, headers: ReplyHeaders): void {
    for (const line of [headers['set-cookie'] ?? []].flat()) {
      const [pair = '', ...attributes] = line.split(';').map((part) => part.trim());
      const named = attributes
        .map((attribute) => /^domain\s*=\s*\.?(.+)/i.exec(attribute)?.[1]?.toLowerCase())
        .findLast(Boolean);
      if (!pair.includes('=') || (named && !(named.includes('.') && isWithin(hostname, named)))) continue;
      const cookie = {
        pair,
        domain: named ?? hostname,
        isShared: named !== undefined,
        isSecure: attributes.some((each) => /^secure$/i.test(each)),
      };
      const key = `${cookie.domain} ${pair.split('=')[0]}`;
      if (attributes.some((attribute) => /^max-age\s*=\s*(0+|-\d+)$/i.test(attribute))) this.#cookies.delete(key);
      else this.#cookies.set(key, cookie);
    }
  }

  pairsFor({ hostname, protocol }: URL): string[] {
    return [...this.#cookies.values()]
      .filter(
        ({ domain, isShared, isSecure }) =>
          (isShared ? isWithin(hostname, domain) : hostname === domain) && (!isSecure || protocol === 'https:'),
      )
      .map(({ pair }) => pair);
  }
}
