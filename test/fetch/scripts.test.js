import t from 'tap';
import { proxiesFromEnvironment } from '../../dist/lib/fetch/proxies.js';
import { day, item, posts, rss } from '../support/feeds.js';
import { entriesIn, read, titlesIn } from '../support/library.js';
import { NO_PROXIES, site } from '../support/server.js';
import { jsonLines, workshop } from '../support/shell.js';

const env = NO_PROXIES;

t.test('with no --dir, the feeds come out in the order given, and nothing is stored', async (t) => {
  const web = await site(t, { '/a/feed': rss(item('A', { link: 'one' })), '/b': posts(2) });
  const shop = workshop(t);
  const { status, out } = await shop.sh(
    `atom-fetch ${['/b', '/none', '/a/feed'].map((path) => web.url(path)).join(' ')}`,
    { env },
  );
  t.same(
    [status, entriesIn(await read(out)).map(({ url }) => url), shop.list()],
    [3, ['https://site.example/2', web.url('/a/one')], []],
  );
  t.notMatch(out, 'backlog');
  t.match(await shop.sh(`atom-fetch ${web.url('/none')}`, { env }), { status: 1, out: /^$/ });
  t.match(await shop.sh('atom-merge "https://a.example/?token=sesame"'), {
    err: /token=\*\*\*: .*atom-fetch URL\.\.\. \| atom-merge/,
  });
  t.same(
    titlesIn(await read(await shop.ok(`ulimit -v 8000000; echo ${web.url('/b')} | atompipe fetch --list -`, { env }))),
    ['2'],
  );
});

t.test('a move is remembered unless it may not be stored, and --force asks again', async (t) => {
  const web = await site(t, {
    '/new': posts(2, 1),
    '/a': [301, { location: '/new' }],
    '/b': [301, { location: '/new', 'cache-control': 'no-store' }],
  });
  const shop = workshop(t);
  const fetched = async (flags) => {
    await shop.ok(`atom-fetch --dir feeds ${flags} ${web.url('/a')} ${web.url('/b')}`, { env });
    return jsonLines(await shop.ok('atom-fetch --dir feeds --status --to json')).map(({ newest }) => newest);
  };
  t.same(await fetched(''), [day(2), day(2)]);
  web.routes['/a'] = web.routes['/b'] = posts(3);
  t.same(await fetched(''), [day(2), day(3)]);
  t.same(await fetched('--force'), [day(3), day(3)]);
});

t.test('an OPML outline that includes another list is named', async (t) => {
  const list =
    '<opml><body><outline type="include" text="More" url="https://a.example/more.opml"/><outline xmlUrl="https://a.example/f"/></body></opml>';
  t.match(await workshop(t, { list }).sh('atom-fetch --dir . --status --list list'), {
    status: 0,
    err: /list:1:\d+: warning: the outline "More" includes/,
  });
});

t.test('proxy variables are read as curl reads them', async (t) => {
  const proxyFor = (address, variables) => {
    const saved = process.env;
    process.env = variables;
    try {
      return proxiesFromEnvironment()(new URL(address))?.href;
    } finally {
      process.env = saved;
    }
  };
  t.equal(proxyFor('https://a.example/', { http_proxy: 'p:3128' }), undefined);
  t.equal(proxyFor('http://a.example/', { HTTP_PROXY: 'p:3128' }), undefined);
  t.equal(proxyFor('https://a.example/', { HTTPS_PROXY: 'me:1@p' }), 'http://me:1@p:1080/');
  t.equal(proxyFor('http://a.example/', { all_proxy: 'p:80' }), 'http://p/');
  t.equal(proxyFor('http://a.example/', { all_proxy: 'socks5://p', no_proxy: 'a.example' }), undefined);
  t.throws(() => proxyFor('http://a.example/', { all_proxy: 'socks5://p' }), /all_proxy must be/);
});
