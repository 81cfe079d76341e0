import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { feed } from '../support/feeds.js';
import { workshop } from '../support/shell.js';
import { crawl, filesIn, postsOn } from '../support/site.js';

t.test('a killed run leaves a site whose links work, and the next run leaves nothing of it', async (t) => {
  const inputs = {
    a: feed(
      'a',
      postsOn('a', 300, (n) => n - 300),
    ),
    b: feed(
      'b',
      postsOn('b', 300, (n) => n - 500),
    ),
  };
  const shop = workshop(t, inputs);
  await shop.ok('atom-site --dir wanted --title T a');
  const wanted = filesIn(shop.path('wanted'));
  let kills = 0;
  for (const count of [1, 5, 15, 30]) {
    rmSync(shop.path('public'), { recursive: true, force: true });
    await shop.ok('cp -a wanted public');
    const child = shop.start('atom-site', ['--dir', 'public', '--title', 'T', 'b']);
    const isNew = (path) => !wanted.has(path);
    const written = async () =>
      (await shop.sh('find public -type f -printf "%P\\n"; true')).out.split('\n').filter(isNew).length;
    while (child.exitCode === null && (await written()) <= count) await sleep(1);
    child.kill('SIGKILL');
    if ((await child.done).signal) kills++;
    t.same(crawl(shop.path('public')).broken, []);
    await shop.ok('atom-site --dir public --title T a');
    // The pages that the killed run has published stay, for bookmarks.
    const files = filesIn(shop.path('public'));
    const differs = (path) => path !== '.atom-site.json' && files.get(path) !== wanted.get(path);
    const isLeftOver = (path) => /Body of b|\.tmp$|\.lock$/.test(files.get(path) + path);
    t.same([[...wanted.keys()].filter(differs), [...files.keys()].filter(isLeftOver)], [[], []]);
  }
  t.ok(kills > 0, `${kills} runs were killed`);
});
