import { BlockList, isIP } from 'node:net';
import { usageError } from '../base/diagnostics.js';
import { isWebAddress } from '../base/html/addresses.js';

function variable(...names: string[]): [name: string, value: string] {
  const name = names.flatMap((lower) => [lower, lower.toUpperCase()]).find((candidate) => process.env[candidate]) ?? '';
  return [name, process.env[name] ?? ''];
}

/** The first of these variables that is set, with the scheme that curl lets one leave out. */
function proxyFrom(...names: string[]): URL | undefined {
  const [name, value] = variable(...names);
  if (value === '') return undefined;
  const proxy = value.includes('://') ? value : `http://${value}`;
  if (isWebAddress(proxy) && URL.canParse(proxy)) return new URL(proxy);
  throw usageError(`${name} must be the address of an http or https proxy`);
}

const withoutBrackets = (host: string): string => host.replace(/[[\]]/g, '');

/** One item of no_proxy: `*`, a name with all below it, an IP address or a range of them, perhaps with a port. */
function matcherOf(item: string): (host: string, port: string) => boolean {
  const [, written = item, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(item) ?? [];
  const [name = '', bits] = withoutBrackets(written).split('/');
  const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
  const size = isIP(name) === 6 ? 128 : 32;
  const range = new BlockList();
  if (isIP(name) && /^\d*$/.test(bits ?? '') && Number(bits || size) <= size)
    range.addSubnet(name, Number(bits || size), familyOf(name));
  const domain = name.replace(/^\*?\.|\.$/g, '');
  return (host, port) =>
    (onlyPort ?? port) === port &&
    (name === '*' || (isIP(host) ? range.check(host, familyOf(host)) : `.${host}`.endsWith(`.${domain}`)));
}

/** Gives the proxy for an address, by the variables that curl reads. */
export function proxiesFromEnvironment(): (url: URL) => URL | undefined {
  const http = proxyFrom('http_proxy', 'all_proxy');
  const https = proxyFrom('https_proxy', 'all_proxy') ?? http;
  const exceptions = variable('no_proxy')[1]
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(matcherOf);
  return ({ protocol, hostname, port }) => {
    const [proxy, usualPort] = protocol === 'https:' ? [https, '443'] : [http, '80'];
    const host = withoutBrackets(hostname).replace(/\.$/, '');
    return proxy && !exceptions.some((matches) => matches(host, port || usualPort)) ? proxy : undefined;
  };
}
