import t from 'tap';
import { item, posts, rss } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { entriesIn, read, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';
import { workshop } from '../support/shell.js';

const DAY = 86400;
const titlesOf = async (shop, file) => titlesIn(await read(shop.read(file))).join(' ');

t.test('a damaged archive is left as it is, and a harmless edit is taken', async (t) => {
  const shop = workshop(t, { old: posts(4, 3, 2, 1), fresh: posts(9) });
  await shop.ok('atom-merge --into archive old');
  const whole = shop.read('archive');
  const [from, to] = ['3', '2'].map((title) => whole.indexOf(`<title>${title}`));
  for (const damaged of [
    whole.replace('<entry>', '<!-- <entry>'),
    whole.slice(0, from) + '\0'.repeat(to - from) + whole.slice(to),
    whole.slice(0, from),
  ]) {
    for (const line of ['atom-merge --into archive fresh', 'atom-prune --in-place archive']) {
      shop.write('archive', damaged);
      t.match(await shop.sh(line), {
        status: 1,
        // With no entry left to read, only --into knows that this is an archive.
        err:
          damaged.includes('<!--') && line.includes('prune') ? /archive:\d/ : /archive:\d+:\d+: .* restore a backup\n$/,
      });
      t.equal(shop.read('archive'), damaged);
    }
  }
  shop.write('archive', whole.replace('<title>3', '<!-- mine -- all mine --><title>3 & more'));
  await shop.ok('atom-merge --into archive fresh');
  t.equal(await titlesOf(shop, 'archive'), '9 4 3 & more 2 1');
});

t.test('backups and the --deleted-to file are no inputs', async (t) => {
  const shop = workshop(t, { 'here/feed': posts(4, 3, 2, 1) });
  const line = 'atom-merge --infer-deletions --deleted-to here/gone --into here/all';
  await shop.ok(`${line} here`);
  for (const name of ['feed~', '#feed#', 'feed.bak', 'feed.orig']) shop.write(`here/${name}`, posts(4, 3, 2, 1));
  shop.write('here/feed', posts(4, 2, 1));
  for (const _ of [1, 2]) await shop.ok(`${line} here`);
  t.equal(await titlesOf(shop, 'here/all'), '4 2 1');
  await shop.ok(`${line} here/gone`);
  t.equal(await titlesOf(shop, 'here/all'), '4 3 2 1', 'unless that file is named alone');
});

t.test('--deleted-to keeps each text that an edit replaces', async (t) => {
  const shop = workshop(t);
  for (const [title, extra] of [['First'], ['Second'], ['Third'], ['Third', '<category>news</category>']])
    await shop.ok('atom-merge --deleted-to gone --into archive', {
      input: rss(item(title, { guid: 'g', on: 1, extra })),
    });
  t.same([await titlesOf(shop, 'archive'), await titlesOf(shop, 'gone')], ['Third', 'Second First']);
});

t.test('an undated feed keeps its dates through an empty reply and the loss of its copy', async (t) => {
  const web = await site(t);
  const shop = fetchShop(t);
  const datesIn = (records) => entriesIn(records).map(({ title, updated }) => `${title}@${updated.slice(5, 10)}`);
  const run = async (day, ...titles) => {
    web.routes['/'] = rss(titles.map((title) => item(title, { guid: title })).join(''));
    await shop.fetch(web.url('/'), day * DAY);
    await shop.ok('atom-merge --into archive feeds');
    return datesIn(await read(shop.read('archive')));
  };
  await run(0, 'a');
  const dates = await run(1, 'b', 'a');
  await run(30);
  await run(31);
  t.same([dates, await run(32, 'b', 'a'), datesIn(await shop.records())], [['b@01-02', 'a@01-01'], dates, dates]);
  await shop.ok('rm -r feeds');
  t.same(await run(40, 'b', 'a'), dates);
  t.same(
    titlesIn(await read(await shop.ok('atom-filter --since 2025-12-01 archive'))),
    ['b'],
    'its backlog is no news',
  );
  await shop.ok('atom-filter --since 2025-12-01 --in-place archive');
  t.equal(await titlesOf(shop, 'archive'), 'b a', 'but is not pruned before its time');
});
