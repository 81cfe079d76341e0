import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { BlockList, isIP, type LookupFunction } from 'node:net';

/** RFC 6890: loopback, private, link-local, shared, multicast and reserved ranges. */
const LOCAL_V4 =
  '0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 224.0.0.0/3';
const LOCAL_V6 = '::/96 64:ff9b:1::/48 2002::/16 fc00::/7 fe80::/9 ff00::/8';

const LOCAL = new BlockList();
for (const range of `${LOCAL_V4} ${LOCAL_V6}`.split(' ')) {
  const [network = '', bits] = range.split('/');
  const isV4 = isIP(network) === 4;
  LOCAL.addSubnet(network, Number(bits), isV4 ? 'ipv4' : 'ipv6');
  // The same behind NAT64. BlockList itself knows the form ::ffff:a.b.c.d.
  if (isV4) LOCAL.addSubnet(`64:ff9b::${network}`, 96 + Number(bits), 'ipv6');
}

const isLocal = ({ address, family }: LookupAddress): boolean => LOCAL.check(address, family === 6 ? 'ipv6' : 'ipv4');

type Resolve = (host: string) => Promise<LookupAddress[]>;

/** Keeps the public web from leading to the user's own network. */
export class PrivateNetworkGuard {
  /** One answer for each name and run, so that a name cannot be one thing for the check and another for the connection. */
  readonly #answers = new Map<string, Promise<LookupAddress[]>>();

  constructor(private readonly resolve: Resolve = (host) => lookup(host, { all: true })) {}

  /** For the connections. */
  readonly lookup: LookupFunction = (host, { all }, done) => {
    this.#addressesOf(host).then(
      (addresses) => (all ? done(null, addresses) : done(null, addresses[0]?.address ?? '', addresses[0]?.family)),
      (error) => done(error, []),
    );
  };

  /** Whether a reply from `from` may send us on to `to`. Only what is wholly local may lead to what is local at all. */
  async allows(from: URL, to: URL): Promise<boolean> {
    if (from.hostname === to.hostname) return true;
    // A name that only a proxy can resolve counts as public.
    const [source = [], target = []] = await Promise.all(
      [from, to].map(({ hostname }) => this.#addressesOf(hostname).catch(() => [])),
    );
    return !target.some(isLocal) || (source.length > 0 && source.every(isLocal));
  }

  #addressesOf(hostname: string): Promise<LookupAddress[]> {
    const host = hostname.replace(/^\[|\]$/g, '');
    if (isIP(host)) return Promise.resolve([{ address: host, family: isIP(host) }]);
    // RFC 6761 section 6.3.
    const answer =
      this.#answers.get(host) ?? this.resolve(/\.localhost\.?$|^localhost\.$/.test(host) ? 'localhost' : host);
    this.#answers.set(host, answer);
    return answer;
  }
}
