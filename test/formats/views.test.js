import t from 'tap';
import { day, entry, feed, item, rss } from '../support/feeds.js';
import { read, write } from '../support/library.js';
import { ROOT, workshop } from '../support/shell.js';

const BODY = `<content type="html">&lt;h1>Head&lt;/h1>&lt;p>${'word '.repeat(20)}&lt;a href="more">more&lt;/a>&amp;#27;[2J&lt;/p>&lt;script>x()&lt;/script></content>`;
const FILES = {
  a: feed(
    'a',
    `<link rel="self" href="https://a.example/feed?a&amp;b"/>${entry('1', day(1), { title: '&lt;i> "one"', extra: BODY })}`,
  ),
  b: rss(
    item('two', { on: 2, extra: '<enclosure url="https://site.example/2.mp3"/>' }) +
      item('', { extra: '<description>No title</description>' }),
  ),
};

t.test('a list has tabs in a pipe, and fits a terminal', async (t) => {
  t.equal(
    await workshop(t, FILES).ok('atom-format a b'),
    '2026-01-01\tFeed a\t<i> "one"\thttps://example.org/1\n2026-01-02\tSite\ttwo\thttps://site.example/2.mp3\n-\tSite\tNo title\t\n',
  );
  const records = [{ title: `\x1b[2J\u009b\n${'漢'.repeat(40)}`, url: `https://example.org/${'x'.repeat(40)}` }];
  t.equal(
    await write(records, { to: 'list', terminal: { columns: 60, colour: false } }),
    '-                     [2J 漢漢漢漢漢漢…   https://example.o…\n',
  );
  t.match(await write(records, { to: 'list', terminal: { columns: 60, colour: true } }), '\x1b[1m[2J');
});

t.test('text is wrapped, with its links and no control character', async (t) => {
  t.same((await workshop(t, FILES).ok('atom-format --to text a')).split('\n'), [
    '<i> "one"',
    'Feed a · Desk a · 2026-01-01 00:00 UTC',
    'https://example.org/1',
    '',
    'Head',
    '',
    'word '.repeat(16).trim(),
    'word word word word more [https://example.org/more][2J',
    '',
  ]);
});

t.test('a page has its entries by day, escaped and sanitised, with players and feeds', async (t) => {
  const page = await workshop(t, FILES).ok(
    'atom-merge --title P a b | atom-format --to html --self https://p.example/feed',
  );
  t.same(
    page.match(/<h[23].*/g).map((line) => line.replace(/<.*?>/g, '')),
    ['Friday, 2 January 2026', 'two', 'Thursday, 1 January 2026', '&lt;i&gt; &quot;one&quot;', 'Undated', 'Feeds'],
  );
  for (const part of [
    "default-src 'none'",
    '<audio controls preload="none" src="https://site.example/2.mp3">',
    '<a href="https://p.example/feed">Subscribe',
    'href="https://a.example/feed?a&amp;b"',
  ])
    t.match(page, part);
  t.notMatch(page, /<script|x\(\)|\x1b/);
});

t.test('a page links to the feed beside it, and is the shipped template', async (t) => {
  const shop = workshop(t, { 'www/my feed.rss': FILES.b });
  await shop.ok('atom-format --to html "www/my feed.rss" -o www/index.html');
  t.match(shop.read('www/index.html'), '<a href="my%20feed.rss">Subscribe');
  await shop.ok(`atom-format --template "${ROOT}templates/planet.liquid" "www/my feed.rss" -o www/copy.html`);
  t.equal(shop.read('www/copy.html'), shop.read('www/index.html'));
});

t.test('a template escapes unless it says otherwise', async (t) => {
  const records = await read(feed('a', entry('1', day(1), { title: '&lt;', extra: '<summary>&lt;b></summary>' })));
  for (const [text, wanted] of [
    ['{{ e.title }}|{{ e.title | escape }}|{{ e.title | raw }}', '&lt;|&lt;|<'],
    ['{% echo e.title %}|{% cycle e.title %}|{% liquid echo e.title %}', '&lt;|&lt;|&lt;'],
    ['{{ e.body | raw }}{{ e.summary.value | raw }}', '<p>&lt;b&gt;</p><p>&lt;b&gt;</p>'],
    [
      '{{ feed.title }} {{ sources[0].count }} {{ e.source.name }} {{ e.day }}{{ e.rights }}',
      'Feed a 1 Feed a 2026-01-01',
    ],
  ]) {
    t.equal(await write(records, { to: 'html', template: { text: `{% assign e = entries[0] %}${text}` } }), wanted);
  }
});

t.test('a template is read as it was saved, and its mistakes have a place', async (t) => {
  const shop = workshop(t, {
    ...FILES,
    wide: Buffer.from('\uFEFFé {% render "part" %}', 'utf16le'),
    'part.liquid': 'part',
    bad: '\n {{ feed | nope }}',
    latin: Buffer.from('\n é!', 'latin1'),
    empty: '',
  });
  t.equal(await shop.ok('atom-format --template wide a'), 'é part');
  t.match(await shop.sh('atom-format --template bad a'), {
    status: 1,
    err: /^atom-format: bad:2:\d+: bad template: undefined filter: nope\n$/,
  });
  t.match(await shop.sh('atom-format --template latin a'), {
    status: 1,
    err: 'atom-format: latin: this is not UTF-8 text; save it as UTF-8\n',
  });
  t.match(await shop.sh('atom-format --template empty a'), { status: 1, err: /empty: the template is empty/ });
  t.equal((await shop.sh('atom-format --template wide --to rss a')).status, 2);
});

t.test("OPML lists the feeds, or a merged feed's sources", async (t) => {
  const shop = workshop(t, FILES);
  for (const line of ['atom-format --to opml a b', 'atom-merge a b | atom-format --to opml']) {
    const { out, err } = await shop.sh(line);
    t.same(out.match(/xmlUrl="[^"]*"/g).sort(), [
      'xmlUrl="https://a.example/feed?a&amp;b"',
      'xmlUrl="https://site.example/"',
    ]);
    t.match(err, /"Site" has no link to itself/);
  }
});

t.test('a value is escaped once, whichever filters it meets', async (t) => {
  const extra = '<content type="html">&lt;p>Q&amp;amp;A &amp;lt;b&amp;gt;&lt;/p></content>';
  const records = await read(feed('a', entry('1', day(1), { extra })));
  records[1].title = 'a&b\nc';
  for (const [text, wanted] of [
    ['{{ e.title | escape_once | upcase }}', 'A&amp;B\nC'],
    ['{{ e.title | xml_escape | truncate: 2, "" | append: "<" }}', 'a&amp;&lt;'],
    ['{{ e.title | escape | split: "b" | join: "-" }}', 'a&amp;-\nc'],
    ['{{ e.title | newline_to_br }}|{{ e.title | escape | newline_to_br | raw }}', 'a&amp;b<br />\nc|a&amp;b<br />\nc'],
    ['{{ e.body | strip_html }}|{{ e.body | strip_html | raw }}', 'Q&amp;A &lt;b&gt;|Q&amp;A &lt;b&gt;'],
    [
      '{% assign t = e.title | escape %}{{ t }}|{{ t | prepend: "<i>" | raw }}|{{ t.size }}',
      'a&amp;b\nc|<i>a&amp;b\nc|5',
    ],
    [
      '{% capture t %}<i>{{ e.title }}</i>{% endcapture %}{{ t }}|{{ t | strip_newlines }}',
      '<i>a&amp;b\nc</i>|a&amp;bc',
    ],
    ['{% assign t = e.rights | escape %}{% if t == "" and t == blank %}{{ t | default: "<" }}{% endif %}', '&lt;'],
    ['{{ "%3Cb%3E" | escape | url_decode }}', '&lt;b&gt;'],
  ]) {
    t.equal(
      await write(records, { to: 'html', template: { text: `{% assign e = entries[0] %}${text}` } }),
      wanted,
      text,
    );
  }
});

t.test("days do not follow the machine's zone", async (t) => {
  const input = feed('a', entry('1', '2026-10-03T20:30:00Z') + entry('2', '2026-10-04T01:30:00Z'));
  const shop = workshop(t, { input });
  t.equal(
    await shop.ok('TZ=Australia/Sydney atom-format --to html input'),
    await shop.ok('TZ=UTC atom-format --to html input'),
  );
});

t.test('two feeds of one site keep their own names', async (t) => {
  const shop = workshop(t, { a: rss(item('a')), b: rss(item('b')).replace('Site', 'Podcast') });
  for (const line of ['atom-format -q --to opml a b', 'atom-merge --title P a b | atom-format -q --to opml'])
    t.same((await shop.ok(line)).match(/(?<=text=")\w+/g), ['Site', 'Podcast']);
  t.match(await shop.ok('atom-format --to html a b'), />Site<.*>Podcast</s);
});

t.test('plain text keeps its columns', async (t) => {
  const input = feed('a', entry('1', day(1), { extra: '<content>  Dover    6.1\n  Calais   7.0</content>' }));
  const shop = workshop(t);
  t.match(await shop.ok('atom-format --to text', { input }), '\n\n  Dover    6.1\n  Calais   7.0\n');
  t.equal(JSON.parse(await shop.ok('atom2json -e --text', { input })).text, '  Dover    6.1\n  Calais   7.0');
});
