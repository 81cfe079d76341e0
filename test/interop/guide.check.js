import { readFileSync } from 'node:fs';
import t from 'tap';
import { day, entry, feed, posts, tombstone } from '../support/feeds.js';
import { read, titlesIn } from '../support/library.js';
import { NO_PROXIES, site } from '../support/server.js';
import { ROOT, workshop } from '../support/shell.js';

const page = readFileSync(`${ROOT}docs/guide.md`, 'utf8');

t.test('the commands of the guide run under sh, one after another', async (t) => {
  const web = await site(t, {
    '/': feed('a', `<link href="https://example.org/"/>${entry('tides', day(2))}${entry('trailer', day(1))}`),
  });
  const shop = workshop(t);
  const script = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, code]) => code).join('');
  const { status, out, err } = await shop.sh('sh -eu -c "$SCRIPT"', {
    env: { ...NO_PROXIES, url: web.url('/'), SCRIPT: script },
  });
  t.same([status, err], [0, '']);
  t.match(out, /^2026-01-02\t.*\ttides\t.*New in Harbour log: trailer\nNew in Harbour log: tides\n$/s);
  for (const [file, titles] of Object.entries({
    'mine.rss': ['Harbour: tides'],
    'archive.atom': ['tides', 'trailer'],
    'public/feed.atom': ['tides', 'trailer'],
    'own.atom': ['Hello'],
  }))
    t.same(titlesIn(await read(shop.read(file))), titles, file);
});

t.test("the README's three pipelines run under sh", async (t) => {
  const gone = tombstone('gone', day(3));
  const web = await site(t, { '/a': feed('a', entry('tides', day(2)) + gone), '/b': posts(1) });
  const shop = workshop(t, {
    'a.atom': feed('a', entry('gone', day(1)) + entry('tides', day(2)) + gone),
    'b.rss': posts(1),
  });
  const [, SCRIPT] = /```sh\n(.*?)```/s.exec(readFileSync(`${ROOT}README.md`, 'utf8'));
  const env = { ...NO_PROXIES, url: web.url('/a'), other: web.url('/b'), SCRIPT };
  t.match(await shop.sh('sh -eu -c "$SCRIPT"', { env }), { status: 0, out: /^tides\t.*\n$/, err: /^$/ });
  const counts = ['all.atom', 'news.atom', 'archive.atom'].map(
    async (file) => titlesIn(await read(shop.read(file))).length,
  );
  t.same(await Promise.all(counts), [2, 2, 1]);
});
