import { createHash } from 'node:crypto';
import t from 'tap';
import { filter, merge, sanitize } from '../../dist/lib/index.js';
import { tokensIn } from '../../dist/lib/model/privacy/tokens.js';
import { day, entry, feed, item, rss } from '../support/feeds.js';
import { entriesIn, errorsIn, into, read, titlesIn, transformed, write } from '../support/library.js';

const TOKEN = 'aB3-x_9Kq-Zp2_mN7-vB4c';
const ADDRESS = `https://show.example/r/${TOKEN}`;

t.test('what counts as a token', async (t) => {
  for (const [path, home, tokens] of [
    ['/feed?token=sesame', '', ['token=sesame']],
    [`/r/${TOKEN}.xml`, 'https://a.example/', [TOKEN]],
    ['/f00dfacef00dface1234/feed', '', ['f00dfacef00dface1234']],
    ['/private/x7k2p9q4', '', ['x7k2p9q4']],
    ['/100daysofcode2026/feed', 'https://a.example/100daysofcode2026/', []],
    ['/100daysofcode2026/feed?key=1', 'https://a.example/100daysofcode2026/', ['key=1']],
    [`/r/${TOKEN}`, `http://a.example/r/${TOKEN}`, [TOKEN]],
    ['/rss?code=sports', '', []],
    ['/acme/auth/releases.atom', '', []],
    ['/Rss20MoscowTimes.xml', '', []],
    ['/iOS-App-Dev-News-UK/rss', '', []],
    ['/videos.xml?channel_id=UC0123456789abcdefghijkl', '', []],
  ])
    t.same(tokensIn(`https://a.example${path}`, home), tokens, path);
  const random = Array.from({ length: 1000 }, (_, n) => createHash('md5').update(String(n)).digest('base64url'));
  const missed = random.filter((token) => tokensIn(`https://a.example/${token}`).length === 0);
  t.ok(missed.length < 10, `${missed.length} of 1,000 random tokens are missed`);
});

const FILE = 'https://files.example/1.mp3?sig=s1gned';
const paid = rss(
  item('Paid', {
    link: 'https://show.example/1',
    on: 1,
    extra: `<enclosure url="${FILE}" type="audio/mpeg"/><description><![CDATA[<a href="https://show.example/extra?t=${TOKEN}">Extra</a> <a href="${FILE}">File</a> <img src="https://show.example/1.png">]]></description>`,
  }),
  `<a:link rel="self" href="${ADDRESS}"/>`,
);

t.test('a feed that is piped in is judged by its own address', async (t) => {
  const [merged, archive] = [await write(await transformed(paid, merge())), await into(undefined, paid + feed('b'))];
  for (const owned of [merged, archive])
    t.same([owned.includes(ADDRESS), owned.includes(FILE), owned.includes(`t=${TOKEN}`)], [false, true, true]);
  for (const input of [paid, merged, archive]) {
    const clean = await write(await transformed(input, sanitize()));
    for (const text of [clean, await write(await read(input), { to: 'html' })]) {
      t.notMatch(text, new RegExp(`${TOKEN}|s1gned`));
      t.match(text, /Extra.*File.*show\.example\/1\.png/s);
    }
    t.same([entriesIn(await read(clean))[0].url, await errorsIn(clean)], ['https://show.example/1', []]);
    t.notMatch(await write(await read(input), { to: 'opml' }), 'show.example');
    t.match((await write(await read(input), { to: 'mail' })).replaceAll(/=\r?\n/g, ''), 's1gned');
  }
  t.same(titlesIn(await transformed(archive, filter({ feed: ADDRESS }))), ['Paid']);
});

t.test('the address leaves an archive that has it, and no post comes again', async (t) => {
  const fresh = await read(await into(undefined, paid + feed('b')));
  const [{ id, source }] = entriesIn(fresh);
  const old = (await write(fresh))
    .replaceAll(source.id, ADDRESS)
    .replaceAll(/<atompipe:private>.*| private="yes"| atompipe:tokens="[^"]*"/g, '');
  for (const input of [paid, feed('b')]) {
    const archive = await into(old, input);
    t.same([archive.includes(ADDRESS), entriesIn(await read(archive)).map((each) => each.id)], [false, [id]]);
  }
  t.same(titlesIn(await transformed(paid, filter({ notIn: await read(old) }))), []);
});

t.test('only what a blog has published is passed on', async (t) => {
  const wp = (name, text) => `<w:${name} xmlns:w="http://wordpress.org/export/1.2/">${text}</w:${name}>`;
  const draft = (uri) => `<c:control xmlns:c="${uri}"><c:draft>yes</c:draft></c:control>`;
  const status = (text) => `<b:status xmlns:b="http://schemas.google.com/blogger/2018">${text}</b:status>`;
  const settings =
    '<category scheme="http://schemas.google.com/g/2005#kind" term="http://schemas.google.com/blogger/2008/kind#settings"/>';
  const hidden = [
    wp('status', 'draft'),
    wp('status', 'trash'),
    wp('post_password', 'x'),
    wp('post_type', 'feedback'),
    status('SOFT_TRASHED'),
    settings,
  ];
  const extras = [...hidden, draft('http://www.w3.org/2007/app'), draft('http://purl.org/atom/app#')];
  const open = entry('open', day(1), {
    extra: wp('status', 'publish') + wp('comment', 'reader@example.org') + status('LIVE'),
  });
  const input = feed(
    'a',
    wp('author', 'admin@example.org') + open + extras.map((extra, n) => entry(`${n}`, day(1), { extra })).join(''),
  );
  const warnings = [];
  const clean = await transformed(input, sanitize({ onWarning: ({ message }) => warnings.push(message) }));
  t.same([titlesIn(clean), (await write(clean)).includes('@')], [['open'], false]);
  t.match(warnings, [/^8 entries are left out/]);
  t.equal(titlesIn(await read(await write(await read(input), { to: 'rss' }))).length, 9);

  const dated = async (pubDate, gmt) =>
    entriesIn(
      await read(
        rss(
          item('x', {
            extra: `<pubDate>${pubDate}</pubDate>${wp('post_date', '2020-01-02 05:00:00')}${wp('post_date_gmt', gmt)}`,
          }),
        ),
      ),
    )[0].published;
  t.equal(await dated('', '2020-01-02 03:00:00'), '2020-01-02T03:00:00Z');
  t.equal(await dated('Mon, 30 Nov -0001 00:00:00 +0000', '0000-00-00 00:00:00'), '2020-01-02T05:00:00Z');
  t.equal(await dated('3 Jan 2020 00:00 GMT', '2020-01-02 03:00:00'), '2020-01-03T00:00:00Z');
});
