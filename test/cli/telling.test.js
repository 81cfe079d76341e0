import { readFileSync } from 'node:fs';
import t from 'tap';
import { day, entry, feed, item, jsonFeed, posts, rss, source } from '../support/feeds.js';
import { errorsIn } from '../support/library.js';
import { jsonLines, ROOT, workshop } from '../support/shell.js';

const EACH = 'atom-each --seen seen.atom';
const ECHO = 'printenv ATOM_TITLE';
const days = (name, ...numbers) => feed(name, numbers.map((n) => entry(`${name}${n}`, day(n))).join(''));
const story = (name, on, query = '') =>
  `<entry><id>urn:e:${name}</id><title>${name}</title><updated>${day(on)}</updated><link href="https://news.example/s${query}"/></entry>`;

/** Gives the titles that a run with these flags tells of these feeds. */
function reader(t, flags) {
  const shop = workshop(t);
  const tell = async (feeds, command = ECHO) => {
    for (const [n, xml] of feeds.entries()) shop.write(`f${n}`, xml);
    const { out } = await shop.sh(`${EACH} ${flags} ${feeds.map((_, n) => `f${n}`).join(' ')} -- ${command}`);
    return out.trim().replaceAll('\n', ' ');
  };
  return { shop, tell };
}

t.test('a batch is one run, recorded only if it succeeds; no news, no run', async (t) => {
  const shop = workshop(t, { a: days('a', 3, 1), b: days('b', 2) });
  t.match(await shop.sh(`${EACH} --batch -k a b -- false`), { status: 1, err: /exited with 1 for a batch of 3/ });
  const told = jsonLines(await shop.ok(`${EACH} --batch a b -- cat /dev/stdin`));
  t.same(
    told.map(({ title, source }) => `${title} ${source.title}`),
    ['a1 Feed a', 'b2 Feed b', 'a3 Feed a'],
  );
  t.equal(await shop.ok(`${EACH} --batch a b -- echo run`), '');
  t.equal(await shop.ok('atom-each --batch --limit 2 a b -- printenv ATOM_COUNT'), '2\n');
});

t.test("a new feed's backlog is skipped, and other news passes", async (t) => {
  const { shop, tell } = reader(t, '--skip-backlog');
  t.equal(await tell([days('a', 1), days('empty')]), '');
  t.equal(await tell([days('a', 2, 1), days('empty', 3), days('b', 2, 1)]), 'a2 empty3');
  t.equal(await tell([days('b', 4, 2, 1)]), 'b4');
  await shop.ok(`atom-merge --since ${day(5)} --into seen.atom seen.atom`);
  t.equal(await tell([days('a', 6)]), 'a6', 'a feed stays met when its entries are trimmed away');
  t.same(await errorsIn(shop.read('seen.atom')), []);
});

t.test('which sources have been met', async (t) => {
  const { shop, tell } = reader(t, '--skip-backlog');
  shop.write('old', days('a', 1));
  await shop.ok('atom-merge --into seen.atom old');
  t.equal(await tell([days('a', 2, 1)]), 'a2', 'one that an archive holds');

  await tell([posts(1)]);
  t.equal(await tell([posts(2, 1).replaceAll('https:', 'http:')]), '2', 'one under another scheme');

  const collected = (...names) =>
    feed('hub', names.map((name) => entry(name, day(1), { extra: source(name) })).join(''));
  await tell([collected('x')]);
  t.equal(await tell([collected('y', 'x')]), 'y', "a stranger's planet is one subscription");

  shop.write('a', days('a', 3));
  shop.write('c', days('c', 2, 1));
  t.equal(
    await shop.ok(`atom-merge a c | ${EACH} --skip-backlog -- ${ECHO}`),
    'a3\n',
    'each feed of our own merge is one',
  );

  const loose = (...ids) => ids.map((id) => JSON.stringify({ kind: 'entry', id: `urn:${id}`, title: id })).join('\n');
  t.same([await tell([loose('p')]), await tell([loose('q')])], ['', 'q'], 'entries with no feed are one source');
});

t.test('a kill does not make the next posts of a new feed backlog', async (t) => {
  const { tell } = reader(t, '--skip-backlog');
  await tell([days('a', 1)]);
  await tell([days('a', 2, 1), days('b', 1)], `sh -c 'kill -9 $PPID'`);
  t.equal(await tell([days('a', 2, 1), days('b', 3, 1)]), 'a2 b3');
});

t.test('one story is told once, now or later, and a failure loses it not', async (t) => {
  const { tell } = reader(t, '--dedupe link');
  const both = [feed('a', story('late', 2)), feed('b', story('first', 1, '?utm_source=b'))];
  t.equal(await tell(both, 'false'), '');
  t.equal(await tell(both), 'first');
  t.equal(await tell([feed('c', story('again', 3) + entry('other'))]), 'other');

  const byTitle = reader(t, '--exact-ids --dedupe title').tell;
  const under = (guid) => [rss(item('T', { guid, on: 1 }))];
  t.same([await byTitle(under('1')), await byTitle(under('2'))], ['T', '']);
});

t.test("a new feed's backlog silences no story of another feed", async (t) => {
  const { tell } = reader(t, '--skip-backlog --dedupe link');
  await tell([feed('a')]);
  const both = [feed('a', story('news', 2)), feed('b', story('old', 1))];
  await tell(both, 'false');
  t.match(await tell(both), /^(news|old)$/);
  t.equal(await tell(both), '');
});

t.test('--limit leaves the rest for the next run', async (t) => {
  const { tell } = reader(t, '--limit 2');
  const feeds = [posts(3, 2, 1)];
  t.same([await tell(feeds), await tell(feeds), await tell(feeds)], ['1 2', '3', '']);
});

t.test('--delay waits between commands, and not for the first or after the last', async (t) => {
  const shop = workshop(t, { f: posts(2, 1) });
  const [first, second] = (await shop.ok('atom-each --delay 300ms f -- date +%s%3N')).split('\n');
  t.ok(second - first >= 290);
  t.equal(await shop.ok(`atom-each --delay 1h --limit 1 f -- ${ECHO}`), '1\n');
});

t.test('with no seen file, every entry on every run', async (t) => {
  const shop = workshop(t, { f: posts(2, 1) });
  t.equal(await shop.ok(`atom-each f -- ${ECHO}; TMPDIR=/nowhere atom-each f -- grep -c title`), '1\n2\n1\n1\n');
  t.same(shop.list(), ['f']);
});

t.test('names are one line, and a post with no title has a headline', async (t) => {
  const extra = '<dc:creator>Ada\n  L.</dc:creator><description>Ferry &lt;b>is&lt;/b>\nlate</description>';
  const shop = workshop(t, { f: rss(item('', { extra })).replace('Site', 'The\n\tsite') });
  t.equal(await shop.ok(`atom-each f -- ${ECHO} ATOM_AUTHOR ATOM_FEED`), 'Ferry is late\nAda L.\nThe site\n');
});

t.test('mistakes are refused before anything runs', async (t) => {
  const shop = workshop(t, { f: posts(1) });
  for (const [line, err] of [
    ['atom-each --skip-backlog f -- echo', /--skip-backlog needs --seen/],
    ['atom-each --mark-seen f', /--mark-seen needs --seen/],
    ['atom-each --delay soon f -- echo', /--delay must be a length of time/],
    [`atom-each f -- echo "$(printf 'caf\\351')"`, /"caf\uFFFD" is not UTF-8/],
  ])
    t.match(await shop.sh(line), { status: 2, out: /^$/, err }, line);
  t.equal(await shop.ok(`atom-each f -- echo "$(printf '\\357\\277\\275')"`), '\uFFFD\n');
});

t.test('an id with a character that XML forbids is told once, and archived once', async (t) => {
  const records = (feedId, ...ids) =>
    [{ kind: 'feed', id: feedId, title: 'F' }, ...ids.map((id, n) => ({ kind: 'entry', id, title: `t${n}` }))]
      .map((record) => JSON.stringify(record))
      .join('\n');
  for (const [input, count] of [
    [records('urn:f', 'urn:a\u0001', 'urn:a\u0002', '\u0003'), 3],
    [records('urn:f\u0001', '1'), 1],
    [jsonFeed([{ id: 'urn:a\uFFFF', content_text: 'x' }]), 1],
  ]) {
    for (const flag of ['', '--exact-ids']) {
      const shop = workshop(t, { f: input });
      for (const told of [count, 0]) {
        t.equal(await shop.ok(`${EACH} -q ${flag} f -- echo`), '\n'.repeat(told));
        await shop.ok(`atom-merge -q ${flag} --to atom --into archive f`);
      }
      t.equal(shop.read('archive').match(/<entry/g).length, count);
    }
  }
});

t.test('the digest that the help and the manual teach is not recorded if either of its commands fails', async (t) => {
  const help = await workshop(t).ok('atom-each --help');
  for (const text of [help, readFileSync(`${ROOT}docs/telling.md`, 'utf8')]) {
    const [, script] = /sh -c '(atom-format --to mail.*)'/.exec(text);
    const shop = workshop(t, {
      feed: posts(1),
      'ok/sendmail': '#!/bin/sh\ncat >> sent',
      'a/atom-format': '#!/bin/sh\nexit 1',
      'b/sendmail': '#!/bin/sh\nexit 1',
    });
    await shop.ok('chmod +x */*');
    const statusWith = async (folder) =>
      (await shop.sh(`PATH=${folder}:ok:$PATH atom-each --seen seen --batch feed -- sh -c '${script}'`)).status;
    t.same([await statusWith('a'), await statusWith('b'), await statusWith('ok')], [1, 1, 0]);
    t.equal(shop.read('sent').match(/^Subject/gm).length, 1);
  }
});
