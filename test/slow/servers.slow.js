import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { item, posts, rss } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { NO_PROXIES, rawSite, site } from '../support/server.js';

const BODY = posts(1);
const LENGTH = `Content-Length: ${BODY.length}`;
const reply = (headers, body = BODY) =>
  Buffer.concat([Buffer.from(['HTTP/1.1 200 OK', ...headers, '', ''].join('\r\n')), Buffer.from(body)]);
const chunked = `${BODY.length.toString(16)}\r\n${BODY}\r\n0\r\n\r\n`;

async function fetchRaw(t, replies) {
  const url = await rawSite(t, (path, socket) => socket.end(replies[path.slice(1)]));
  const shop = fetchShop(t);
  return {
    ...(await shop.fetch(
      Object.keys(replies)
        .map((name) => url(`/${name}`))
        .join(' '),
    )),
    shop,
  };
}

t.test('replies that bend HTTP are read', async (t) => {
  const replies = {
    continued: `HTTP/1.1 100 Continue\r\n\r\n${reply([LENGTH])}`,
    large: reply([`X-A: ${'a'.repeat(100_000)}`]),
    folded: reply(['X-A: b', '\tc']),
    lineFeeds: `HTTP/1.0 200 OK\nX-A: b\n\n${BODY}`,
    twice: reply([LENGTH, LENGTH]),
    both: reply(['Content-Length: 3', 'Transfer-Encoding: chunked'], chunked),
    bare: reply(['Content-Encoding: deflate'], deflateRawSync(BODY)),
    wrapped: reply(['Content-Encoding: deflate'], deflateSync(BODY)),
    trailing: reply(['Content-Encoding: gzip'], Buffer.concat([gzipSync(BODY), Buffer.from('\n<!-- cached -->')])),
  };
  const { status, err, shop } = await fetchRaw(t, replies);
  t.same([status, err, await shop.titles()], [0, '', Object.keys(replies).map(() => '1')]);
});

t.test('a reply that is cut off fails, even where what has come is a feed', async (t) => {
  const replies = {
    length: reply([`Content-Length: ${BODY.length + 1}`]),
    twice: reply([LENGTH, `Content-Length: ${BODY.length + 1}`]),
    chunks: reply(['Transfer-Encoding: chunked'], chunked.slice(0, -5)),
    gzip: reply(['Content-Encoding: gzip'], gzipSync(BODY).subarray(0, -4)),
    head: reply([`X-A: ${'a'.repeat(400_000)}`]),
  };
  const { status, err, shop } = await fetchRaw(t, replies);
  t.same([status, err.trim().split('\n').length, shop.names()], [1, 5, []]);
});

t.test('a kept connection that the server closes is asked once more', async (t) => {
  const used = new Set();
  const url = await rawSite(t, (_, socket) =>
    used.has(socket) ? socket.end() : used.add(socket) && socket.write(reply([LENGTH])),
  );
  t.match(await fetchShop(t).fetch(`--per-host 1 ${[1, 2, 3, 4].map((n) => url(`/${n}`)).join(' ')}`), {
    status: 0,
    err: /^$/,
  });
});

t.test('a charset that the bytes refute gives way', async (t) => {
  const declaring = (name, title) => `<?xml version="1.0" encoding="${name}"?>${rss(item(title))}`;
  for (const [label, body, title] of [
    ['utf-8', Buffer.from(declaring('windows-1251', '\xE4\xE0'), 'latin1'), 'да'],
    ['iso-8859-1', rss(item('Marché')), 'Marché'],
    ['us-ascii', declaring('windows-1252', 'Marché'), 'Marché'],
    ['iso-8859-1', Buffer.from(declaring('utf-8', 'Marché'), 'latin1'), 'Marché'],
    ['utf-16', rss(item('Marché')), 'Marché'],
    ['no-such', rss(item('Marché')), 'Marché'],
    ['', Buffer.from(rss(item('Marché')), 'latin1'), 'Marché'],
  ]) {
    const web = await site(t, { '/': [200, { 'content-type': `text/xml; charset=${label}` }, body] });
    const shop = fetchShop(t);
    t.notMatch((await shop.fetch(web.url('/'))).err, /--encoding/);
    t.same(await shop.titles(), [title], label);
  }
});

t.test('a cookie lasts through redirects, on its own host', async (t) => {
  const other = await site(t, { '/': posts(1) });
  const away = other.url('/').replace('127.0.0.1', 'localhost');
  const web = await site(t, {
    '/': ({ headers }, response) =>
      response.writeHead(302, { location: headers.cookie === 'a=b' ? away : '/gate' }).end(),
    '/gate': [302, { location: '/', 'set-cookie': 'a=b; Path=/; HttpOnly' }],
  });
  t.match(await fetchShop(t).fetch(web.url('/')), { status: 0 });
  t.same(
    other.requests.map(({ cookie }) => cookie),
    [undefined],
  );
});

t.test('more copies can be renamed than files can be open', async (t) => {
  const paths = Array.from({ length: 300 }, (_, n) => `/${n}`);
  const web = await site(t, Object.fromEntries(paths.map((path) => [path, posts(1)])));
  const listWith = (name) => paths.map((path) => `${web.url(path)} ${name}`).join('\n');
  const shop = fetchShop(t, { old: listWith('Old'), new: listWith('New') });
  await shop.fetch('--list old');
  const renaming = await shop.sh('ulimit -n 64; atom-fetch --dir feeds --list new', { env: NO_PROXIES });
  t.same([renaming.status, renaming.err], [0, '']);
  t.match(shop.copy(299), '<title>New</title>');
});

t.test('a 429 holds its host, and the feeds that were held go first next time', async (t) => {
  const web = await site(t, { '/a': posts(1), '/b': [429], '/c': posts(3) });
  const shop = fetchShop(t, { list: ['/a', '/b', '/c'].map(web.url).join('\n') });
  t.match(await shop.fetch('--per-host 1 --list list'), { status: 3, err: /429/ });
  t.same(web.paths(), ['/a', '/b']);
  await shop.fetch('--per-host 1 --list list', 3600);
  t.same(web.paths(), ['/c', '/a', '/b']);
});

t.test('--force sends no validators, and --grace hides no address that has never worked', async (t) => {
  const web = await site(t, { '/': [200, { etag: '"1"' }, posts(1)] });
  const shop = fetchShop(t);
  for (const flag of ['', '', '--force']) await shop.fetch(`${flag} ${web.url('/')}`);
  t.same(
    web.requests.map((request) => request['if-none-match']),
    [undefined, '"1"', undefined],
  );
  t.match(await shop.fetch(`--grace 2d ${web.url('/typo')}`), { status: 1, err: /404/ });
});

t.test('a remembered redirect that fails goes back to the subscribed address', async (t) => {
  for (const failure of [[403], [500], [410], 'not a feed']) {
    const web = await site(t, { '/': [301, { location: '/new' }], '/new': posts(1) });
    const shop = fetchShop(t);
    await shop.fetch(web.url('/'));
    Object.assign(web.routes, { '/': posts(2), '/new': failure });
    t.match(await shop.fetch(web.url('/')), { status: 0 });
    t.same(await shop.titles(), ['2']);
  }
});

t.test('itunes:new-feed-url is followed and remembered, if a feed is there', async (t) => {
  const movedTo = (path, title) => rss(item(title), `<itunes:new-feed-url>${web.url(path)}</itunes:new-feed-url>`);
  const web = await site(t);
  const shop = fetchShop(t);
  web.routes['/old'] = movedTo('/new', 'stale');
  t.match(await shop.fetch(web.url('/old')), { status: 0, err: /has moved to .*\/new, which fails/ });
  web.routes['/new'] = movedTo('/new', 'fresh');
  await shop.fetch(web.url('/old'));
  web.paths();
  await shop.fetch(web.url('/old'));
  t.same([web.paths(), await shop.titles()], [['/new'], ['fresh']]);
  web.routes['/new'] = [500];
  t.match(await shop.fetch(web.url('/old')), { status: 1 });
  t.same(await shop.titles(), ['fresh'], 'the stale feed does not replace the copy');
});

t.test('discovery honours the base, and passes over comments and links that fail', async (t) => {
  const link = (href, title = '') =>
    `<link rel="alternate" type="application/rss+xml" title="${title}" href="${href}">`;
  const web = await site(t, {
    '/blog/': `<!doctype html><base href="/x/">${link('c', 'Comments Feed')}${link('dead')}${link('page')}${link('posts')}`,
    '/x/c': posts(1),
    '/x/page': '<!doctype html><p>',
    '/x/posts': posts(2),
  });
  const shop = fetchShop(t);
  t.match(await shop.fetch(web.url('/blog/')), { status: 0 });
  t.same(await shop.titles(), ['2']);
});

t.test("a redirect's token lands in no copy", async (t) => {
  const web = await site(t, { '/': [301, { location: '/signed?token=sesame' }] });
  web.routes['/signed?token=sesame'] = rss(
    item('1', { link: '#one', extra: '<description>&lt;a href=""&gt;x&lt;/a&gt;</description>' }),
    `<image><url></url></image><a:link rel="self" href="${web.url('/signed?token=sesame')}"/>`,
  );
  const shop = fetchShop(t);
  await shop.fetch(web.url('/'));
  t.notMatch(shop.copy(), /sesame/);
});

t.test("no_proxy takes ranges, and a proxy's password may have a percent sign", async (t) => {
  const web = await site(t, { '/': posts(1) });
  const proxy = await site(t, { [web.url('/')]: posts(2) });
  const http_proxy = proxy.origin.replace('//', '//me:100%@');
  for (const [no_proxy, title] of [
    ['a.example, 127.0.0.0/8', '1'],
    ['127.1.0.0/16', '2'],
  ]) {
    const shop = fetchShop(t);
    t.match(await shop.fetch(web.url('/'), 0, { http_proxy, no_proxy }), { status: 0 });
    t.same(await shop.titles(), [title], no_proxy);
  }
  t.same(
    proxy.requests.map((request) => request['proxy-authorization']),
    [`Basic ${btoa('me:100%')}`],
  );
});
