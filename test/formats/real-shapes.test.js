import t from 'tap';
import { ATOM, day, entry, feed, item, jsonFeed, rss } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { attempt, entriesIn, errorsIn, firstEntry, into, read, write } from '../support/library.js';

const inItem = (extra, channel) => rss(item('t', { on: 1, extra }), channel);
const namesOf = ({ authors }) => authors.map(({ name }) => name);

t.test('podcast and video fields stand in for absent ones, and stay', async (t) => {
  const itunes = '<itunes:author>Ada</itunes:author><itunes:summary>1 &lt; 2</itunes:summary>';
  const [head, bare] = await read(inItem(`<author>a@site.example</author>${itunes}`, itunes));
  t.same([head.author, head.subtitle], ['Ada', { type: 'text', value: '1 < 2' }]);
  t.same([namesOf(bare), bare.summary.value, bare.extensions.length], [['Ada', 'a@site.example'], '1 < 2', 2]);
  t.same(namesOf(await firstEntry(await write([bare]))), ['Ada', 'a@site.example'], 'once only');
  const own = await firstEntry(inItem(`<dc:creator>Bo</dc:creator><description>d</description>${itunes}`));
  t.same([namesOf(own), own.summary.value], [['Bo'], 'd']);
  const group =
    '<m:group xmlns:m="http://search.yahoo.com/mrss/"><m:description type="html">&lt;b>v</m:description></m:group>';
  t.same((await firstEntry(feed('a', entry('x', day(1), { extra: group })))).summary, { type: 'html', value: '<b>v' });
});

t.test('namespaces as sites spell them', async (t) => {
  for (const [uri, name] of [
    ['https://search.yahoo.com/mrss', 'media:x'],
    ['http://www.rssboard.org/media-rss', 'media:x'],
    ['http://www.itunes.com/DTDs/Podcast-1.0.dtd', 'itunes:x'],
    ['https://github.com/Podcastindex-org/podcast-namespace/blob/main/docs/1.0.md', 'podcast:x'],
    ['http://search.yahoo.com/other', 'n:x'],
  ]) {
    t.equal((await firstEntry(inItem(`<n:x xmlns:n="${uri}"/>`))).extensions[0].name, name);
  }
  const misspelt =
    '<d:creator xmlns:d="https://purl.org/dc/elements/1.1">Ann</d:creator><n:link xmlns:n="http://www.w3.org/2005/atom/" href="urn:l"/>';
  fits(t, await firstEntry(inItem(misspelt)), { author: 'Ann', url: 'urn:l' });
});

t.test("RSS inside Atom's namespace reads as plain RSS", async (t) => {
  const xml = rss(
    item('t', {
      guid: '1',
      link: 'https://site.example/1',
      on: 1,
      extra: '<comments>c</comments><author>a@b.c (A)</author>',
    }),
    '<image><url>urn:i</url></image>',
  );
  t.strictSame(await read(xml.replace('<rss', `<rss xmlns="${ATOM}"`)), await read(xml));
});

t.test("Atom's attributes with a prefix, and RDF lists", async (t) => {
  const extra = `<category xmlns:n="${ATOM}" n:term="c"/><summary xmlns:n="${ATOM}" n:type="html">s</summary>`;
  const record = await firstEntry(feed('a', entry('x', day(1), { extra })));
  t.same([record.categories, record.summary], [[{ term: 'c' }], { type: 'html', value: 's' }]);
  const bag = '<r:Bag xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:li>a</r:li> <r:li>b</r:li></r:Bag>';
  const listed = await firstEntry(inItem(`<dc:creator>${bag}</dc:creator><dc:subject>${bag}</dc:subject>`));
  t.same(
    [namesOf(listed), listed.categories],
    [
      ['a', 'b'],
      [{ term: 'a' }, { term: 'b' }],
    ],
  );
});

t.test('a link with no address gives no url', async (t) => {
  const self = '<link rel="self" href="https://site.example/feed"/>';
  for (const xml of [
    feed('a', `${self}<entry><link href="" type="text/html" title="T"/></entry>`),
    `<feed xmlns="http://purl.org/atom/ns#">${self}<entry><link type="text/html" title="T"/></entry></feed>`,
  ]) {
    const { url, links } = await firstEntry(xml);
    t.same([url, links.length, links[0].type, links[0].title], [undefined, 1, 'text/html', 'T']);
  }
});

t.test('RSS and JSON Feed always give valid Atom, which keeps what they said', async (t) => {
  for (const [input, kept] of [
    [
      inItem('<enclosure url="https://site.example/a b[1].mp3" type="audio/mpeg, x" length="9"/>'),
      /a%20b%5B1%5D.mp3.*audio\/mpeg, x/,
    ],
    [inItem('<link>https://site.example/100%#a#b</link>'), '100%25#a%23b'],
    [inItem('<link>http://site.example:port/</link>'), 'site.example%3Aport'],
    [inItem('<guid>https://site.example/1#a#b</guid>'), '#a#b<'],
    [rss('<item turbo="true"><title>t</title></item>').replace('<channel', '<channel name="n"'), 'aside:turbo="true"'],
    [
      inItem('<a:link href="urn:1"/><a:link href="urn:2"/><a:link rel="a b" href="urn:3" target="t"/><a:link/>'),
      'href="urn:2" rel="related"',
    ],
    [inItem('<a:subtitle>s</a:subtitle><a:id>7</a:id><a:id>8</a:id>'), />s<.*>8<.*>7</s],
    [inItem('<author>józef@site.example</author><a:category scheme="tags"/>'), 'józef@'],
    [inItem('<a:content type="markdown">m</a:content>'), 'markdown'],
    [inItem('', '<language>English (US)</language><a:link>https://site.example/f</a:link>'), 'English (US)'],
    [rss(`${item('t')}<copyright>late</copyright>`, `<lastBuildDate>${day(1)}</lastBuildDate>`), 'late'],
    [inItem('').replace('https://site.example/', '/news'), '/news'],
    [
      jsonFeed([
        {
          id: 1,
          url: 'https://site.example/a b',
          language: 'en_GB',
          attachments: [{ mime_type: 'mp3', size_in_bytes: -1 }],
        },
      ]),
      'en-GB',
    ],
  ]) {
    const xml = await write(await read(input));
    t.same(await errorsIn(xml), [], String(kept));
    t.match(xml, kept);
    t.same(await errorsIn(await into(await into(undefined, input), feed('other'))), [], 'merged');
  }
});

t.test('only a hand-written id that is no IRI gets a warning', async (t) => {
  t.match((await attempt('{"kind":"entry","id":"17"}')).warnings, [{ code: 'id-not-iri', line: 1 }]);
  const records = await write(await read(feed('a', entry('x').replace('urn:e:x', '17'))), { to: 'json' });
  const { records: again, warnings } = await attempt(records);
  t.same([entriesIn(again)[0].id, warnings], ['17', []]);
});
