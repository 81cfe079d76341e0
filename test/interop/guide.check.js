import { readFileSync } from 'node:fs';
import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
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
    'mine.rss': ['tides'],
    'archive.atom': ['tides', 'trailer'],
    'public/feed.atom': ['tides', 'trailer'],
    'own.atom': ['Hello'],
  }))
    t.same(titlesIn(await read(shop.read(file))), titles, file);
});
