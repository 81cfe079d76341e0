import { readFileSync } from 'node:fs';
import t from 'tap';
import { day, entry, feed, posts } from '../support/feeds.js';
import { read, refsIn, titlesIn } from '../support/library.js';
import { NO_PROXIES, site } from '../support/server.js';
import { ROOT, workshop } from '../support/shell.js';

const page = readFileSync(`${ROOT}docs/getting-started.md`, 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);

t.test('the commands for a newcomer run under sh, and the crontab lines as cron runs them', async (t) => {
  const pages = {
    '/feed.xml': posts(4, 3, 2, 1),
    '/': [
      200,
      { 'content-type': 'text/html' },
      '<!doctype html><link rel="alternate" type="application/atom+xml" href="/ada">',
    ],
    '/ada': feed('ada', `${entry('tides', day(5))}<entry><id>urn:undated</id><title>undated</title></entry>`),
  };
  const web = await site(t, pages);
  const shop = workshop(t);
  const script = blocks('sh')
    .join('')
    .replace(/https:\/\/example\.(org|net)\//g, web.url('/'));
  const first = await shop.sh('sh -eu -c "$SCRIPT"', { env: { ...NO_PROXIES, HOME: shop.cwd, SCRIPT: script } });
  t.same([first.status, first.err], [0, '']);
  t.match(first.out, /\nok\t.*\nok\t.*\n2026-01-05\tAda's notes\ttides\t.*\n$/);
  t.equal(shop.read('planet/public/index.html').match(/<article/g).length, 6);

  pages['/feed.xml'] = posts(4, 3, 1);
  pages['/ada'] = [503, {}, ''];
  const lines = blocks('crontab').join('').trim().split('\n');
  t.equal(lines.length, 2);
  for (const line of lines) {
    const env = { LINE: line.split(' ').slice(5).join(' ') };
    const { status, out, err } = await shop.sh('env -i HOME="$PWD" PATH=/usr/bin:/bin /bin/sh -c "$LINE"', { env });
    t.same([status, out, err], [0, '', ''], line);
  }
  for (const file of ['archive.atom', 'public/feed.atom'])
    t.same(titlesIn(await read(shop.read(`planet/${file}`))).sort(), ['1', '3', '4', 'tides', 'undated'], file);
  t.equal(refsIn(await read(shop.read('planet/archive.atom'))).length, 1);
});
