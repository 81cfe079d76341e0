import { readFileSync, rmSync, statSync, truncateSync, utimesSync } from 'node:fs';
import t from 'tap';
import { day, entry, feed, item, rss, source, tombstone } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { HOSTILE } from '../support/hostile.js';
import { entriesIn, errorsIn, read, refsIn, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';
import { workshop } from '../support/shell.js';
import { crawl, filesIn, post, postsOn } from '../support/site.js';

const on = (number) => ({ env: { SOURCE_DATE_EPOCH: String(Date.parse(day(number)) / 1000) } });
const headlinesIn = (html) => Array.from(html.matchAll(/class="headline".*?>([^<>]+)</g), ([, title]) => title);
const pagesWith = (files, text) => [...files].flatMap(([path, html]) => (html.includes(text) ? path : []));

function siteShop(t, files) {
  const shop = workshop(t, files);
  const build = async (line, now = 100) => {
    await shop.ok(`atom-site --dir public ${line}`, on(now));
    return filesIn(shop.path('public'));
  };
  /** The files that a run writes or removes. */
  const changedBy = async (line, now) => {
    const stampOf = ({ ino, mtimeMs }) => `${ino} ${mtimeMs}`;
    const inodes = (all) =>
      new Map([...all.keys()].map((path) => [path, stampOf(statSync(shop.path(`public/${path}`)))]));
    const before = inodes(filesIn(shop.path('public')));
    const after = inodes(await build(line, now));
    return [...new Set([...before.keys(), ...after.keys()])].filter((path) => before.get(path) !== after.get(path));
  };
  return Object.assign(shop, { build, changedBy });
}

const busy = (more = '') => feed('busy', postsOn('b', 260, (n) => 1 + (n % 40)) + more);
const LARGE = {
  busy: busy(),
  quiet: feed('quiet', post('q', -300) + post('future', 500) + tombstone('gone', day(3))),
  undated: rss(item('No date', { guid: '1' })),
  empty: feed('empty'),
};
const INPUTS = '--title Planet busy quiet undated empty';

t.test('a site of several feeds', async (t) => {
  const shop = siteShop(t, LARGE);
  const files = await shop.build(INPUTS);
  const { met, broken } = crawl(shop.path('public'));
  t.same(broken, [], 'every link leads to a file');
  t.same(
    [...files.keys()].filter((path) => !met.has(path)),
    ['.atom-site.json'],
    'and every file is linked to',
  );
  const pages = [...files].filter(([path]) => path.endsWith('.html'));
  t.ok(pages.every(([, html]) => headlinesIn(html).length <= 50 && /type="application\/atom\+xml"/.test(html)));
  const titles = (pattern) => pages.flatMap(([path, html]) => (pattern.test(path) ? headlinesIn(html) : []));
  const all = titles(/^\d|^undated/);
  t.same([all.length, new Set(all).size], [263, 263], 'each post is on one page of a month');
  t.same([titles(/^undated/), titles(/^2025\/03/)], [['No date'], ['q']]);
  t.same(titles(/^index/).slice(-2), ['q', 'No date']);
  t.equal(titles(/^index/).length, 18, 'three feeds share the front page, and the future is not on it');
  t.same(
    Array.from(
      files.get('sources/index.html').matchAll(/index.html">([^<]+)<\/a>(?:<time[^>]*>([^<]+)<\/time>)?<\/li>/g),
      ([, ...row]) => row,
    ),
    [
      ['Feed busy', '2026-02-09'],
      ['Feed empty', undefined],
      ['Feed quiet', '2025-03-06'],
      ['Site', undefined],
    ],
  );
  for (const [path, xml] of files) if (path.endsWith('.atom')) t.same(await errorsIn(xml), [], path);
  t.notOk(titlesIn(await read(files.get('feed.atom'))).includes('future'), 'the future hides no news in the feed');
  t.ok(headlinesIn((await shop.build(INPUTS, 500)).get('index.html')).includes('future'), 'its time has come');
});

t.test('atom-fetch --all-pages gets the whole history back, with or without --url', async (t) => {
  const server = await site(t);
  const others = ['one', 'two'].map((name) =>
    rss(item(name, { guid: '1', on: 2 })).replace('site.example', `${name}.example`),
  );
  const local = (name) => feed(name, post(name, 3).replace(/<id>.*?</, '<id>7<'));
  const shop = siteShop(t, { ...LARGE, others: [...others, local('l1'), local('l2')].join('') });
  for (const flag of ['', `--url ${server.url('/planet')}`]) {
    for (const [path, text] of await shop.build(`${flag} ${INPUTS} others`)) server.routes[`/planet/${path}`] = text;
    const reader = fetchShop(t);
    t.match(await reader.fetch(`--all-pages ${server.url('/planet/feed.atom')}`), { status: 0, err: /^$/ });
    const records = await reader.records();
    t.same([titlesIn(records).length, new Set(titlesIn(records)).size, refsIn(records)], [267, 267, ['urn:e:gone']]);
  }
});

t.test('a run writes what has changed, and gives what a first run would', async (t) => {
  const shop = siteShop(t, LARGE);
  const update = async () => {
    await shop.ok('atom-merge --title Planet --per-source --into archive busy quiet undated', on(50));
  };
  await update();
  await shop.build('archive');
  t.same(await shop.changedBy('archive', 101), []);
  const steps = [
    ...[41, 42, 43, 44].map((number) => post(`new${number}`, number)),
    post('backdated', 10),
    post('b3', 4, { updated: 60, extra: '<summary>Edited</summary>' }),
    tombstone('b20', day(61)),
  ];
  for (const [index, step] of steps.entries()) {
    shop.write('busy', busy(steps.slice(0, index + 1).join('')));
    await update();
    const changed = await shop.changedBy('archive');
    t.ok(changed.length >= 3 && changed.length <= 12, `${changed.length} files after ${step.slice(0, 30)}`);
  }
  const files = filesIn(shop.path('public'));
  t.same(pagesWith(files, 'Body of b20.'), []);
  t.match(
    pagesWith(files, 'Body of b3.').filter((path) => /^\d/.test(path)),
    [/^2026\/01\//],
    'an edit moves no post',
  );
  rmSync(shop.path('public'), { recursive: true });
  // The record also has the posts that each page has shown before.
  t.same((await shop.build('archive')).set('.atom-site.json', ''), files.set('.atom-site.json', ''));
  shop.write('plain', `${shop.read('archive')}\n`);
  t.same(await shop.changedBy('plain'), ['.atom-site.json'], 'the index changes no page');
});

t.test("a feed's own date, and the clock, change no page", async (t) => {
  const body = post('a', 1) + entry('undated', '');
  const shop = siteShop(t, { a: feed('a', body), b: rss(item('x')) });
  await shop.build('a b');
  shop.write('a', feed('a', body, { updated: day(30) }));
  t.same(await shop.changedBy('a b', 200), ['.atom-site.json']);
  t.same(await shop.changedBy('a b', 201), [], 'with the same inputs, nothing is written');
});

t.test('only its own files are removed, and a missing or spoilt one is made again', async (t) => {
  const shop = siteShop(t, { a: feed('a', post('old', -40) + post('older', -400) + post('new', 5)) });
  const before = await shop.build('a');
  for (const path of ['CNAME', '2025/11/mine.html', 'sources/notes.html']) shop.write(`public/${path}`, 'mine');
  shop.write('outside.html', 'mine');
  shop.write(
    'public/.atom-site.json',
    before.get('.atom-site.json').replace('"files":{', '$&"../outside.html":["",4],"CNAME":["",4],'),
  );
  rmSync(shop.path('public/style.css'));
  shop.write('public/2026/01/index.html', 'spoilt');
  shop.write('a', feed('a', post('new', 5)));
  const after = await shop.build('a');
  t.same(
    [pagesWith(after, 'mine'), shop.read('outside.html')],
    [['2025/11/mine.html', 'CNAME', 'sources/notes.html'], 'mine'],
  );
  t.same([pagesWith(after, 'Body of old'), crawl(shop.path('public')).broken], [[], []]);
  t.match(after.get('2026/01/index.html'), 'Body of new.');
});

t.test('a new page that a power failure has cut short is made again', async (t) => {
  const shop = siteShop(t, { a: feed('a', post('new', 5)) });
  const before = await shop.build('a');
  truncateSync(shop.path('public/2026/01/index.html'));
  utimesSync(shop.path('public/2026/01/index.html'), 0, 0);
  t.same(await shop.build('a'), before);
});

t.test('a month that has lost its posts leads on to its neighbours, and no page leads to it', async (t) => {
  const kept = post('oldest', -800) + post('new', 5);
  const shop = siteShop(t, { a: feed('a', post('gone', -400) + kept), b: feed('a', kept) });
  await shop.build('a');
  const after = await shop.build('b');
  t.same(after.get('2024/11/index.html').match(/(?<=href="\.\.\/\.\.\/)\d+\/\d+/g), ['2026/01', '2023/10']);
  t.same([pagesWith(after, '2024/'), pagesWith(after, 'gone')], [['.atom-site.json'], []]);
  t.same(await shop.build('b'), after);
});

t.test('a feed that has left the site may have lost its folder already', async (t) => {
  const shop = siteShop(t, { a: feed('a', post('new', 5)), b: feed('b', post('other', 5)) });
  await shop.build('b');
  rmSync(shop.path('public/sources'), { recursive: true });
  const after = await shop.build('a');
  t.same([pagesWith(after, 'Body of other'), crawl(shop.path('public')).broken], [[], []]);
});

t.test('what fails changes nothing', async (t) => {
  const shop = siteShop(t, {
    a: feed('a', post('x', 1)),
    cut: feed('b', post('y', 2)).slice(0, -30),
    none: '',
    'bad/month.liquid': '\n{% if %}',
  });
  t.match(await shop.sh('atom-site --dir public a cut'), { status: 1, err: /^atom-site: cut:/ });
  t.notOk(shop.list().includes('public'));
  const before = await shop.build('a');
  for (const [line, status, err] of [
    ['cut', 1, /cut:/],
    ['none', 1, /none/],
    ['missing', 1, /missing/],
    ['--templates nowhere a', 1, /nowhere/],
    ['--templates bad --title Other a', 1, /month.liquid:2:\d+: bad template/],
    ['--url example.org a', 2, /--url must be/],
    ['--var colour a', 2, /--var must be/],
  ])
    t.match(await shop.sh(`atom-site --dir public ${line}`), { status, err }, line);
  t.same(filesIn(shop.path('public')), before);
});

t.test('nothing of a feed runs, names a file, or tells the tags of a subscription', async (t) => {
  const records = HOSTILE.map((value, n) => ({
    id: `../../${n}`,
    title: value,
    updated: day(1),
    content: { type: 'html', value },
  }));
  const tag = '<atompipe:tag xmlns:atompipe="urn:x-atompipe:1">secret-tag</atompipe:tag>';
  const shop = siteShop(t, { records: JSON.stringify(records), tagged: feed('t', tag + post('x', 1)) });
  await shop.ok('json2atom --title ../evil -o hostile records');
  const files = await shop.build('hostile tagged');
  t.same([pagesWith(files, 'secret-tag'), [...files.keys()].filter((path) => path.includes('evil'))], [[], []]);
  t.same(
    [...files].filter(
      ([path, text]) =>
        path.endsWith('html') && /<script|<[^<>]* on\w+=|"javascript:/i.test(text.replace(/&lt;[^<>"]*/g, '')),
    ),
    [],
  );
  const bodies = entriesIn(await read(files.get('feed.atom'))).map(({ content }) => content.value);
  t.same(
    [bodies.length, bodies.filter((html) => /<script|<[^<>]* on\w+=/i.test(html.replace(/"[^"]*"/g, '')))],
    [HOSTILE.length + 1, []],
  );
  t.same(await errorsIn(files.get('feed.atom')), []);
});

t.test("one publisher's mistake costs that entry its extras, and the feed stays valid", async (t) => {
  const author = '<author><name>N</name><email>not an address</email></author>';
  const long = 'A line.\n'.repeat(60).trim();
  const extra = `<category term="c"/><summary type="html">${long}</summary>`;
  const shop = siteShop(t, { a: feed('a', post('bad', 1, { extra: author }) + post('good', 2, { extra })) });
  const xml = (await shop.build('a')).get('feed.atom');
  t.same(await errorsIn(xml), []);
  t.match(entriesIn(await read(xml)), [
    { title: 'good', categories: [{ term: 'c' }], summary: { value: long } },
    { title: 'bad', author: 'N', url: 'https://example.org/bad', content: { value: 'Body of bad.' } },
  ]);
});

t.test('equal ids of two feeds are one post, unless a flag or their archive keeps them apart', async (t) => {
  const shop = siteShop(t, {
    a: feed('a', post('x', 1)),
    b: feed('b', post('x', 1) + tombstone('y', day(2), source('c'))),
  });
  await shop.ok('atom-merge --per-source --into archive a b');
  for (const [line, count] of [
    ['a b', 1],
    ['--per-source a b', 2],
    ['archive', 2],
  ]) {
    const files = await shop.build(line);
    const ids = new Set(entriesIn(await read(files.get('feed.atom'))).map(({ id }) => id));
    t.same([headlinesIn(files.get('index.html')).length, ids.size], [count, count], line);
  }
});

t.test('templates and a style sheet of my own, with values', async (t) => {
  const shop = siteShop(t, {
    a: feed('a', post('x', 1)),
    'mine/entry.liquid': '\uFEFF<p>{{ entry.title }} in {{ vars.colour }}</p>',
    'mine/source.liquid': '{% for entry in entries %}{{ entry.whole.body | raw }}{% endfor %}',
    'mine/style.css': 'body { color: red }',
  });
  const files = await shop.build("--templates mine --var 'colour=<blue>' a");
  t.same(pagesWith(files, '<p>x in &lt;blue&gt;</p>'), ['2026/01/index.html', 'index.html']);
  t.same([files.get('style.css'), pagesWith(files, '\uFEFF')], ['body { color: red }', []]);
  t.match(pagesWith(files, 'Body of x.'), ['feed.atom', /^sources\//]);
  t.match(await shop.ok('atom-format --templates mine --var colour=a=b a'), /color: red.*<p>x in a=b<\/p>/s);
  shop.write('mine/entry.liquid', 'Changed');
  t.same(pagesWith(await shop.build("--templates mine --var 'colour=<blue>' a"), 'Changed').length, 2);
  t.match(await shop.sh('atom-format --to rss --var a=b a'), { status: 2 });
});

t.test('the list of sources is OPML that atom-fetch reads', async (t) => {
  const server = await site(t, { '/a': feed('a', post('x', 1)), '/b': feed('b') });
  const shop = fetchShop(t, { list: `${server.url('/a')}\n  tag: mine\n${server.url('/b')}` });
  await shop.fetch('--list list');
  await shop.ok('atom-site --dir public feeds/*');
  const again = fetchShop(t, { list: readFileSync(shop.path('public/sources.opml'), 'utf8') });
  await again.fetch('--list list');
  t.same([again.names(), /mine/.test(again.read('list'))], [shop.names(), false]);
});

t.test('an empty template replaces no page', async (t) => {
  const shop = workshop(t, { f: feed('a', entry('1')), 'theme/entry.liquid': '' });
  t.match(await shop.sh('atom-site --dir public --templates theme f'), {
    status: 1,
    err: /entry.liquid: the template is empty/,
  });
  t.same(shop.list(), ['f', 'theme']);
});
