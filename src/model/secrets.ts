import { Recent } from '../base/recent.js';
import { detached } from '../base/xml/characters.js';
import { uuidFrom } from './ids.js';
import { selfOf } from './links.js';
import { type AtomRecord, type Feed, isItem, type Source } from './records.js';
import { fetchedAddressOf } from './subscribed.js';

// A private feed has its secret in its address, and nothing marks it as one. These are the shapes that secrets have.

const SECRET_NAME =
  /token|secret|passw|auth(?!or)|credential|signature|session|key$|^(pass|pwd?|sig|sid|jwt|code|hash)$/i;
/** Too long and too mixed for a word, a date or a slug. A UUID counts. */
const RANDOM_TEXT = /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{16,}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/i;
/** These name a public channel, however random their values look. */
const PUBLIC_NAME = /^(channel|playlist)_id$/;
/** A shorter value, such as `key=1`, may stand in any text by chance. */
const SHORTEST_SECRET = 6;

/** The texts that give the secrets of an address away, wherever they stand. */
function secretsIn(address: string): string[] {
  if (!/^https?:/i.test(address) || !URL.canParse(address)) return [];
  const { host, username, password, pathname, search } = new URL(address);
  const pairs = search
    .slice(1)
    .split('&')
    .flatMap((pair) => {
      const [, name = '', value = ''] = /^(?:([^=]*)=)?(.*)$/.exec(pair) ?? [];
      const isSecret = SECRET_NAME.test(name) || (RANDOM_TEXT.test(value) && !PUBLIC_NAME.test(name));
      return isSecret && value ? [value.length < SHORTEST_SECRET ? pair : value] : [];
    });
  const random = RANDOM_TEXT.exec(pathname);
  // Public podcasts have such paths too, and the same text in the addresses of their files on another host.
  const path = random ? [host + pathname.slice(0, random.index + random[0].length)] : [];
  const named = /\/(?:private|token|key|auth)\/([^/.]{8,})/i.exec(pathname)?.slice(1) ?? [];
  return [...(username ? [`${username}${password && `:${password}`}@`] : []), ...pairs, ...path, ...named];
}

/** The posts of a planet come from all its feeds in turn. */
const recentSecrets = new Recent<string, string[]>(30_000);

/** Whether an address seems to hold a token or a password. */
export const hasSecret = (address: string): boolean => secretsIn(address).length > 0;

const addressesOf = (source: Source | undefined): (string | undefined)[] =>
  source ? [...new Set([source.id, selfOf(source.links), fetchedAddressOf(source)])] : [];

/** For what others will read: the record with no private address of its own feed, and none of the secrets in those. */
export function withoutSecrets<Kind extends AtomRecord | Source>(record: Kind, feed?: Feed): Kind {
  const item = 'kind' in record && isItem(record) ? record : undefined;
  const addresses = item ? [...addressesOf(item.source), ...addressesOf(feed)] : addressesOf(record as Source);
  const secrets = addresses.flatMap((address = '') => recentSecrets.get(detached(address), secretsIn));
  if (secrets.length === 0) return record;
  const isPrivate = (text: unknown): boolean => typeof text === 'string' && addresses.includes(text) && hasSecret(text);
  const isTelling = (text: string): boolean => secrets.some((secret) => text.includes(secret));
  const cleaned = (key: string, value: unknown): unknown => {
    if (key === 'links' && Array.isArray(value)) return value.filter(({ href }) => href !== '');
    if (typeof value !== 'string' || !isTelling(value)) return value;
    if (key === 'id' || key === 'ref') return uuidFrom('private', value);
    if (isPrivate(value)) return '';
    return secrets.reduce(
      (text, secret) =>
        text.replaceAll(secret, secret.endsWith('@') ? '' : secret.includes('/') ? 'hidden.invalid' : 'hidden'),
      value,
    );
  };
  return JSON.parse(JSON.stringify(record), cleaned);
}
