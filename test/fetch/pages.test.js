import t from 'tap';
import { day, entry, feed, jsonFeed, posts } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { errorsIn, read, refsIn } from '../support/library.js';
import { site } from '../support/server.js';

const page = (days, older, rel = 'next') =>
  feed('a', (older ? `<link rel="${rel}" href="${older}"/>` : '') + days.map((on) => entry(`${on}`, day(on))).join(''));
const wordpress = (...days) =>
  posts(...days).replace('<item>', '<generator>https://wordpress.org/?v=6.5</generator><item>');
const json = (title, next_url) => JSON.stringify({ ...JSON.parse(jsonFeed([{ id: title, title }])), next_url });

t.test('each kind of paging is walked to its end, or to a circle, or to a page with nothing new', async (t) => {
  for (const routes of [
    { '/': page([3], 'b'), '/b': page([2], 'c'), '/c': page([1], '/') },
    { '/': page([3, 2], 'b', 'prev-archive'), '/b': page([2, 1], 'c', 'prev-archive'), '/c': page([1], 'never') },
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
