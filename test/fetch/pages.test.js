import t from 'tap';
import { day, entry, feed, jsonFeed, posts } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { errorsIn, read, refsIn, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';

const page = (days, older, rel = 'next') =>
  feed('a', (older ? `<link rel="${rel}" href="${older}"/>` : '') + days.map((on) => entry(`${on}`, day(on))).join(''));
const wordpress = (...days) =>
  posts(...days).replace('<item>', '<generator>https://wordpress.org/?v=6.5</generator><item>');
const json = (title, next_url) => JSON.stringify({ ...JSON.parse(jsonFeed([{ id: title, title }])), next_url });

t.test('each kind of paging is walked to its end, or to a circle, or to pages with nothing new', async (t) => {
  for (const routes of [
    { '/': page([3], 'b'), '/b': page([2], 'c'), '/c': page([1], '/') },
    { '/': page([3, 2], 'b', 'prev-archive'), '/b': page([2, 1], 'c', 'prev-archive'), '/c': page([1]) },
    {
      '/': page([3], 'b', 'prev-archive'),
      '/b': page([3], 'c', 'prev-archive'),
      '/c': page([], 'd', 'prev-archive'),
      '/d': page([2, 1]),
    },
    {
      '/': page([3, 2], 'b'),
      '/b': page([], 'c'),
      '/c': page([1], 'd'),
      '/d': page([], 'e'),
      '/e': page([], 'f'),
      '/f': page([], 'g'),
    },
    { '/': json('3', '/b'), '/b': json('2', '/c'), '/c': json('1') },
    { '/': wordpress(3, 2), '/?paged=2': wordpress(1), '/?paged=3': [404] },
    { '/': wordpress(3, 2, 1), '/?paged=2': wordpress(3, 2, 1) },
  ]) {
    const web = await site(t, routes);
    const shop = fetchShop(t);
    t.match(await shop.fetch(`--all-pages ${web.url('/')}`), { status: 0, err: /^$/ });
    t.same([await shop.titles(), web.paths()], [['1', '2', '3'], Object.keys(routes)]);
    t.same(
      (await errorsIn(shop.copy())).filter((error) => !/content/.test(JSON.stringify(error))),
      [],
    );
  }
});

t.test('a later run stops where it meets the copy, and keeps the rest', async (t) => {
  const web = await site(t, { '/': page([4, 3], 'b'), '/b': page([2, 1]) });
  const shop = fetchShop(t);
  await shop.fetch(web.url('/'));
  t.same(web.paths(), ['/'], 'without the flag');
  await shop.fetch(`--all-pages ${web.url('/')}`);
  Object.assign(web.routes, { '/': page([7, 6], 'b'), '/b': page([5, 4], 'c'), '/c': page([3, 2], 'd') });
  web.paths();
  await shop.fetch(`--all-pages ${web.url('/')}`);
  t.same([web.paths(), (await shop.titles()).join('')], [['/', '/b'], '1234567']);
});

t.test('a page that fails is said, deletes nothing, and is asked for again', async (t) => {
  const web = await site(t, { '/': page([6, 5], 'b'), '/b': page([4, 3], 'c'), '/c': page([2, 1]) });
  const shop = fetchShop(t);
  const run = async (flag = '') => {
    const result = await shop.fetch(`--all-pages ${flag} ${web.url('/')}`);
    await shop.ok(`atom-merge --infer-deletions --complete --into all.atom feeds/${shop.names()[0]}`);
    t.same([(await shop.titles()).join(''), refsIn(await read(shop.read('all.atom')))], ['123456', []]);
    return result;
  };
  await run();
  const good = web.routes['/b'];
  web.routes['/b'] = [404];
  t.match(await run('--force'), { status: 3, err: /page 2 fails.*404/ });
  web.routes['/b'] = good;
  web.paths();
  t.match(await run(), { status: 0 });
  t.same(web.paths(), ['/', '/b', '/c']);
});

async function walker(t, routes) {
  const web = await site(t, routes);
  const shop = fetchShop(t);
  const walk = async () => {
    await shop.fetch(`--all-pages ${web.url('/')}`);
    return [web.paths().join(''), titlesIn(await shop.records()).join('')];
  };
  return { routes, walk };
}

t.test('an archive document is read once, and one that is gone is asked for once', async (t) => {
  const archived = (days, older) => page(days, older, 'prev-archive');
  const { routes, walk } = await walker(t, { '/': archived([], 'a'), '/a': archived([2, 1], 'z'), '/z': [410] });
  t.same(
    [await walk(), await walk()],
    [
      ['//a/z', '21'],
      ['/', '21'],
    ],
  );
  Object.assign(routes, { '/': archived([5], 'c'), '/c': archived([2], 'b'), '/b': archived([4, 3], 'a') });
  t.same(
    [await walk(), await walk()],
    [
      ['//c/b', '52431'],
      ['/', '52431'],
    ],
  );
  routes['/'] = archived([6], 'z');
  t.equal((await walk())[0], '/');
});

t.test('a walk that is cut short goes on where it stopped, also after pages have shifted', async (t) => {
  const { routes, walk } = await walker(t, { '/': page([6, 5], 'b'), '/b': page([4, 3], 'c'), '/c': [429] });
  t.same(await walk(), ['//b/c', '6543']);
  Object.assign(routes, { '/': page([8, 7], 'b'), '/b': page([6, 5], 'c'), '/c': page([4, 3], 'd'), '/d': [503] });
  t.same(await walk(), ['//b/c/d', '876543']);
  routes['/d'] = page([2, 1]);
  t.same(
    [await walk(), await walk()],
    [
      ['//d', '87654321'],
      ['/', '87654321'],
    ],
  );
});

t.test('a walk starts again if the address at which it stopped has expired', async (t) => {
  const { routes, walk } = await walker(t, { '/': page([2], 'old'), '/old': [429] });
  await walk();
  Object.assign(routes, { '/': page([2], 'new'), '/old': [404], '/new': page([1]) });
  t.same(
    [await walk(), await walk()],
    [
      ['//old', '2'],
      ['//new', '21'],
    ],
  );
});

t.test('news that reaches down to the page where a walk stopped does not end the history there', async (t) => {
  const { routes, walk } = await walker(t, { '/': page([2], 'b'), '/b': [429] });
  await walk();
  Object.assign(routes, { '/': page([3], 'b'), '/b': page([2], 'c'), '/c': page([1]) });
  t.same(await walk(), ['//b/c', '321']);
});
