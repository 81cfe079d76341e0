import t from 'tap';
import { day, entry, feed, item, rss, tombstone } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { entriesIn, errorsIn, read, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';
import { workshop } from '../support/shell.js';

const post = (title, on, more) => item(title, { guid: title, link: `https://site.example/${title}`, on, ...more });
const titlesOf = async (xml) => titlesIn(await read(xml)).join(' ');

async function planet(t) {
  const web = await site(t, {
    '/ada': rss(post('a2', 2) + post('a1', 1)),
    '/bob': feed('bob', tombstone('b0', day(1)) + entry('b3', day(3))),
  });
  const shop = fetchShop(t);
  const run = async (list = `${web.url('/ada')} Ada Realname\n${web.url('/bob')}`) => {
    shop.write('list', list);
    await shop.fetch('--list list --remove-unlisted');
    await shop.ok('atom-merge --per-source --infer-deletions --into all feeds');
    t.same(await errorsIn(shop.read('all')), []);
    return titlesOf(shop.read('all'));
  };
  await run();
  return { web, shop, run };
}

t.test('every stored post follows a new name, tag, home page and address, and then no byte changes', async (t) => {
  const { web, shop, run } = await planet(t);
  const credited = post('a5', 5, { extra: '<source url="https://other.example/feed">Other</source>' });
  web.routes['/ada'] = rss(credited);
  await run();
  Object.assign(web.routes, {
    '/new': [301, { location: '/newer' }],
    '/newer': rss('').replace('site.', 'home.'),
    '/quiet': rss(''),
  });
  const list = `${web.url('/new')} Nick\n  was: ${web.url('/ada')}\n  tag: boats\n${web.url('/bob')}\n${web.url('/quiet')} Quiet`;
  await run(list);
  const before = shop.read('all');
  const tagged = entriesIn(await read(await shop.ok('atom-filter --tag boats all')));
  t.same(
    tagged.map(({ source, author }) => [source.title, source.links[0].href, author]).slice(1),
    Array(2).fill(['Nick', 'https://home.example/', 'Nick']),
  );
  t.equal(tagged[0].source.title, 'Other', 'a credit stays');
  await run(list);
  t.equal(shop.read('all'), before);
  await shop.ok('atom-site --dir public all');
  t.same(
    shop
      .read('public/sources.opml')
      .match(/(?<=xmlUrl="[^"]*)\/\w+(?=")/g)
      .sort(),
    ['/bob', '/newer', '/quiet'],
  );
});

t.test('an archive with no descriptions, and two names for one feed, gains one', async (t) => {
  const { shop, run } = await planet(t);
  const bare = shop.read('all').replace(/(<atompipe:memory[^>]*?) title=[^>]*\/>/g, '$1/>');
  shop.write('all', bare.replace(/(a1<.*?<source>.*?<title>)Ada Realname/s, '$1Older'));
  t.match(shop.read('all'), 'Older');
  await run();
  t.notMatch(shop.read('all'), 'Older');
});

t.test('a selection by feed holds nothing of the others', async (t) => {
  const { web, shop } = await planet(t);
  for (const line of [
    '--feed "ADA  realname" all',
    `--feed ${web.url('/ada')} all`,
    "-v --feed 'feed bob' all",
    '--feed "ada realname" feeds',
    '--feed "ada realname" --to json feeds',
  ]) {
    const out = await shop.ok(`atom-filter ${line}`);
    t.same([await titlesOf(out), out.match(/bob|e:b0|memory|options/i)], ['a2 a1', null], line);
  }
  t.match(await shop.sh('atom-filter --feed nobody all'), { status: 0, err: /no feed is called "nobody"/ });
  t.match(await shop.sh('atom-filter --feed nobody --in-place all'), { status: 1 });
  t.equal(await titlesOf(shop.read('all')), 'b3 a2 a1');
});

t.test('a feed is removed, twice, and merged back', async (t) => {
  const { web, shop } = await planet(t);
  const before = shop.read('all');
  t.match(await shop.sh('atom-prune --feed Adda --in-place all'), {
    status: 1,
    err: /there are: "Ada Realname" .*"Feed bob"/,
  });
  t.match(await shop.sh('atom-prune --id nothing --in-place all'), { status: 1, err: /no post has/ });
  t.equal(shop.read('all'), before);
  const line = 'atom-prune --feed "feed bob" --deleted-to gone --in-place all';
  await shop.ok(line);
  const once = shop.read('all');
  await shop.ok(line);
  t.same([shop.read('all'), await titlesOf(once), once.includes(web.url('/bob'))], [once, 'a2 a1', false]);
  await shop.ok('atom-merge --into all gone');
  t.equal(await titlesOf(shop.read('all')), 'b3 a2 a1');
});

t.test('a name that fits two feeds or two posts removes neither', async (t) => {
  const twin = (name) =>
    feed(name, entry(name, day(1)).replace(`org/${name}`, 'org/same')).replace(`Feed ${name}`, 'Blog');
  const shop = workshop(t, { a: twin('a'), b: twin('b') });
  await shop.ok('atom-merge --into all a b');
  for (const flag of ['--feed blog', '--id https://example.org/same'])
    t.match(await shop.sh(`atom-prune ${flag} all`), { status: 1, err: /name one by its/ });
});

for (const name of ['a1', 'http://site.example/a1/']) {
  t.test(`a post that is hidden as ${name} stays hidden, until it is merged back`, async (t) => {
    const { web, shop, run } = await planet(t);
    for (const _ of [1, 2]) await shop.ok(`atom-prune --id ${name} --deleted-to feeds/gone --in-place all`);
    await shop.ok('atom-prune --expire 2100-01-01 --in-place all');
    t.equal(await run(), 'b3 a2');
    for (const again of [post('a1', 30000), post('a1!', 1, { guid: 'new', link: 'https://site.example/a1' })]) {
      web.routes['/ada'] = rss(post('a4', 4) + again);
      t.equal(await run(), 'a4 b3 a2');
    }
    await shop.ok('atom-merge --into all feeds/gone');
    t.equal(await titlesOf(shop.read('all')), 'a4 b3 a2 a1');
  });
}

t.test('a filter in place has a dry run, can be undone, and stops at a misspelt field', async (t) => {
  const { shop } = await planet(t);
  const before = shop.read('all');
  t.match(await shop.ok('atom-filter --title b3 --dry-run --in-place all'), /^deleted\t\S+\ta2\ndeleted\t\S+\ta1\n$/);
  for (const [expression, meant] of [
    ['@.sorce.title == "x"', 'source'],
    ['@.source["titel"]', 'title'],
    ['@.links[0].herf', 'href'],
    ['$.links[?(@.rell == "via")]', 'rel'],
    ['$.autors[*]', 'authors'],
  ]) {
    const err = new RegExp(`did you mean ${meant}\\?`);
    t.match(await shop.sh(`atom-filter -w '${expression}' all`), { status: 0, err });
    t.match(await shop.sh(`atom-filter -w '${expression}' --in-place all`), { status: 2, err });
  }
  t.equal(shop.read('all'), before);
  await shop.ok('atom-filter --title b3 --tombstone --deleted-to gone --in-place all');
  t.equal(await titlesOf(shop.read('all')), 'b3');
  await shop.ok('atom-merge --into all gone');
  t.equal(await titlesOf(shop.read('all')), 'b3 a2 a1');
});

t.test('titles are prefixed once, with or without markup', async (t) => {
  const input = feed('a&amp;b', entry('1') + entry('2').replace('<title>2', '<title type="html">&lt;i>2&lt;/i>'));
  t.equal(
    await titlesOf(await workshop(t).ok('atom-source --prefix-titles | atom-source --prefix-titles', { input })),
    'Feed a&b: 1 Feed a&b: 2',
  );
});

t.test("in merged RSS, an episode has its own artwork or its show's", async (t) => {
  const image = (name) => `<itunes:image href="https://site.example/${name}.png"/>`;
  const file = '<enclosure url="https://site.example/1.mp3" type="audio/mpeg" length="1"/>';
  const shop = workshop(t, {
    a: rss(post('2', 2, { extra: file }) + post('1', 1, { extra: file + image('own') }), image('show')),
    b: feed('b'),
  });
  t.same((await shop.ok('atom-merge -q --to rss a b')).match(/\w+(?=\.png)/g), ['show', 'own']);
});

t.test('a search matches what people see, in an archive too', async (t) => {
  const texts = ['Half\u00A0 price', 'Cafe\u0301s', 'Caf\u00E9s', 'Donau\u00ADdampf'];
  const shop = workshop(t, {
    f: rss(
      texts.map((text, on) => post(`${on}`, 9 - on, { extra: `<description>${text}</description>` })).join('') +
        post('4', 1, { extra: '<description>Donau&amp;shy;dampf</description>' }),
    ),
  });
  await shop.ok('atom-merge --into archive f');
  for (const [pattern, expected] of [
    ['half price', '0'],
    ['caf\u00E9s', '1 2'],
    ['cafe\u0301s', '1 2'],
    ['donaudampf', '3 4'],
  ])
    for (const file of ['f', 'archive'])
      t.equal(await titlesOf(await shop.ok(`atom-filter --grep '${pattern}' ${file}`)), expected);
});

for (const status of [404, 410, 500])
  t.test(`a member whose feed answers ${status} follows the list's name and tags`, async (t) => {
    const { web, shop } = await planet(t);
    web.routes['/ada'] = [status];
    const namesAfter = async (line) => {
      shop.write('list', `${web.url('/ada')} ${line}\n${web.url('/bob')}`);
      await shop.sh('atom-fetch --dir feeds --list list');
      await shop.ok('atom-merge --infer-deletions --into all feeds && atom-site --dir public all');
      t.equal((await shop.sh('grep -rl Realname all feeds/* public/*')).out, '');
      const tagged = entriesIn(await read(await shop.ok('atom-filter --tag boats all')));
      return tagged.map(({ source, author }) => `${source.title} ${author}`);
    };
    t.same(await namesAfter('Nick\n  tag: boats'), ['Nick Nick', 'Nick Nick']);
    t.same(await namesAfter('\n  tag: boats'), Array(2).fill('Site Site'), "the feed's own name");
    t.same(await namesAfter('Nick'), []);
    t.equal(await titlesOf(shop.read('all')), 'b3 a2 a1');
  });
