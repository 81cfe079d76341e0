import t from 'tap';
import { merge } from '../../dist/lib/index.js';
import { writerOf } from '../../dist/lib/streams/serialize.js';
import { day, entry, feed, item, rss, tombstone } from '../support/feeds.js';
import { entriesIn, into, read, refsIn, titlesIn, transformed, write } from '../support/library.js';
import { workshop } from '../support/shell.js';

const asRss = async (input) => write(await read(input), { to: 'rss' });
const guidsIn = (xml) => xml.match(/<guid.*?<\/guid>/g);
const PODCAST = rss(
  item('Two &amp; more', {
    guid: 'ep 2',
    on: 2,
    extra:
      '<enclosure url="https://site.example/2.mp3" length="9" type="audio/mpeg"/><itunes:duration>1:02</itunes:duration><description>Told</description><itunes:summary>Told</itunes:summary><itunes:author>Ann</itunes:author>',
  }) +
    `<item note="n"><title>One</title><guid>https://site.example/1</guid><link>https://site.example/1</link><pubDate>Thu, 01 Jan 2026 23:30:00 -0500</pubDate>
     <author>bo@site.example (Bo)</author><dc:creator>Cy</dc:creator><category domain="local">c</category><comments>https://site.example/c</comments>
     <description>&lt;p>a&lt;/p></description><content:encoded>&lt;p>b&lt;/p></content:encoded><source url="https://other.example/feed">Other</source></item>` +
    item('No guid', { link: 'https://site.example/0' }),
  '<description>d</description><language>en</language><ttl>60</ttl><itunes:explicit>no</itunes:explicit><image><url>https://site.example/i.png</url><width>9</width></image>',
);

t.test('RSS comes back as the same records, and a second time as the same bytes', async (t) => {
  const xml = await asRss(PODCAST);
  const sorted = (records) =>
    records.map((record) => ({
      ...record,
      extensions: record.extensions.toSorted((a, b) => a.name.localeCompare(b.name)),
    }));
  t.same(sorted(await read(xml, { strict: true })), sorted(await read(PODCAST)));
  t.equal(await asRss(xml), xml);
  t.same(guidsIn(xml), guidsIn(PODCAST));
  t.match(xml, '<pubDate>Thu, 01 Jan 2026 23:30:00 -0500</pubDate>');
  t.same([xml.match(/xmlns:itunes/g).length, xml.match(/<description/g).length, xml.includes('aside')], [1, 3, false]);
});

t.test('guids outlast an Atom archive, which has id first and declares its namespaces once', async (t) => {
  const archive = await into(undefined, PODCAST);
  t.same(
    guidsIn(await asRss(archive))
      .filter((guid) => !guid.includes('urn:uuid'))
      .sort(),
    guidsIn(PODCAST).sort(),
  );
  const atom = await workshop(t).ok('atom-merge', { input: PODCAST });
  t.same(
    atom.match(/<entry.*>\s*<\w+/g).map((start) => start.endsWith('<id')),
    [true, true, true],
  );
  t.same([atom.match(/xmlns:itunes/g).length, atom.match(/xmlns:atompipe/g).length], [1, 1]);
});

t.test('in a merged feed guids are unique, and a newcomer renames no item', async (t) => {
  const site = (name, on) => rss(item(name, { guid: '1', on })).replace('site.example', `${name}.example`);
  for (const to of ['rss', 'jsonfeed']) {
    const guids = async (...feeds) => {
      const text = await write(await transformed(feeds.join(''), merge({ title: 'P' })), { to });
      return entriesIn(await read(text)).map(({ extensions }) => extensions.at(-1)?.text);
    };
    t.same(await guids(site('a', 1)), ['1']);
    const [newer, older] = await guids(site('a', 1), site('b', 2));
    t.same([newer.startsWith('urn:uuid:'), older], [true, '1'], to);
  }
});

t.test('a repeated guid stays in RSS, but not in JSON Feed', async (t) => {
  const input = rss(item('a', { guid: 'x' }) + item('b', { guid: 'x' }));
  t.same(guidsIn(await asRss(input)), guidsIn(input));
  const { items } = JSON.parse(await write(await read(input), { to: 'jsonfeed' }));
  t.same(
    items.map(({ id }) => id === 'x'),
    [true, false],
  );
});

t.test('plain text stays text', async (t) => {
  const titles = ['<b>x</b>', 'a &amp; b', '<img src=x onerror=y>', 'Vec<T> & co', '&nbsp;'];
  const xml = await write(
    titles.map((title) => ({ title, summary: title })),
    { to: 'rss' },
  );
  t.same(titlesIn(await read(xml)), titles);
  t.match(xml, '<description>&amp;lt;b&amp;gt;x&amp;lt;/b&amp;gt;</description>');
  t.match(xml, '<title>Vec&#x3C;T&#x3E; &#x26; co</title>');
});

t.test("a merged feed's tombstones still find their entries after RSS", async (t) => {
  const shop = workshop(t, {
    a: rss(item('x', { guid: '7', on: 1 })),
    b: feed('b', entry('y') + tombstone('z', day(1))),
  });
  await shop.ok('atom-merge --title P --to rss -o first a b');
  await shop.ok('atom-merge --title P a b | atom-filter --tombstone -v --title x --to rss -o second');
  const records = await read(await shop.ok('atom-merge first second'));
  t.same([titlesIn(records), refsIn(records).length], [['y'], 2]);
});

t.test('it streams, and late metadata is kept', async (t) => {
  const late = rss(`${item('x')}<description>late</description>`);
  t.equal((await asRss(late)).match(/<description>.*/g).join(), '<description>late</description>');
  const stage = writerOf({ to: 'rss' });
  let text = '';
  for (const record of await read(PODCAST))
    stage.write(record, (piece) => {
      text += piece;
    });
  t.match(text, 'No guid');
});

t.test('--in-place keeps RSS and JSON Feed; archives are neither', async (t) => {
  const shop = workshop(t, { 'f.rss': PODCAST, 'f.json': await write(await read(PODCAST), { to: 'jsonfeed' }) });
  await shop.ok('atom-filter -v --title One --in-place f.rss f.json');
  for (const [name, format] of [
    ['f.rss', 'rss-2.0'],
    ['f.json', 'json-feed'],
  ]) {
    const records = await read(shop.read(name));
    t.same([records[0].format, titlesIn(records)], [format, ['Two & more', 'No guid']]);
    t.match(await shop.sh(`atom-merge --into ${name} f.rss`), { status: 1, err: /change its format/ });
  }
  t.match(await shop.sh('atom-merge --into new --to rss f.rss'), { status: 2, err: /atom-format --to rss/ });
});

t.test('a date of bare numbers stays as written; other spellings become RFC 822', async (t) => {
  const dated = (date) => item('x', { extra: `<pubDate>${date}</pubDate>` });
  t.same(
    (await asRss(rss(dated('2020/1/10 14:33:00') + dated('Qua, 23 Dez 2026 09:00 +0100')))).match(
      /(?<=<pubDate>)[^<]*/g,
    ),
    ['2020/1/10 14:33:00', 'Wed, 23 Dec 2026 09:00:00 +0100'],
  );
});
