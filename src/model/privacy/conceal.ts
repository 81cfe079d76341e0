import { digestOf } from '../../base/digest.js';
import { isWebAddress } from '../../base/html/addresses.js';
import { isObject } from '../../base/json.js';
import { Recent } from '../../base/recent.js';
import { detached } from '../../base/xml/characters.js';
import { isMergedFeed } from '../derived.js';
import { edited } from '../edit.js';
import { scopeOf } from '../identity/labels.js';
import { feedIdOf, uuidFrom } from '../ids.js';
import { selfOf, urlOf } from '../links.js';
import { listMarkOf, marked } from '../marks.js';
import { OWN_NS, OWN_PREFIX } from '../namespaces.js';
import { isNewAddress } from '../podcast.js';
import { withBinding } from '../prefixes.js';
import type { AtomRecord, Feed, FeedTrailer, Item, Source } from '../records.js';
import { isItem } from '../records.js';
import { isPagingLink } from '../selection.js';
import { ordered } from '../shapes.js';
import { fetchedAddressOf, isAboutAddress, verdictElement, verdictOn } from '../subscribed.js';
import { tokensIn } from './tokens.js';

// Whether a feed is private is decided once, where it enters. Its address is then taken out of its records, and a verdict
// put in, so that no later step has to guess or can leak. A post's links stay, since its owner needs them to work.

/** What is secret about one feed. */
export interface Secrets {
  addresses: readonly string[];
  tokens: readonly string[];
}

/** Stands for a private feed's address. Archives hold these, so this is a format. */
export const privateIdOf = (address: string): string => uuidFrom('private', scopeOf(address));

/** Every entry of a feed asks about the same. */
const recentTokens = new Recent<string, string[]>(30_000);

/** Undefined for a feed that is public, or whose secrets have been taken out. `others` are more addresses that it has. */
export function secretsOf(
  source: Source,
  others: readonly (string | undefined)[] = [],
  isKnownPrivate = false,
): Secrets | undefined {
  if (verdictOn(source) !== undefined && !isKnownPrivate) return undefined;
  const home = urlOf(source.links) ?? '';
  const all = new Set([source.id, selfOf(source.links), fetchedAddressOf(source), ...others]);
  const tokensOf = (address: string): string[] =>
    isKnownPrivate
      ? tokensIn(address, home, true)
      : recentTokens.get(detached(`${address} ${home}`), () => tokensIn(address, home));
  const addresses = [...all].filter(
    (address): address is string => isWebAddress(address) && (isKnownPrivate || tokensOf(address ?? '').length > 0),
  );
  return addresses.length > 0 ? { addresses, tokens: [...new Set(addresses.flatMap(tokensOf))] } : undefined;
}

/** The value less each field, and each item of a list, that has a text which `isSecret`. */
export function without<Value>(value: Value, isSecret: (text: string) => boolean): Value {
  const holds = (part: unknown): boolean =>
    typeof part === 'string'
      ? isSecret(part)
      : isObject(part) || Array.isArray(part)
        ? Object.values(part).some(holds)
        : false;
  const fields = Object.entries(value as object).flatMap(([key, field]) =>
    Array.isArray(field) ? [[key, field.filter((item) => !holds(item))]] : holds(field) ? [] : [[key, field]],
  );
  return Object.fromEntries(fields);
}

export const isTelling = ({ addresses, tokens }: Secrets, text: string): boolean =>
  addresses.includes(text) || tokens.some((token) => text.includes(token));

function concealedSource<Head extends Source>(source: Head, secrets: Secrets, id = source.id): Head {
  const bare = without(source, (text) => isTelling(secrets, text));
  return {
    ...bare,
    id: id !== undefined && isTelling(secrets, id) ? privateIdOf(id) : source.id,
    links: bare.links?.filter((link) => link.rel !== 'self' && link.rel !== 'hub' && !isPagingLink(link)),
    extensions: [
      ...(bare.extensions ?? []).filter((extension) => !isAboutAddress(extension) && !isNewAddress(extension)),
      verdictElement('yes'),
    ],
  };
}

export function concealedFeed<Head extends Feed | FeedTrailer>(feed: Head, secrets: Secrets): Head {
  const head = concealedSource(feed, secrets, feed.kind === 'feed' ? feedIdOf(feed) : feed.id);
  return edited(head, { namespaces: withBinding(feed.namespaces, OWN_PREFIX, OWN_NS) } as Partial<Head>);
}

/** An item that holds a token is marked with that token's length and digest, by which it can be found again. */
export function concealedItem<Kind extends Item>(item: Kind, secrets: Secrets, feed?: Feed): Kind {
  const source = item.source && ordered<Source>('source', concealedSource(item.source, secrets));
  const namespaces = source ? withBinding(item.namespaces, OWN_PREFIX, OWN_NS) : item.namespaces;
  const own = source ? edited(item, { source, namespaces, signedXml: undefined } as Partial<Kind>, feed) : item;
  const text = JSON.stringify(own);
  const held = secrets.tokens
    .filter((token) => text.includes(token))
    .map((token) => `${token.length}:${digestOf(token)}`);
  return held.length > 0 ? marked(own, 'tokens', held.join(' ')) : own;
}

/** The tokens that an item has been marked for. */
export function tokensHeldBy(item: Item): string[] {
  const marks = listMarkOf(item, 'tokens');
  const runs = marks.length > 0 ? [...new Set(JSON.stringify(item).match(/[^\s<>"]+/g))] : [];
  return marks.flatMap((mark) => {
    const [length, digest] = [Number.parseInt(mark, 10), mark.replace(/.*:/, '')];
    for (const run of length > 0 ? runs : [])
      for (let start = 0; start + length <= run.length; start++)
        if (digestOf(run.slice(start, start + length)) === digest) return run.slice(start, start + length);
    return [];
  });
}

/** Takes the secrets out of a stream of records. */
export class Concealer {
  #feed: Feed | undefined;
  #secrets: Secrets | undefined;

  /** `judge` gives the secrets of a feed's head or of an item's source. */
  constructor(private readonly judge: (source: Source) => Secrets | undefined = secretsOf) {}

  nextInput(): void {
    this.#feed = this.#secrets = undefined;
  }

  concealed<Kind extends AtomRecord>(record: Kind): Kind {
    if (!isItem(record)) {
      if (record.kind === 'feed') this.#secrets = this.judge(record);
      const head = this.#secrets ? concealedFeed(record as Feed, this.#secrets) : record;
      if (head.kind === 'feed') this.#feed = head as Feed;
      return head as Kind;
    }
    // A merged feed's own address says nothing of its members.
    const ofFeed = record.standalone || (record.source && isMergedFeed(this.#feed)) ? undefined : this.#secrets;
    const secrets = ofFeed ?? (record.source && this.judge(record.source));
    return secrets ? (concealedItem(record as Item, secrets, this.#feed) as Kind) : record;
  }
}

/** `base` is the address that the input came from, if the user has said. */
export const concealerFor = (base: string | undefined): Concealer =>
  new Concealer((source) => secretsOf(source, 'kind' in source ? [base] : []));
