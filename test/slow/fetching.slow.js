import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { feed, manyEntries } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { titlesIn } from '../support/library.js';
import { NO_PROXIES, site } from '../support/server.js';

t.test('runs of atom-fetch that are killed or overlap leave whole files', async (t) => {
  let version = 0;
  const paths = Array.from({ length: 20 }, (_, n) => `/${n}`);
  const web = await site(
    t,
    Object.fromEntries(
      paths.map((path) => [path, (_, response) => response.end(feed('a', manyEntries(100, ++version)))]),
    ),
  );
  const shop = fetchShop(t, { list: paths.map(web.url).join('\n') });
  const start = () => shop.start('atom-fetch', ['--dir', 'feeds', '--list', 'list'], { env: NO_PROXIES });
  const counts = () => Promise.all(paths.map(async (_, index) => titlesIn(await shop.records(index)).length));
  await start().done;
  for (let moment = 1; moment < 16; moment++) {
    web.paths();
    const child = start();
    while (web.requests.length < moment) await sleep(1);
    await sleep(moment * 2);
    child.kill('SIGKILL');
    await child.done;
    t.same(
      await counts(),
      paths.map(() => 100),
    );
  }
  t.same(
    (await Promise.all([start().done, start().done, start().done])).map(({ status }) => status),
    [0, 0, 0],
  );
  t.same([await counts(), readdirSync(shop.path('feeds')).length], [paths.map(() => 100), 21]);
});

// src/tuning.ts turns V8's optimiser off for a fetch of this size, and on again in the middle of it.
t.test('a fetch that proves to be much work stores every feed', async (t) => {
  const paths = Array.from({ length: 150 }, (_, n) => `/${n}`);
  const body = feed('a', manyEntries(20));
  const web = await site(t, Object.fromEntries(paths.map((path) => [path, (_, response) => response.end(body)])));
  const shop = fetchShop(t, { list: paths.map(web.url).join('\n') });
  const { status, err } = await shop.start('atom-fetch', ['--dir', 'feeds', '--list', 'list'], { env: NO_PROXIES })
    .done;
  t.same([status, err, readdirSync(shop.path('feeds')).length], [0, '', paths.length + 1]);
});
