import t from 'tap';
import { item, rss } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { read, refsIn, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';

const DAY = 86400;
const LATER = 90 * DAY;

/** A site whose posts are numbers. `list(…)` sets its feed, and fetches that. */
async function blog(t, linkOf = (n, web) => web.url(`/${n}`)) {
  const web = await site(t, Object.fromEntries([1, 2, 3, 4].map((n) => [`/${n}`, 'a page'])));
  const shop = fetchShop(t);
  const list = async (numbers, after = LATER, flag = '--confirm-deletions') => {
    web.routes['/feed'] = rss(
      numbers.map((on) => item(`${on}`, { guid: `p${on}`, link: linkOf(on, web), on })).join(''),
    );
    t.match(await shop.fetch(`${flag} ${web.url('/feed')}`, after), { status: 0, err: /^$/ });
    return refsIn(await shop.records()).length;
  };
  return { web, shop, list };
}

t.test('a post whose page is gone gets a tombstone, which prunes an archive, until it is back', async (t) => {
  const { web, shop, list } = await blog(t);
  const archived = async () => {
    await shop.ok(`atom-merge --into all.atom feeds/${shop.names()[0]}`);
    return titlesIn(await read(shop.read('all.atom')));
  };
  await list([2, 4, 1, 3]);
  await archived();
  web.routes['/4'] = [410];
  t.same([await list([2, 3]), await archived()], [1, ['3', '2', '1']]);
  web.paths();
  t.same([await list([3, 2], LATER + DAY), web.paths()], [1, ['/feed']]);
  t.same([await list([4, 3, 2], LATER + 2 * DAY), await archived()], [0, ['4', '3', '2', '1']]);
});

t.test('the tombstone lasts thirty days', async (t) => {
  const { web, list } = await blog(t);
  await list([2, 1]);
  web.routes['/1'] = [404];
  t.same([await list([2]), await list([2], LATER + 29 * DAY), await list([2], LATER + 31 * DAY)], [1, 1, 0]);
});

t.test('anything else keeps the post', async (t) => {
  const other = await site(t);
  for (const routes of [
    { '/1': [500] },
    { '/1': [403] },
    { '/1': [301, { location: '/3' }] },
    { '/1': [302, { location: other.url('/') }] },
    { '/1': [404], '/2': [404] },
    { '/1': [410], '/2': [410] },
    { '/1': [302, { location: '/login' }] },
  ]) {
    const { web, list } = await blog(t);
    await list([2, 1]);
    Object.assign(web.routes, routes);
    t.equal(await list([2]), 0, JSON.stringify(routes));
  }
  const { list } = await blog(t, (n) => other.url(`/${n}`));
  await list([2, 1]);
  t.same([await list([2]), other.paths()], [0, []], 'another site is not asked');
});

t.test('a post that is back under a new link and guid has not left', async (t) => {
  const { web, shop, list } = await blog(t);
  await list([2, 1]);
  web.routes['/1'] = [404];
  web.routes['/feed'] = web.routes['/feed'].replace('>p1<', '>q1<').replace('/1<', '/one<');
  await shop.fetch(`--confirm-deletions ${web.url('/feed')}`, LATER);
  t.same(refsIn(await shop.records()), []);
});

t.test('no page is asked for without the flag, and only so many with it', async (t) => {
  const many = Array.from({ length: 25 }, (_, n) => n + 5);
  const { web, list } = await blog(t);
  await list([1, ...many]);
  t.same([await list([1], LATER, ''), web.paths()], [0, ['/feed', '/feed']]);
  await list([1, ...many]);
  t.same([await list([1]), await list([1])], [20, 25]);
});

t.test("a private feed's 404 proves nothing, and its 410 does", async (t) => {
  for (const [path, flag, user] of [
    ['/feed?token=sesame', '', ''],
    ['/5f4dcc3b5aa765d61d8327de/feed', '', ''],
    ['/feed', '', 'me:secret@'],
    ['/feed', "-H 'X-Key: sesame'", ''],
  ]) {
    const web = await site(t, { '/2': [410] });
    const shop = fetchShop(t);
    for (const numbers of [[3, 2, 1], [3]]) {
      web.routes[path] = rss(
        numbers.map((on) => item(`${on}`, { guid: `urn:post:${on}`, link: web.url(`/${on}`), on })).join(''),
      );
      await shop.fetch(`--confirm-deletions ${flag} '${web.url(path).replace('//', `//${user}`)}'`, LATER);
    }
    t.same(refsIn(await shop.records()), ['urn:post:2'], path + flag + user);
  }
});

t.test(
  'a site that has changed all its addresses has deleted nothing, also of the posts that had to wait',
  async (t) => {
    let folder = '/old';
    const { web, list } = await blog(t, (n, web) => web.url(`${folder}/${n}`));
    await list([1, ...Array.from({ length: 25 }, (_, n) => n + 5)]);
    folder = '';
    t.same([await list([1]), await list([1])], [0, 0]);
    t.ok(web.paths().includes('/old/29'));
  },
);
