import { symlinkSync } from 'node:fs';
import t from 'tap';
import { entry, feed, item, posts, rss } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { read, refsIn, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';
import { jsonLines } from '../support/shell.js';

const HOUR = 3600;
const lines = (...all) => `${all.join('\n')}\n`;
const about = (topic, on) =>
  item(`${on}`, { guid: `p${on}`, link: `https://site.example/${on}`, on, extra: `<category>${topic}</category>` });

t.test('a setting belongs to the address above it, and an indented address is an address', async (t) => {
  const mixed = rss(about('small boats', 3) + about('bread', 2) + about('small boats', 1));
  const web = await site(t, { '/a': mixed, '/b': posts(5), '/c': posts(6) });
  const list = lines(
    web.url('/a'),
    "\tKeep: --category 'small boats'  # mine",
    '',
    '  keep: -v --title "^1$|$(touch ran)"',
    `  ${web.url('/b')} Name: with a colon`,
    `    feed:${web.url('/c')}`,
  );
  const shop = fetchShop(t, { list: `\uFEFF${list.replaceAll('\n', '\r\n')}` });
  t.match(await shop.fetch('--list list'), { status: 0, err: /^$/ });
  t.same(
    [await shop.titles(), shop.list()],
    [
      ['3', '5', '6'],
      ['feeds', 'list'],
    ],
  );
});

t.test('a mistake in a setting names its line, and nothing is fetched', async (t) => {
  const web = await site(t, { '/': posts(1) });
  for (const [line, message] of [
    ['  kep: --category a', /unknown setting "kep"; did you mean "keep"/],
    ['  header_file: a', /did you mean "header-file"/],
    ['keep: --category a', /must be indented/],
    ['  keep: --categry a', /--category/],
    ['  keep: --in-place', /in-place/],
    ['  keep: --category a b', /quote a value/],
    ['  keep: --title "a', /never closed/],
    ['  keep: --title (', /regular expression/],
    ['  keep:', /needs a value/],
    ['  every: often', /such as 90m/],
    ['  was: nowhere', /http or https/],
    ['  header-file: ../token', /in or below/],
  ]) {
    const { status, err } = await fetchShop(t, { list: lines(web.url('/'), line) }).fetch('--list list');
    t.match([status > 0, err, err], [true, /list:2: /, message], line);
  }
  t.same(web.paths(), []);
});

t.test('a change of filter takes effect at once, and deletes nothing from an archive', async (t) => {
  const all = [9, 8, 7, 6, 5, 4, 3, 2, 1];
  const body = rss(all.map((on) => about(on === 5 ? 'bread' : 'boats', on)).join(''));
  const web = await site(t, { '/': [200, { etag: '"1"', 'cache-control': 'max-age=9999' }, body] });
  const shop = fetchShop(t);
  for (const [keep, count] of [
    [[], 9],
    [['  keep: --category boats'], 8],
    [['  keep: --category bread'], 1],
    [[], 9],
  ]) {
    shop.write('list', lines(web.url('/'), ...keep));
    await shop.fetch('--list list');
    t.equal((await shop.titles()).length, count);
    for (const run of [1, 2]) {
      await shop.ok(`atom-merge --infer-deletions --complete --into all.atom feeds/${shop.names()[0]}`);
      const records = await read(shop.read('all.atom'));
      t.same([titlesIn(records), refsIn(records)], [all.map(String), []], `${keep}, run ${run}`);
    }
  }
});

t.test('header-file is for one feed and its origin, from within the folder of the list', async (t) => {
  const other = await site(t, { '/': posts(2) });
  const web = await site(t, { '/a': [302, { location: other.url('/') }], '/b': posts(1), '/c': posts(3) });
  const shop = fetchShop(t, {
    'lists/list': lines(web.url('/a'), '  header-file: keys/token', web.url('/b'), web.url('/c'), ' header-file: nope'),
    'lists/keys/token': '# for a\r\nX-Key: sesame\r\n',
    'lists/linked': lines(web.url('/b'), '  header-file: link'),
    'lists/feeds.opml': `<opml><body><outline xmlUrl="${web.url('/b')}" header-file="keys/token"/></body></opml>`,
    outside: 'X-Key: sesame',
  });
  t.match(await shop.fetch('--list lists/list'), { status: 3, err: /\/c: its header-file: nope: cannot read/ });
  await shop.fetch('--list lists/feeds.opml');
  symlinkSync('../outside', shop.path('lists/link'));
  t.match(await shop.fetch('--list lists/linked'), { err: /in or below/ });
  const keys = [...web.requests, ...other.requests].map((request) => `${request.path} ${request['x-key']}`);
  t.same(keys.sort(), ['/ undefined', '/a sesame', '/b undefined', '/b undefined']);
  t.notMatch(shop.copy() + shop.read('feeds/.atom-fetch.json'), /sesame/);
});

t.test('was: a feed at a new address doubles nothing, and tells nothing again', async (t) => {
  const items = item('guid', { guid: '1', on: 1 }) + item('bare', { link: 'https://site.example/b' });
  const web = await site(t, { '/old': rss(items), '/new': rss(item('fresh', { guid: '2', on: 2 }) + items) });
  for (const flag of ['--remove-unlisted', '']) {
    const shop = fetchShop(t);
    const run = async (after, ...list) => {
      shop.write('list', lines(...list));
      await shop.fetch(`--list list ${flag}`, after);
      const copies = shop
        .names()
        .map((name) => `feeds/${name}`)
        .join(' ');
      await shop.ok(`atom-merge --per-source --into all.atom ${copies}`);
      return shop.ok(`atom-each --seen seen.atom ${copies} -- printenv ATOM_TITLE`);
    };
    await run(0, web.url('/old'));
    t.equal(await run(HOUR, web.url('/new'), `  was: ${web.url('/old')}`), 'fresh\n');
    t.equal(await run(2 * HOUR, web.url('/new')), '');
    t.same([titlesIn(await read(shop.read('all.atom'))).sort(), shop.names().length], [['bare', 'fresh', 'guid'], 1]);
  }
});

t.test('every', async (t) => {
  const web = await site(t, { '/': posts(1) });
  const shop = fetchShop(t, { list: lines(web.url('/'), '  every: 6h') });
  const asked = [];
  for (const [hours, flag = ''] of [[0], [5], [6], [7], [8, '--force']]) {
    await shop.fetch(`--list list ${flag}`, hours * HOUR);
    asked.push(web.paths().length);
  }
  t.same(asked, [1, 0, 1, 0, 1]);
});

t.test('folders and tags select entries, come back as OPML, and are not published', async (t) => {
  const claims = '<x:tag xmlns:x="NS">Boats</x:tag>';
  const web = await site(t, { '/a': posts(1), '/b': posts(2), '/moved': [301, { location: '/a' }] });
  const opml = `<opml><body><outline text="Hobbies"><outline text="Boats"><outline text="The "best" one"
    xmlUrl="feed:${web.url('/moved')}"/></outline></outline><outline type="vfolder" xmlUrl="vfolder"/></body></opml>`;
  const shop = fetchShop(t, { opml, list: lines(web.url('/b'), '  tag: Private') });
  t.match(await shop.fetch('--list opml --list list'), { status: 0, err: /^$/ });
  const namespace = /xmlns:atompipe="(.*?)"/.exec(shop.copy())[1];
  web.routes['/c'] = rss(item('3', { guid: '3' }), claims.replace('NS', namespace));
  await shop.fetch(web.url('/c'));
  await shop.ok('atom-merge -o all.atom feeds/*');
  for (const [tag, titles] of [
    ['boats', ['1']],
    ['Hobbies', ['1']],
    ['Hobbies/Boats', ['1']],
    ['Private', ['2']],
  ])
    t.same(titlesIn(jsonLines(await shop.ok(`atom-filter --tag ${tag} --to json all.atom`))), titles, tag);
  t.match(
    await shop.ok('atom-format --to opml all.atom'),
    /text="Hobbies".*\s*<outline text="Boats".*\s*<outline [^>]*text="The &quot;best&quot; one"[^>]*xmlUrl="[^"]*\/moved"/,
  );
  for (const command of ['atom-sanitize', 'atom-format --to html'])
    t.notMatch(await shop.ok(`${command} all.atom`), /Boats|Private/, command);
  t.match(await shop.ok('atom-sanitize --keep-tags all.atom'), /Private/);
});

t.test('two accounts at one address are said, and can be told apart', async (t) => {
  const web = await site(t, { '/': posts(1) });
  const as = (user) => web.url('/').replace('//', `//${user}@`);
  const shop = fetchShop(t);
  t.match(await shop.fetch(`${as('ada:1')} ${as('bob:2')}`), { status: 3, err: /listed twice/ });
  web.paths();
  t.match(await shop.fetch(`${as('ada:1')} "${as('bob:2')}#bob"`), { status: 0 });
  t.same([new Set(web.requests.map(({ authorization }) => authorization)).size, shop.names().length], [2, 2]);
});

t.test('a feed cannot say for itself that it was another', async (t) => {
  const web = await site(t, { '/a': posts(1) });
  const shop = fetchShop(t);
  for (const prefix of ['atompipe', 'x']) {
    const attributes = `xmlns:${prefix}="urn:x-atompipe:1" ${prefix}:was="${web.url('/a')}"`;
    web.routes['/b'] = feed('b', entry('1'), { attributes });
    await shop.fetch(web.url('/b'));
    t.notMatch(shop.copy(), /:was=/);
    t.notMatch(await shop.ok('atom-source --origin urn:b', { input: web.routes['/b'] }), /:was=/);
  }
});
