import { isWebAddress } from '../base/html/addresses.js';
import { loadCrypto } from '../base/lazy.cjs';
import { groupBy } from '../base/order.js';
import { asIri } from '../model/iri.js';
import { oneLine } from '../model/plain-text.js';
import { privateIdOf } from '../model/privacy/conceal.js';
import type { FilterOptions } from '../streams/filter.js';

/** A feed that the user has asked for. */
export interface Subscription {
  /** As it was given, less any credentials. It is the origin of a public feed. */
  address: string;
  title?: string;
  /** The `Authorization` header that its credentials make. */
  authorization?: string;
  /** For its own origin alone. Names are in lower case. */
  headers?: Record<string, string>;
  /** An entry is kept if it passes all of these. `text` is as the list has it. */
  filters?: { text: string; options: FilterOptions }[];
  formerAddresses?: string[];
  /** The least time between two requests, in seconds. */
  interval?: number;
  tags?: string[];
  /** By the user's word. */
  isPrivate?: boolean;
  /** Why it cannot be fetched. */
  fault?: string;
}

const CREDENTIALS = /^([a-z][a-z\d+.-]*:[/\\]+)?[^/?#]*@/i;

/** The credentials of an address, as a header has them (RFC 7617). A `%` that begins no escape stands for itself. */
export function basicAuthorizationOf({ username, password }: URL): string | undefined {
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return username || password ? `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}` : undefined;
}

export function subscriptionTo(given: string, name?: string): Subscription {
  // These schemes only tell a browser to open a feed reader.
  const written = given
    .trim()
    .replace(/^(?:feed|itpc|pcast|podcast):(?:\/\/)?(https?:)?(?:\/\/)?/i, (_, scheme) => `${scheme ?? 'http:'}//`);
  if (!isWebAddress(written) || !URL.canParse(written)) {
    // A password may hold any character, so in what cannot be parsed all up to the last "@" may be one.
    return { address: written.replace(/^([a-z]+:\/\/)?.*@/is, '$1'), fault: 'this is not an http or https address' };
  }
  const address = asIri(written.replace(CREDENTIALS, '$1'));
  const authorization = basicAuthorizationOf(new URL(written));
  // Some readers export a feed that has no name under its address.
  const title = name?.trim() && !isWebAddress(name.trim()) ? oneLine(name) : undefined;
  return { address, title, authorization };
}

/** Readable, and safe in a shell. The hash keeps apart the addresses that read alike. */
export function fileNameOf(address: string): string {
  const words = address
    .replace(/^urn:uuid:.*/, 'private')
    .toLowerCase()
    .replace(/^https?:\/\/(www\.)?|[?#].*/gs, '')
    .replace(/[^a-z\d.]+|\.{2,}/g, '-');
  const readable = words.slice(0, 60).replace(/^[.-]+|[.-]+$/g, '') || 'feed';
  return `${readable}-${loadCrypto().createHash('sha256').update(address).digest('hex').slice(0, 10)}.atom`;
}

/** A copy has one of these names, by whether its feed is private. */
export const fileNamesOf = (address: string): string[] => [address, privateIdOf(address)].map(fileNameOf);

const unique = (values: (string | undefined)[]): string[] => [
  ...new Set(values.filter((value) => value !== undefined)),
];

/** One subscription for each address. A reader lists a feed once in each of its folders. */
export function distinct(all: readonly Subscription[], onConflict: (address: string) => void): Subscription[] {
  return Array.from(
    groupBy(all, ({ address }) => address),
    ([address, same]) => {
      const firstWith = <Key extends keyof Subscription>(key: Key): Subscription[Key] | undefined =>
        same.find((each) => each[key])?.[key];
      const accounts = same.map(({ authorization, headers }) =>
        (authorization ?? headers) ? JSON.stringify([authorization, headers]) : undefined,
      );
      const filters = same.map((each) => each.filters?.map(({ text }) => text).join('\n'));
      if (unique(accounts).length > 1 || unique(filters).length > 1) onConflict(address);
      return {
        address,
        title: firstWith('title'),
        fault: firstWith('fault'),
        isPrivate: firstWith('isPrivate') ?? same.find(({ isPrivate }) => isPrivate === false)?.isPrivate,
        interval: firstWith('interval'),
        authorization: firstWith('authorization'),
        headers: firstWith('headers'),
        filters: firstWith('filters'),
        tags: unique(same.flatMap(({ tags }) => tags)),
        formerAddresses: unique(same.flatMap(({ formerAddresses }) => formerAddresses)),
      };
    },
  );
}
