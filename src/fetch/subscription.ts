import { isWebAddress } from '../html/addresses.js';
import { loadCrypto } from '../lazy.js';
import { asIri } from '../model/iri.js';
import { oneLine } from '../model/plain-text.js';

/** A feed that the user has asked for. */
export interface Subscription {
  /** As it was given, less any credentials. It is the feed's origin, and the only form that is shown or stored. */
  address: string;
  title?: string;
  /** The `Authorization` header that its credentials make. */
  authorization?: string;
  /** Why it cannot be fetched. */
  fault?: string;
}

const CREDENTIALS = /^([a-z][a-z\d+.-]*:[/\\]+)?[^/?#]*@/i;

function percentDecoded(text: string): Buffer {
  return Buffer.from(
    text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}

export function subscriptionTo(given: string, name?: string): Subscription {
  const written = given.trim();
  if (!isWebAddress(written) || !URL.canParse(written)) {
    // A password may hold any character, so in what cannot be parsed all up to the last "@" may be one.
    return { address: written.replace(/^([a-z]+:\/\/)?.*@/is, '$1'), fault: 'this is not an http or https address' };
  }
  const address = asIri(written.replace(CREDENTIALS, '$1'));
  const { username, password } = new URL(written);
  const authorization =
    username || password ? `Basic ${percentDecoded(`${username}:${password}`).toString('base64')}` : undefined;
  // Some readers export a feed that has no name under its address.
  const title = name?.trim() && !isWebAddress(name.trim()) ? oneLine(name) : undefined;
  return { address, title, authorization };
}

/** Readable, and safe in a shell. The hash keeps apart the addresses that read alike. */
export function fileNameOf(address: string): string {
  const words = address
    .toLowerCase()
    .replace(/^https?:\/\/(www\.)?|[?#].*/gs, '')
    .replace(/[^a-z\d.]+|\.{2,}/g, '-');
  const readable = words.slice(0, 60).replace(/^[.-]+|[.-]+$/g, '') || 'feed';
  return `${readable}-${loadCrypto().createHash('sha256').update(address).digest('hex').slice(0, 10)}.atom`;
}
