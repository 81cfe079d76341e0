import type { Warn } from '../base/diagnostics.js';
import { listMarkOf, marked, withOwnElements } from '../model/marks.js';
import { concealedFeed, concealedItem, privateIdOf, secretsOf } from '../model/privacy/conceal.js';
import { masked, tokensIn } from '../model/privacy/tokens.js';
import type { AtomRecord, Feed } from '../model/records.js';
import { isItem } from '../model/records.js';
import { verdictElement } from '../model/subscribed.js';
import type { FeedState } from './state.js';
import type { Subscription } from './subscription.js';

const PUBLIC_HEADER = /^(accept.*|user-agent|from|referer|cache-control)$/;
/** A shorter word of a header may stand in a link by chance. */
const SHORTEST_SECRET = 12;

export interface PrivacyOptions {
  folder: string | undefined;
  headers: Record<string, string>;
  warn: Warn;
}

/** Decides whether a feed is private, now that its home page is known, and says so the first time that it is. */
export function judged(
  subscription: Subscription,
  state: FeedState,
  { folder, headers, warn }: PrivacyOptions,
  homePage: string | undefined,
): Privacy {
  const privacy = new Privacy(subscription, state, headers, homePage);
  if (folder !== undefined && privacy.reason && !subscription.isPrivate && !state.isPrivate) {
    const message = `taken for private, as ${privacy.reason}; its address and files are not published, unless the list says "private: no"`;
    warn({ code: 'private-feed', message, file: privacy.shown() });
  }
  state.hasToken ??= privacy.hasToken;
  state.isPrivate = Boolean(privacy.reason) || undefined;
  return privacy;
}

/** Whether a subscription is private, and what follows from that for its copy and for messages. */
export class Privacy {
  /** Why it is private. Undefined if it is public. */
  readonly reason: string | undefined;
  readonly #sent: string[];

  /** `state` has what was decided when the feed was first met. Until then `homePage` is needed for that. */
  constructor(
    private readonly subscription: Subscription,
    private readonly state: FeedState,
    headers: Record<string, string> = {},
    private readonly homePage?: string,
  ) {
    const { isPrivate, authorization, address } = subscription;
    const own = Object.entries(headers).flatMap(([name, value]) => (PUBLIC_HEADER.test(name) ? [] : value));
    this.#sent = [...own, ...Object.values(subscription.headers ?? {})];
    const reasons = [
      isPrivate && 'the list says so',
      authorization && 'it has a password',
      this.#sent.length > 0 && 'it is asked for with a header of yours',
      (state.hasToken ?? this.hasToken) && 'its address seems to hold a token',
    ];
    this.reason =
      isPrivate === false || !address ? undefined : reasons.find((reason): reason is string => Boolean(reason));
  }

  get hasToken(): boolean {
    return tokensIn(this.subscription.address, this.homePage).length > 0;
  }

  /** The id of its copy, from which that has its name. */
  get id(): string {
    return this.reason ? privateIdOf(this.subscription.address) : this.subscription.address;
  }

  /** Any of the feed's addresses as it may be shown. */
  shown(address = this.subscription.address): string {
    const isDeclared = Boolean(this.subscription.isPrivate);
    const tokens = this.reason ? tokensIn(address, this.homePage, isDeclared) : [];
    return tokens.length > 0 || isDeclared ? masked(address, tokens) : address;
  }

  /** A message, which may name any of the feed's addresses. */
  maskedIn(message: string): string {
    return message.replace(/https?:\/\/[^\s",]+/g, (address) => this.shown(address));
  }

  /** Gives a record as the copy is to have it. `head` is the copy's, as it would be if the feed were public. */
  concealerFor(head: Feed): <Kind extends AtomRecord>(record: Kind) => Kind {
    const { location, finalAddress } = this.state;
    const formerIds = listMarkOf(head, 'was').map((former) =>
      this.reason || tokensIn(former, head.url).length > 0 ? privateIdOf(former) : former,
    );
    const own = formerIds.length > 0 ? marked(head, 'was', formerIds.join(' ')) : head;
    const found = this.reason && secretsOf(head, [location, finalAddress], true);
    if (!found) {
      const settled = secretsOf(head) ? withOwnElements(own, [verdictElement('no')]) : own;
      return (record) => (isItem(record) ? record : (settled as typeof record));
    }
    const words = this.#sent
      .flatMap((value) => value.split(/[\s;=,]+/))
      .filter(({ length }) => length >= SHORTEST_SECRET);
    // With a password or a header, a plain part of the address is not the secret.
    const shaped = this.subscription.isPrivate
      ? found.tokens
      : found.addresses.flatMap((address) => tokensIn(address, head.url));
    const secrets = { ...found, tokens: [...shaped, ...words] };
    return (record) => (isItem(record) ? concealedItem(record, secrets) : concealedFeed(own, secrets)) as typeof record;
  }
}
