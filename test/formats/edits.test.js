import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { plainText } from '../../dist/lib/index.js';
import { holds } from '../support/arbitraries.js';
import { day, entry, feed, item, jsonFeed, rss, tombstone } from '../support/feeds.js';
import { attempt, entriesIn, errorsIn, firstEntry, read, write } from '../support/library.js';
import { jsonLines, workshop } from '../support/shell.js';

const at = (path) => `https://site.example/${path}`;
const MEDIA = 'xmlns:m="http://search.yahoo.com/mrss/"';
const episode = (extra) => rss(item('Ep', { guid: 'g1', link: at('1?utm_source=x'), on: 1, extra }));
const EPISODE = episode(
  `<author>ada@example.org (Ada)</author><itunes:author>Ada</itunes:author><description>Old</description><category domain="x">old</category>
   <enclosure url="${at('1.mp3')}" type="audio/mpeg" length="7"/><itunes:duration>1:00</itunes:duration><itunes:image href="${at('1.png')}"/>`,
);
const FEEDS = [
  EPISODE,
  episode(
    `<m:group ${MEDIA}><m:content url="${at('1.mp4')}" duration="9"/><m:thumbnail url="${at('t.jpg')}"/></m:group>`,
  ),
  episode(`<enclosure>${at('1.mp3')}</enclosure><description>&lt;img src="${at('in.png')}"> Old</description>`),
  feed(
    'a',
    entry('1', day(3), { extra: `<published>${day(2)}</published><link rel="enclosure" href="${at('1.ogg')}"/>` }),
  ),
  feed('a', entry('1', day(3), { extra: `<summary>Old</summary><content type="audio/mpeg" src="${at('1.mp3')}"/>` })),
  jsonFeed([
    {
      id: '1',
      content_html: 'Old',
      image: at('1.png'),
      date_published: day(1),
      attachments: [{ url: at('1.mp3'), mime_type: 'audio/mpeg', duration_in_seconds: 5 }],
    },
  ]),
];

/** The entry after `edit` has changed its record, and the warnings of writing it. */
async function afterEdit(input, edit, to = 'atom') {
  const records = await read(input);
  edit(entriesIn(records)[0], records[0]);
  const warnings = [];
  const text = await write(records, { to, onWarning: ({ code }) => code !== 'no-feed-link' && warnings.push(code) });
  return { ...(await firstEntry(text)), warnings, written: text };
}

const word = fc.stringMatching(/^[a-z]{1,8}$/);
const edits = fc.record(
  {
    id: word.map((name) => `urn:new:${name}`),
    title: word,
    url: word.map(at),
    author: word,
    timestamp: fc.integer({ min: 1e9, max: 2e9 }),
    enclosure: fc.tuple(word, fc.constantFrom('.mp3', '.mp4', '')).map((parts) => at(parts.join(''))),
    duration: fc.integer({ min: 1, max: 1e5 }),
    image: word.map((name) => at(`${name}.jpg`)),
    text: word,
  },
  { requiredKeys: [] },
);

t.test('whichever fields are set, each format gives their values back, with no warning', (t) =>
  holds(
    t,
    fc.asyncProperty(
      fc.constantFrom(...FEEDS),
      edits,
      fc.constantFrom('atom', 'rss', 'jsonfeed'),
      async (input, edit, to) => {
        const result = await afterEdit(input, (record) => Object.assign(record, edit), to);
        for (const [field, value] of Object.entries(edit))
          assert.equal(field === 'text' ? plainText(result) : result[field], value, field);
        assert.deepEqual(result.warnings, []);
      },
    ),
    1600,
  ),
);

t.test('the field that a derived one comes from wins if that was changed', async (t) => {
  const result = await afterEdit(
    EPISODE,
    (record) => {
      record.links = [{ href: at('new') }];
      Object.assign(record, { authors: ['Bo'], published: day(5), categories: [], image: at('new.png') });
    },
    'rss',
  );
  t.has(result, { url: at('new'), author: 'Bo', published: day(5), image: at('new.png'), enclosure: undefined });
  t.same([result.categories, result.warnings], [[], []]);
});

t.test('a new enclosure keeps its type and length, unless it is another kind of file', async (t) => {
  const enclosureAfter = async (name) =>
    (await afterEdit(EPISODE, (record) => Object.assign(record, { enclosure: at(name) }))).links[1];
  t.same(await enclosureAfter('2.mp3'), { href: at('2.mp3'), rel: 'enclosure', type: 'audio/mpeg', length: 7 });
  t.same(await enclosureAfter('2.mp4'), { href: at('2.mp4'), rel: 'enclosure', type: 'video/mp4' });
});

t.test('no old value stays behind in a second element', async (t) => {
  const edit = { author: 'Bo', enclosure: at('2.mp3'), id: 'urn:new' };
  for (const input of FEEDS.slice(0, 3)) {
    const { written } = await afterEdit(input, (record) => Object.assign(record, edit), 'rss');
    t.notMatch(written, /Ada|1\.mp|g1/);
  }
});

t.test('null removes a value, and a deleted key does not', async (t) => {
  const fields = ['url', 'author', 'enclosure', 'duration', 'image'];
  const valuesAfter = async (edit) => {
    const result = await afterEdit(EPISODE, (record) => fields.map((field) => edit(record, field)), 'rss');
    return fields.map((field) => result[field]);
  };
  t.same(await valuesAfter((record, field) => Object.assign(record, { [field]: null })), Array(5).fill(undefined));
  t.same(await valuesAfter((record, field) => delete record[field]), [
    at('1?utm_source=x'),
    'Ada',
    at('1.mp3'),
    60,
    at('1.png'),
  ]);
});

t.test("an entry follows its feed's new author, and keeps that author without the feed", async (t) => {
  const input = feed('a', entry('1'));
  t.equal((await afterEdit(input, (_, head) => Object.assign(head, { author: 'Bo' }))).author, 'Bo');
  t.equal((await firstEntry(await write(entriesIn(await read(input))))).author, 'Desk a');
});

t.test('an edit of titleMarkup gives the title', async (t) => {
  const input = feed('a', entry('1').replace('<title>1', '<title type="html">1'));
  const result = await afterEdit(input, (record) => Object.assign(record.titleMarkup, { value: '<b>2</b>' }));
  t.equal(result.title, '2');
});

t.test('a record of an earlier release reads as it did', async (t) => {
  const { fingerprint: _, ...saved } = await firstEntry(EPISODE);
  const { records, warnings } = await attempt(JSON.stringify({ ...saved, url: at('new'), tags: ['mine'] }));
  t.has(records[0], { url: saved.url, tags: ['mine'], categories: saved.categories });
  t.same(
    warnings.map(({ code }) => code),
    ['unknown-key', 'url-ignored'],
  );
});

t.test('fields that are written by hand add up', async (t) => {
  const result = await firstEntry(
    await write([
      {
        link: at('1'),
        date: day(2),
        description: 'Text',
        tags: ['boats'],
        categories: ['tides'],
        enclosure: at('1.mp3'),
        links: [{ href: at('via'), rel: 'via' }],
        extensions: [{ name: 'itunes:episode', text: '1' }],
      },
    ]),
  );
  t.has(result, { url: at('1'), published: day(2), summary: { value: 'Text' }, enclosure: at('1.mp3') });
  t.same(result.categories, [{ term: 'tides' }, { term: 'boats' }]);
  t.equal(result.links.length, 3);
});

t.test('a record of nothing but nulls is an error', async (t) => {
  for (const record of [
    { title: null, url: null },
    { title: null, tags: [], source: { title: null } },
  ])
    await t.rejects(write([record]), { code: 'bad-record', message: /every value of this record is null/ });
});

t.test('a wrapped title is one line, and the ids that are made from it stay', async (t) => {
  const wrapped = rss(item('Tides in\n   harbours')).replace(
    '<title>Site</title><link>https://site.example/</link>',
    '<title>A\nsite</title>',
  );
  t.equal((await firstEntry(wrapped)).title, 'Tides in harbours');
  const [head, first] = await read(await write(await read(wrapped)));
  t.same(
    [head.id, first.id],
    ['urn:uuid:4d7bc9a2-d60f-5265-9178-500f390c97e6', 'urn:uuid:637783b3-2eff-524b-9724-75396b779963'],
  );
  t.equal((await firstEntry(jsonFeed([{ id: '1', title: 'a\r\n b' }]))).title, 'a b');
});

t.test('what breaks the RFC and has a meaning is kept, in valid Atom', async (t) => {
  const body =
    tombstone('0', day(1), '<at:comment type="CANCELLED"/>') +
    entry('1', day(1), { extra: '<published>03/04/2026</published>' });
  const xml = await write(await read(feed('a', body)));
  t.match(xml, /atompipe:type="CANCELLED"[\s\S]*atompipe:published="03\/04\/2026"/);
  t.same(await errorsIn(xml), []);
});

t.test("an author's page survives in RSS, and the author is not doubled", async (t) => {
  const input = episode(`<a:author><a:name>Bo</a:name><a:uri>${at('bo')}</a:uri></a:author>`);
  const xml = await write(await read(input), { to: 'rss' });
  t.match(xml, '<dc:creator>Bo<');
  t.same((await firstEntry(xml)).authors, [{ name: 'Bo', uri: at('bo') }]);
});

t.test('a style sheet stays with its feed, in its format', async (t) => {
  const sheet = '<?xml-stylesheet href="/f.xsl?a&amp;b" type="text/xsl"?>';
  const shop = workshop(t, {
    'a.atom': sheet + feed('a', entry('1')),
    'b.rss': sheet + EPISODE,
    news: feed('a', entry('2', day(10)), { updated: day(10) }),
  });
  t.same(jsonLines(await shop.ok('atom2json a.atom'))[0].stylesheets, [{ href: '/f.xsl?a&b', type: 'text/xsl' }]);
  for (const line of [
    'atom-filter --limit 1 a.atom',
    'atom2json b.rss | json2atom --to rss',
    'atom-merge --into a.atom news; cat a.atom',
  ])
    t.ok((await shop.ok(line)).includes(sheet), line);
  for (const line of [
    'json2atom b.rss',
    'atom-merge a.atom b.rss',
    'atom-sanitize a.atom',
    'atom-site --dir p a.atom; cat p/feed.atom',
  ])
    t.notMatch(await shop.ok(line), 'xml-stylesheet', line);
});

t.test('with no --to, a file keeps its format or gets that of its name', async (t) => {
  const shop = workshop(t, { 'show.xml': EPISODE });
  await shop.ok(`atom2json show.xml >in; atom-merge in -o a.atom; json2atom in -o a.rss; atom-merge --into b.atom in
    atom-filter --to json in -o c.atom; atom-filter --title Ep show.xml -o show.xml; atom2json show.xml >now; json2atom now -o show.xml`);
  const startOf = (name) => /<feed|<rss|^\{/.exec(shop.read(name))[0];
  t.same(['a.atom', 'a.rss', 'b.atom', 'c.atom', 'show.xml'].map(startOf), ['<feed', '<rss', '<feed', '{', '<rss']);
});

t.test('--keep-going passes over the one feed of a loop that failed', async (t) => {
  const whole = (name) => feed(name, entry(`${name}1`) + entry(`${name}2`));
  const shop = workshop(t, { a: whole('a'), cut: whole('b').slice(0, -30), empty: '', c: whole('c') });
  for (const flags of ['', '-e']) {
    const { status, out } = await shop.sh(
      `for f in a empty cut c; do atom2json ${flags} $f; done 2>/dev/null | atom-merge -k`,
    );
    t.same([status, entriesIn(jsonLines(out)).map(({ title }) => title)], [3, ['a1', 'a2', 'c1', 'c2']]);
  }
  t.equal((await shop.sh('(atom2json cut; true) | atom-merge -k')).status, 1);
});
