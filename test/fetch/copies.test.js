import { rmSync, statSync, utimesSync } from 'node:fs';
import t from 'tap';
import { day, entry, feed, item, jsonFeed, posts, rss, source } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { entriesIn, errorsIn, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';
import { jsonLines } from '../support/shell.js';

const DAY = 86400;

t.test('a copy is valid Atom, pinned to its address, with links against the final one', async (t) => {
  const body = feed(
    'a',
    entry('1', day(1), {
      title: '\xC4\xC1',
      extra: `<link rel="via" href="v"/><summary type="html">s</summary>${source('other')}`,
    }),
  );
  const web = await site(t, {
    '/a?x=1&y': [302, { location: 'b/c' }],
    '/b/c': [200, { 'content-type': 'text/xml; charset="KOI8-R"' }, Buffer.from(body, 'latin1')],
  });
  const shop = fetchShop(t);
  const url = web.url('/a?x=1&y');
  t.match(await shop.fetch(`"${url}"`), { status: 0, out: /^$/, err: /^$/ });
  t.match(shop.names().join(), /^127\.0\.0\.1-\d+-a-[\da-f]{10}\.atom$/);
  const [head, first] = await shop.records();
  t.same(
    [head.id, first.source.id, first.title, first.links[1].href, first.summary.base],
    [url, url, 'да', web.url('/b/v'), undefined],
  );
  t.same(await errorsIn(shop.copy()), []);
});

t.test(
  'ids and first-seen dates outlast new links, an edit and a lost state; a new date alone changes nothing',
  async (t) => {
    const items = (text) =>
      item('guid', { guid: '1', extra: `<description>${text}</description>` }) +
      item('bare', { link: 'https://site.example/b' });
    const built = (on) => `<lastBuildDate>${day(on)}</lastBuildDate>`;
    for (const [first, same, moved] of [
      [
        rss(items('a'), built(1)),
        rss(items('a'), built(2)),
        rss(item('new') + items('b')).replace('<link>https://site.', '<link>https://moved.'),
      ],
      [
        jsonFeed([{ id: '1' }, { id: '2' }]),
        jsonFeed([{ id: '1' }, { id: '2' }]),
        jsonFeed([{ id: '3' }, { id: '1', title: 'b' }, { id: '2' }], 'https://moved.example/'),
      ],
    ]) {
      const web = await site(t, { '/': first });
      const shop = fetchShop(t);
      const outline = async () => entriesIn(await shop.records()).map(({ id, updated }) => [id, updated]);
      await shop.fetch(web.url('/'));
      const before = await outline();
      const path = shop.path(`feeds/${shop.names()[0]}`);
      utimesSync(path, 1000, 1000);
      web.routes['/'] = same;
      await shop.fetch(web.url('/'), DAY);
      t.equal(statSync(path).mtimeMs, 1_000_000);
      rmSync(shop.path('feeds/.atom-fetch.json'));
      web.routes['/'] = moved;
      await shop.fetch(web.url('/'), 2 * DAY);
      const [newcomer, ...others] = await outline();
      t.same([newcomer[1], others, before.map(([, date]) => date)], [day(3), before, [day(1), day(1)]]);
    }
  },
);

t.test('lists, as people keep them', async (t) => {
  const web = await site(t, { '/a?b&c': posts(1), '/d': posts(2) });
  const opml = `<?xml version="1.0" encoding="iso-8859-1"?><opml><head><title>T</title></head><body><outline text="Folder">
    <outline text="Caf\xE9 & co" xmlurl="${web.url('/a?b&c')}"/><outline isComment="true" xmlUrl="${web.url('/no')}"/></outline>
    <outline text="${web.url('/d')}" xmlUrl=" ${web.url('/d')} "/><outline xmlUrl="${web.url('/d')}"/></body></opml>`;
  const lines = `\uFEFF# mine\r\n\r\n  ${web.url('/a?b&c')}\tCafé & co # why\r\n${web.url('/d')}`;
  for (const list of [Buffer.from(opml, 'latin1'), lines, Buffer.from(lines, 'utf16le')]) {
    const shop = fetchShop(t, { list });
    t.match(await shop.fetch('--list list'), { status: 0, err: /^$/ });
    t.same(
      [(await shop.records(0))[0].title, (await shop.records(1))[0].title, web.paths().length],
      ['Café & co', 'Site', 2],
    );
  }
});

t.test('--remove-unlisted removes its own copies only, and nothing if the list is broken', async (t) => {
  const web = await site(t, { '/a?x&y': posts(1), '/b': posts(2) });
  const shop = fetchShop(t, {
    'feeds/mine-0123456789.atom': feed('m'),
    empty: '# none',
    cut: `<opml><body><outline xmlUrl="${web.url('/b')}"/>`,
  });
  await shop.fetch(`"${web.url('/a?x&y')}" ${web.url('/b')}`);
  for (const list of ['empty', 'cut', 'missing'])
    t.equal((await shop.fetch(`--remove-unlisted --list ${list}`)).status, 1);
  t.equal(shop.names().length, 3);
  shop.write('feeds/.atom-fetch.json', '{"feeds"');
  t.match(await shop.fetch(`--remove-unlisted ${web.url('/b')}`), { status: 0, err: /fetched afresh/ });
  t.same([titlesIn(await shop.records(0)), shop.names().slice(1)], [['2'], ['mine-0123456789.atom']]);
});

t.test('--grace and --status', async (t) => {
  const web = await site(t, { '/': posts(2, 1) });
  const shop = fetchShop(t);
  const line = `--grace 2d ${web.url('/')}`;
  await shop.fetch(line);
  web.routes['/'] = [500];
  for (const days of [1, 2]) t.match(await shop.fetch(line, days * DAY), { status: 0, err: /^$/ });
  t.match(await shop.fetch(line, 3 * DAY), { status: 1, err: `${web.url('/')}: HTTP 500 Internal Server Error\n` });
  web.paths();
  t.same(jsonLines((await shop.fetch('--status --to json')).out), [
    {
      url: web.url('/'),
      file: shop.names()[0],
      private: false,
      status: 'failing',
      entries: 2,
      newest: day(2),
      lastSuccess: day(1),
      lastError: 'HTTP 500 Internal Server Error',
      lastErrorAt: day(4),
      failingSince: day(2),
    },
  ]);
  t.equal(
    (await shop.fetch('--status')).out,
    `failing\t${day(1)}\t2\t${web.url('/')}\t${day(4)}: HTTP 500 Internal Server Error\t${day(2)}\n`,
  );
  t.same(web.paths(), []);
});
