import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { item, posts, rss } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { titlesIn } from '../support/library.js';
import { site } from '../support/server.js';

const HOUR = 3600;
const page = (href) =>
  `<!doctype html><html><head><link rel="alternate" type="application/rss+xml" href="${href}"></head><body>x</body></html>`;

t.test('validators go back byte for byte, and only those of a good copy that is still there', async (t) => {
  const validators = { etag: 'W/"\xE9 x"', 'last-modified': 'Thursday, 01-Jan-26 00:00:00 GMT' };
  const web = await site(t, { '/': [200, validators, Buffer.from(posts(1))] });
  const shop = fetchShop(t);
  const sent = async (route) => {
    web.routes['/'] = route;
    const { status } = await shop.fetch(web.url('/'));
    return [status, web.requests.at(-1)['if-none-match'], web.requests.at(-1)['if-modified-since']];
  };
  await shop.fetch(web.url('/'));
  t.match(web.requests[0], { 'user-agent': /^atompipe\/\d/, 'accept-encoding': 'gzip, br' });
  t.same(await sent([200, { etag: '"bad"' }, posts(2).slice(0, -9)]), [1, ...Object.values(validators)]);
  t.same(await sent([304]), [0, ...Object.values(validators)]);
  rmSync(shop.path(`feeds/${shop.names()[0]}`));
  t.same(await sent([304]), [1, undefined, undefined]);
});

t.test('max-age and Retry-After are waited for, up to their caps; 410 is said once', async (t) => {
  for (const [route, quiet, due] of [
    [[200, { 'cache-control': 'public, max-age=600', age: '100' }, posts(1)], 499, 500],
    [[200, { 'cache-control': 'max-age=99999999' }, posts(1)], 6 * HOUR - 1, 6 * HOUR],
    [[429, { 'retry-after': '99999999' }], 24 * HOUR - 1, 24 * HOUR],
    [[503, { 'retry-after': 'Thu, 01 Jan 2026 01:00:00 GMT' }], HOUR - 1, HOUR],
    [[410], 999 * HOUR],
  ]) {
    const web = await site(t, { '/': route });
    const shop = fetchShop(t);
    await shop.fetch(web.url('/'));
    t.match(await shop.fetch(web.url('/'), quiet), { status: 0, err: /^$/ });
    t.equal(web.paths().length, 1);
    if (due) await shop.fetch(web.url('/'), due);
    await shop.fetch(`--force ${web.url('/')}`, due ?? quiet);
    t.equal(web.paths().length, due ? 2 : 1);
  }
});

t.test('permanent redirects and announced feeds are remembered, temporary redirects not', async (t) => {
  const web = await site(t, {
    '/1': [301, { location: '/2' }],
    '/2': [307, { location: '/3' }],
    '/3': [308, { location: '/f' }],
    '/f': posts(1),
    '/home': [302, { location: '/page/' }],
    '/page/': page('../f'),
  });
  for (const [path, first, second] of [
    ['/1', '/1 /2 /3 /f', '/2 /3 /f'],
    ['/home', '/home /page/ /f', '/f'],
  ]) {
    const shop = fetchShop(t);
    for (const wanted of [first, second]) {
      await shop.fetch(web.url(path));
      t.equal(web.paths().join(' '), wanted);
    }
    t.equal((await shop.records())[0].id, web.url(path));
  }
});

t.test('a feed that fails costs no other feed and no good copy', async (t) => {
  const long = rss(item('x', { extra: `<description>${'a'.repeat(300_000)}</description>` }));
  const failures = {
    '/slow': [(_, response) => response.write('<rss>'), /no whole reply within 2 seconds/],
    '/endless': [
      async (_, response) => {
        for (response.write('<rss><channel>'); !response.destroyed; await sleep(1))
          response.write(item('x'.repeat(20_000)));
      },
      /over the limit of 204800 bytes/,
    ],
    '/bomb': [[200, { 'content-encoding': 'gzip' }, gzipSync(gzipSync(long))], /over the limit/],
    '/cut': [
      (_, response) => response.writeHead(200, { 'content-length': 9999 }).write(posts(2), () => response.destroy()),
      /cut off/,
    ],
    '/cut-gzip': [[200, { 'content-encoding': 'gzip' }, gzipSync(posts(2)).subarray(0, -4)], /cut off/],
    '/page': [page('/gzip'), /HTML page/],
    '/json': ['{"error":"\u009b"}', /server's error/],
    '/empty': ['', /empty/],
    '/loop': [[302, { location: '/loop' }], /more than 10 redirects/],
    '/file': [[302, { location: 'file:///nothing' }], /not http or https/],
  };
  const good = {
    '/gzip': [200, { 'content-encoding': 'gzip' }, gzipSync(posts(2))],
    '/br': [200, { 'content-encoding': 'br' }, brotliCompressSync(posts(2))],
  };
  const paths = Object.keys({ ...failures, ...good }).sort();
  const web = await site(t, Object.fromEntries(paths.map((path) => [path, posts(1)])));
  const shop = fetchShop(t, { list: paths.map(web.url).join('\n') });
  await shop.fetch('--list list');
  Object.assign(web.routes, good, ...Object.entries(failures).map(([path, [route]]) => ({ [path]: route })));
  const { status, err } = await shop.fetch(
    '--list list --timeout 2 --max-size 200K --per-host 16 ftp://user:secret@nowhere.invalid/',
  );
  t.equal(status, 3);
  for (const [path, [, message]] of Object.entries(failures))
    t.match(
      err.split('\n').find((line) => line.includes(`${path}:`)),
      message,
      path,
    );
  t.match(err, 'ftp://nowhere.invalid/: this is not an http or https address');
  const titles = await Promise.all(paths.map(async (_, index) => titlesIn(await shop.records(index)).join()));
  t.same(titles.sort().join(''), '111111111122');
});

t.test('--jobs and --per-host bound the requests', async (t) => {
  const [open, most] = [{ all: 0 }, {}];
  const counted = async ({ headers: { host } }, response) => {
    for (const key of ['all', host]) {
      open[key] = (open[key] ?? 0) + 1;
      most[key] = Math.max(most[key] ?? 0, open[key]);
    }
    await sleep(100);
    for (const key of ['all', host]) open[key]--;
    response.end(posts(1));
  };
  const paths = ['/1', '/2', '/3', '/4'];
  const sites = await Promise.all(
    [1, 2, 3].map(() => site(t, Object.fromEntries(paths.map((path) => [path, counted])))),
  );
  t.equal((await fetchShop(t).fetch(`--jobs 5 ${sites.flatMap((web) => paths.map(web.url)).join(' ')}`)).status, 0);
  const { all, ...hosts } = most;
  t.same([all, Math.max(...Object.values(hosts))], [5, 2]);
});

t.test('credentials and headers go to the subscribed origin alone, and into no file or message', async (t) => {
  const other = await site(t, { '/': posts(1) });
  const web = await site(t, { '/': [301, { location: other.url('/') }] });
  const shop = fetchShop(t);
  const line = `-H "X-Token: secret" ${['/', '/missing'].map((path) => web.url(path).replace('//', '//me:secret%40@')).join(' ')}`;
  const { err } = await shop.fetch(line);
  await shop.fetch(line);
  const secretsOf = ({ requests }) => [
    ...new Set(requests.map((request) => `${request.authorization} ${request['x-token']}`)),
  ];
  t.same([secretsOf(web), secretsOf(other)], [[`Basic ${btoa('me:secret@')} secret`], ['undefined undefined']]);
  t.notMatch(err + shop.names() + shop.copy() + shop.read('feeds/.atom-fetch.json'), /secret|me:/);
});

t.test('proxies come from the environment', async (t) => {
  const web = await site(t, { '/': posts(1) });
  const proxy = await site(t, { [web.url('/')]: posts(2) });
  const shop = fetchShop(t);
  for (const [env, title] of [
    [{ http_proxy: proxy.origin.slice(7) }, '2'],
    [{ HTTP_PROXY: proxy.origin, no_proxy: '127.0.0.1' }, '1'],
  ]) {
    await shop.fetch(web.url('/'), 0, env);
    t.same(titlesIn(await shop.records()), [title]);
  }
});
