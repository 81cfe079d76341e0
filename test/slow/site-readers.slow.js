import { cpSync, existsSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { day, entry, feed, item, rss } from '../support/feeds.js';
import { entriesIn, errorsIn, read } from '../support/library.js';
import { ROOT, workshop } from '../support/shell.js';
import { crawl, filesIn } from '../support/site.js';

const many = (name, from, to) =>
  feed(
    name,
    Array.from({ length: to - from + 1 }, (_, n) => n + from)
      .map((n) =>
        entry(name + n, day((n % 28) + 1).replace('T00', `T${10 + (n % 13)}`), { title: `Post-${name}${n}-` }),
      )
      .join(''),
  );

function siteShop(t, files) {
  const shop = workshop(t, files);
  const build = async (line, ...inputs) => {
    await shop.ok(`atom-site --dir public --title Planet ${line}`, { input: inputs.join('') });
    return filesIn(shop.path('public'));
  };
  return Object.assign(shop, { build });
}

/** The paths of `before` at which a post that stays is neither shown now, nor one link away. */
function brokenBookmarks(before, after) {
  const postsIn = (text = '') => text.match(/Post-\w+-/g) ?? [];
  const live = new Set([...after.values()].flatMap(postsIn));
  return [...before].flatMap(([path, text]) => {
    const links = Array.from(after.get(path)?.matchAll(/href="([^":#]+)/g) ?? [], ([, href]) =>
      join(dirname(path), href),
    );
    const near = new Set([path, ...links].flatMap((each) => postsIn(after.get(each))));
    return path.includes('/') && postsIn(text).some((post) => live.has(post) && !near.has(post)) ? path : [];
  });
}

t.test('every bookmark outlasts deletions and backlogs, and a run with no news changes nothing', async (t) => {
  const shop = siteShop(t);
  const builds = [];
  for (const inputs of [
    [many('a', 1, 110)],
    [many('a', 1, 110), many('b', 1, 130)],
    [many('a', 40, 110), many('b', 1, 20)],
  ]) {
    const files = await shop.build('', ...inputs);
    t.same([builds.flatMap((before) => brokenBookmarks(before, files)), crawl(shop.path('public')).broken], [[], []]);
    t.same(await shop.build('', ...inputs), files);
    builds.push(files);
  }
  const last = [...builds.at(-1)];
  t.notMatch(last.join(), 'Post-a39-');
  for (const [path, xml] of last.filter(([name]) => name.startsWith('feed/'))) t.same(await errorsIn(xml), [], path);
});

t.test('the pages of a site of format version 3, which remembers no posts, stay too', async (t) => {
  const shop = siteShop(t);
  const before = await shop.build('', many('a', 1, 110));
  shop.write(
    'public/.atom-site.json',
    JSON.stringify({ ...JSON.parse(before.get('.atom-site.json')), shown: undefined }),
  );
  const after = await shop.build('', many('a', 1, 110), many('b', 1, 60));
  t.same(
    [...before.keys()].filter((path) => !after.has(path)),
    [],
  );
});

t.test('a post with no link has an anchor that stays, also from an archive', async (t) => {
  const shop = siteShop(t, { a: many('a', 1, 60).replace(/<link [^>]*>/g, '<content>Text</content>') });
  const placeIn = (files) => {
    const LINK = /href="([^"#]+)#([^"]+)">Post-a1-/;
    const [path, html] = [...files].find(([, text]) => LINK.test(text));
    const [, link, anchor] = LINK.exec(html);
    t.match(files.get(join(dirname(path), link)), new RegExp(`id="${anchor}">\\n.*Post-a1-`));
    return anchor;
  };
  const first = placeIn(await shop.build('a'));
  await shop.ok('atom-merge --into all a -', { input: many('b', 1, 40) });
  t.equal(placeIn(await shop.build('all')), first);
});

t.test('a theme: any part shows at once, a mistake changes nothing, and static files are published', async (t) => {
  const shop = siteShop(t, {
    a: many('a', 1, 3),
    'theme/parts/foot.inc': 'Spring',
    'theme/static/fonts/a.woff': 'font',
    'theme/static/mine.txt': 'x',
    'theme/static/x.liquid': '',
  });
  cpSync(`${ROOT}templates`, shop.path('theme'), { recursive: true });
  shop.write(
    'theme/site.liquid',
    shop.read('theme/site.liquid').replace('</body>', "{% render 'parts/foot.inc' %}</body>"),
  );
  await shop.build('--templates theme a');
  shop.write('theme/parts/foot.inc', 'Autumn');
  const files = await shop.build('--templates theme a');
  t.same(
    [...files].filter(([path, text]) => path.endsWith('.html') && !text.includes('Autumn')),
    [],
  );
  t.same([files.get('fonts/a.woff'), [...files.keys()].filter((path) => /liquid|inc/.test(path))], ['font', []]);

  shop.write('theme/parts/foot.inc', "Winter{% if page.kind == 'index' %}{% render 'parts/rare.inc' %}{% endif %}");
  shop.write('theme/parts/rare.inc', '\n{{ root | trunkate }}');
  t.match(await shop.sh('atom-site --dir public --templates theme a'), { status: 1, err: /rare\.inc:2:/ });
  t.same(filesIn(shop.path('public')), files);

  rmSync(shop.path('theme/static'), { recursive: true });
  shop.write('public/mine.txt', 'y');
  await shop.build('a');
  t.same(
    ['fonts', 'mine.txt'].map((name) => existsSync(shop.path(`public/${name}`))),
    [false, true],
    'unless it has been edited',
  );
});

t.test('the planet is no author, and every author is named', async (t) => {
  const both = entry('1', day(1), { extra: '<author><name>Ada</name></author><author><name>Grace</name></author>' });
  const shop = siteShop(t, { a: rss(item('2', { on: 2 })), b: feed('b', both) });
  await shop.ok('atom-merge --title Orbit --into all a b');
  const files = await shop.build('all');
  t.same(
    entriesIn(await read(files.get('feed.atom'))).map(({ author }) => author),
    ['Site', 'Ada'],
  );
  t.notMatch(files.get('index.html'), 'Orbit');
  t.match(files.get('index.html'), 'Ada, Grace');
  t.equal(await shop.ok('atom-each all -- printenv ATOM_AUTHOR'), 'Ada, Grace\nSite\n');
  t.match(await shop.ok('atom-format --to mail b'), /^From: "Feed b: Ada, Grace"/);
});

t.test('--time-zone sets times, days and months', async (t) => {
  const shop = siteShop(t, {
    a: feed('a', entry('late', '2026-07-01T02:15:00Z')),
    'own.liquid': "{{ entries[0].date | date: '%d %H:%M' }}",
  });
  const flag = '--time-zone America/St_Johns';
  t.match((await shop.build(`${flag} a`)).get('2026/06/index.html'), /Tuesday, 30 June 2026.*23:45 UTC-2:30/s);
  t.match(await shop.ok(`atom-format ${flag} a`), /^2026-06-30\t/);
  t.match(await shop.ok(`atom-format ${flag} --to text a`), '2026-06-30 23:45 UTC-2:30');
  t.equal(await shop.ok(`atom-format ${flag} --template own.liquid a`), '30 23:45');
  for (const command of ['atom-format', 'atom-site --dir public'])
    t.match(await shop.sh(`${command} --time-zone Mars a`), { status: 2, err: /no time zone "Mars"/ });
});

t.test('a post runs the way that most of its words do', async (t) => {
  const pageOf = (text) =>
    workshop(t).ok('atom-format --to html', {
      input: rss(item(text, { extra: `<description>${text}</description>` })),
    });
  t.match(await pageOf('Linux هو نظام تشغيل'), /"headline" dir="rtl".*"body" dir="rtl"/s);
  t.match(await pageOf('The word שלום means peace'), /"headline" dir="auto".*"body" dir="auto"/s);
});

t.test('text keeps an address whole, and counts as a browser does', async (t) => {
  const html =
    '<p>https://example.org/<wbr>a/&#8203;b&shy;c</p><ol reversed><li>c<li>b<li>a</ol><ol><li>x<li value="7">y<li>z</ol>';
  const text = await workshop(t).ok('atom-format --to text', {
    input: rss(item('T', { extra: `<description><![CDATA[${html}]]></description>` })),
  });
  t.match(text, 'https://example.org/a/bc\n\n 3. c\n 2. b\n 1. a\n\n 1. x\n 7. y\n 8. z');
});

t.test("a secret in a feed's address reaches no page, feed or list, and a public address does", async (t) => {
  const secret = 'f00dfacef00dface1234';
  const inputAt = (address) =>
    feed(
      'a',
      `<link rel="self" href="${address}"/>${entry('1', day(1), { extra: `<link rel="enclosure" href="${new URL('1.mp3', address).href}${new URL(address).search}"/>` })}`,
    ).replace('urn:feed:a', address);
  for (const address of [
    'https://a.example/feed?token=sesame',
    'https://me:sesame@a.example/feed',
    `https://a.example/${secret}/feed`,
    `https://a.example/feed?u=${secret}`,
  ]) {
    const shop = siteShop(t, { a: inputAt(address) });
    await shop.ok('atom-merge --title All --into all a');
    const outputs = [...(await shop.build('a')).values(), ...(await shop.build('all')).values()];
    for (const line of ['atom-sanitize a', 'atom-sanitize all', 'atom-format --to html a'])
      outputs.push(await shop.ok(line));
    t.notMatch(outputs.join().replaceAll('=\n', ''), new RegExp(`sesame|${secret}`), address);
    t.same(await errorsIn(shop.read('public/feed.atom')), []);
  }
  const channel = 'https://a.example/videos.xml?channel_id=UC0123456789abcdefghijkl';
  t.match((await siteShop(t).build('', inputAt(channel))).get('sources.opml'), channel);
});

t.test("no feed takes another's id in the site's feed, by an older date or by an id that we made", async (t) => {
  const shop = siteShop(t);
  const mine = feed(
    'a',
    entry('1', day(5), { title: 'Mine' }) + entry('2', day(5), { title: 'Local' }).replace('urn:e:2', '2'),
  );
  const idsIn = async (files) =>
    Object.fromEntries(entriesIn(await read(files.get('feed.atom'))).map(({ id, title }) => [title, id]));
  const before = await idsIn(await shop.build('--per-source', mine));
  const thief = feed(
    'b',
    entry('1', day(1), { title: 'Thief' }) + entry('3', day(1), { title: 'Forger' }).replace('urn:e:3', before.Local),
  );
  for (const _ of [1, 2]) {
    const after = await idsIn(await shop.build('--per-source', mine, thief));
    t.same([after.Mine, after.Local, new Set(Object.values(after)).size], [before.Mine, before.Local, 4]);
  }
});

t.test('mail from one feed has its List-Id, and mail of one post its address', async (t) => {
  const shop = workshop(t);
  const headersOf = async (input) => {
    const head = (await shop.ok('atom-format --to mail', { input })).split('\n\n')[0].replace(/\n\s+/g, ' ');
    return ['List-Id', 'Archived-At'].map((name) => new RegExp(`^${name}: (.*)`, 'm').exec(head)?.[1]);
  };
  const [list, address] = await headersOf(feed('a', entry('é')));
  t.match([list, address], [/^"Feed a" <[\da-f]{32}\.atompipe\.localhost>$/, '<https://example.org/%C3%A9>']);
  t.same(await headersOf(feed('a', entry('1') + entry('2'))), [list, undefined]);
  t.not((await headersOf(feed('b', entry('1'))))[0].split('<')[1], list.split('<')[1]);
  t.same(await headersOf(feed('a', entry('1')) + feed('b', entry('2'))), [undefined, undefined]);
});
