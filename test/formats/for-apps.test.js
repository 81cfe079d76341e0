import t from 'tap';
import { day, entry, feed, item, jsonFeed, rss } from '../support/feeds.js';
import { firstEntry, read, write } from '../support/library.js';
import { workshop } from '../support/shell.js';

const HEAD =
  '<itunes:new-feed-url>https://all.example/</itunes:new-feed-url><itunes:image href="https://site.example/art.jpg"/>' +
  '<a:link rel="self" href="https://site.example/feed"/><a:link rel="hub" href="https://hub.example/"/>';
const asRss = async (input) => write(await read(input), { to: 'rss' });
const withItem = (extra) => rss(item('t', { link: 'https://site.example/shows/1', extra }));

t.test('a show that is made from another keeps its artwork, and leads no app back', async (t) => {
  const shop = workshop(t, { show: rss(item('a', { on: 2 }) + item('b', { on: 1 }), HEAD) });
  for (const [line, kept] of [
    ['atom-format --to rss show', 'new-feed-url art.jpg hub'],
    ['atom-filter --to rss show', 'new-feed-url art.jpg hub'],
    ['cp show own; atom-filter --title a --in-place own; cat own', 'new-feed-url art.jpg hub'],
    ['atom-filter --title a --to rss show', 'art.jpg hub'],
    ['atom-merge --limit 1 --to rss show', 'art.jpg hub'],
    ['atom-format --title Mine --to rss show', 'art.jpg hub'],
    ['atom-format --self https://mine.example/ --to rss show', 'art.jpg'],
    ['atom-merge -q --title Mine --to rss show', 'art.jpg'],
  ]) {
    const out = await shop.ok(line);
    t.equal(['new-feed-url', 'art.jpg', 'hub'].filter((part) => out.includes(part)).join(' '), kept, line);
  }
});

t.test('an enclosure has a type, and an absolute address in ASCII', async (t) => {
  for (const [attributes, wanted] of [
    ['url="é 1.m4a"', 'url="https://site.example/%C3%A9%201.m4a" length="0" type="audio/x-m4a"'],
    [
      'url="/a" length="12,345" type="mp3" x="y"',
      'url="https://site.example/a" length="12345" type="audio/mpeg" x="y"',
    ],
    [
      'url="https://bücher.example/a%20b"',
      'url="https://xn--bcher-kva.example/a%20b" length="0" type="application/octet-stream"',
    ],
  ]) {
    t.same((await asRss(withItem(`<enclosure ${attributes}/>`))).match(/<enclosure.*/g), [`<enclosure ${wanted}/>`]);
  }
  const [head, episode] = await read(withItem('<enclosure url="/a.mp3" length="1,000"/>'));
  const warnings = [];
  episode.links[1].href = 'https://cdn.example/b.mp3';
  const edited = await write([head, episode], { to: 'rss', onWarning: ({ code }) => warnings.push(code) });
  t.same(
    [edited.match(/<enclosure.*/g), warnings],
    [['<enclosure url="https://cdn.example/b.mp3" length="1000" type="audio/mpeg"/>'], []],
  );
});

t.test('every address of a JSON Feed is absolute', async (t) => {
  const html = `<p class=a>&nbsp;<IMG SRC=a.png srcset='b.png 2x, /c.png 3x'><a href="#n" >1</a><a href="?x&amp;y" id="n">2</a>`;
  const json = jsonFeed([
    { id: '1', url: 'https://site.example/p/', content_html: html, image: 'i.png', authors: [{ avatar: '/me' }] },
  ]);
  const [out] = JSON.parse(await write(await read(json), { to: 'jsonfeed' })).items;
  t.same(
    [out.content_html.replaceAll('https://site.example', ''), out.image, out.authors[0].avatar],
    [
      '<p class=a>&nbsp;<IMG src="/p/a.png" srcset="/p/b.png 2x, /c.png 3x"><a href="#n" >1</a><a href="/p/?x&amp;y" id="n">2</a>',
      'https://site.example/p/i.png',
      'https://site.example/me',
    ],
  );
});

t.test('RSS keeps plain lines, and has only links that can be opened', async (t) => {
  const extra = '<summary>a\nb &lt;c></summary><source><title>Found</title></source>';
  const atom = feed(
    'a',
    `<link rel="self" type="application/atom+xml" href="urn:self"/>${entry('1', day(1), { extra })}`,
  );
  const { out, err } = await workshop(t).sh('atom-format --to rss', {
    input: atom.replace('https://example.org/1', 'urn:isbn:1'),
  });
  t.notMatch(out, /<link>|<source|rss\+xml/);
  t.match(err, /--link/);
  const { summary, source } = await firstEntry(out);
  t.same([summary.value, source.title], ['<p>a<br>b &lt;c&gt;</p>', 'Found']);
});

t.test('a duration is read from each format, and written to each', async (t) => {
  const MEDIA = 'xmlns:m="http://search.yahoo.com/mrss/"';
  for (const [input, seconds] of [
    ...[
      ['1:02:03', 3723],
      [' 62:03 ', 3723],
      ['12.6', 13],
      ['1h 5min', 3900],
      ['0', undefined],
      ['soon', undefined],
    ].map(([text, seconds]) => [withItem(`<itunes:duration>${text}</itunes:duration>`), seconds]),
    [withItem(`<m:group ${MEDIA}><m:content url="v" duration="90"/></m:group>`), 90],
  ]) {
    t.equal((await firstEntry(input)).duration, seconds);
  }
  const json = jsonFeed([{ id: '1', attachments: [{ url: 'a.mp3', duration_in_seconds: 7 }] }]);
  t.same([(await firstEntry(json)).duration, (await firstEntry(await asRss(json))).duration], [7, 7]);
  t.equal((await firstEntry(await write([{ title: 'a', duration: 5 }]))).duration, 5);
});

t.test('names and categories are plain text, and stay what they are in RSS', async (t) => {
  const extra =
    '<dc:creator>&lt;a href="/ann">Ann &amp;amp; Bo&lt;/a></dc:creator><author>O&amp;#039;Mill &lt;o@site.example></author>' +
    '<category>Q&amp;amp;A</category><category>Vec&lt;T></category><category>&amp;amp;amp;</category>';
  const plain = ({ authors, categories }) => [
    ...authors.map(({ name }) => name).sort(),
    ...categories.map(({ term }) => term),
  ];
  for (const input of [withItem(extra), await asRss(withItem(extra))])
    t.same(plain(await firstEntry(input)), ['Ann & Bo', "O'Mill", 'Q&A', 'Vec<T>', '&amp;']);
});

t.test('RSS elements with a prefix', async (t) => {
  const prefixed = rss(item('a', { guid: 'urn:1', on: 1 })).replace(/<(\/?)(?!rss )(?=\w+[ >])(?!rss>)/g, '<$1r:');
  for (const input of [prefixed.replaceAll('r:', 'rss:'), prefixed.replace('<rss', '<rss xmlns:r="urn:any"')])
    t.has(await firstEntry(input), { id: 'urn:1', title: 'a', published: day(1) });
});

t.test('the zone may come last, and the year 1 is no date', async (t) => {
  const dated = (date) => firstEntry(rss(item('a', { extra: `<pubDate>${date}</pubDate>` })));
  t.equal((await dated('Sat Sep  3 09:19:24 2016 +0200')).published, '2016-09-03T09:19:24+02:00');
  t.equal((await dated('Mon, 01 Jan 0001 00:00:00 +0000')).timestamp, undefined);
  const input = feed('a', entry('1', '0001-01-01T00:00:00Z'));
  t.equal((await firstEntry(input)).timestamp, undefined);
  t.match(await workshop(t).sh('atom-merge | atom-validate', { input }), { status: 0, err: /^$/ });
});
