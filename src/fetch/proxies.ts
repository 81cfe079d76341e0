import { BlockList, isIP } from 'node:net';
import { AtompipeError } from '../base/diagnostics.js';
import { isWebAddress } from '../base/html/addresses.js';

/** As curl does, it passes over HTTP_PROXY, which a web server sets from a request's Proxy header. */
function variable(...names: string[]): [name: string, value: string] {
  const spellings = names.flatMap((lower) => (lower === 'http_proxy' ? lower : [lower, lower.toUpperCase()]));
  const name = spellings.find((candidate) => process.env[candidate]) ?? '';
  return [name, process.env[name] ?? ''];
}

/** curl's, for an http proxy. */
const USUAL_PORT = '1080';

/** The first of these variables that is set, with the scheme and port that curl lets one leave out. */
function proxyFrom(...names: string[]): URL | undefined {
  const [name, value] = variable(...names);
  if (value === '') return undefined;
  const written = value.includes('://') ? value : `http://${value}`;
  if (!isWebAddress(written) || !URL.canParse(written))
    throw new AtompipeError('proxy', `${name} must be the address of an http or https proxy`);
  const proxy = new URL(written);
  if (proxy.protocol === 'http:' && !/:\d+(\/.*)?$/s.test(written.replace(/.*@/s, ''))) proxy.port = USUAL_PORT;
  return proxy;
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
  const exceptions = variable('no_proxy')[1]
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(matcherOf);
  return ({ protocol, hostname, port }) => {
    const [name, usualPort] = protocol === 'https:' ? ['https_proxy', '443'] : ['http_proxy', '80'];
    const host = withoutBrackets(hostname).replace(/\.$/, '');
    return exceptions.some((matches) => matches(host, port || usualPort)) ? undefined : proxyFrom(name, 'all_proxy');
  };
}
