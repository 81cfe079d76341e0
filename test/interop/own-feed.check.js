import { readFileSync } from 'node:fs';
import t from 'tap';
import { day } from '../support/feeds.js';
import { entriesIn, errorsIn, read, refsIn } from '../support/library.js';
import { ROOT, workshop } from '../support/shell.js';

const shop = workshop(t);
const python = async (code, file) =>
  JSON.parse(await shop.ok(`/usr/bin/python3 - ${file}`, { input: `import json, sys\n${code}` }));

const [TIDES, MADE] = ['Tides & "buoys": High water at ten.', 'Backup made: 412 files'];
/** By heading: the day on which it is run, and the posts and the number of tombstones afterwards. */
const YEAR = {
  Start: [1, ['Hello: We are open.'], 0],
  Add: [2, ['Backup done: 412 files', 'Tides & "buoys": High water at nine.', 'Hello: We are open.'], 0],
  Correct: [3, [MADE, TIDES, 'Hello: We are open.'], 0],
  Retract: [4, [MADE, TIDES], 1],
  'Expire and trim': [200, ['Regatta: ', MADE, TIDES], 0],
  'Add a style sheet': [201, ['Regatta: ', MADE, TIDES], 0],
  'A podcast': [202, ['Regatta: ', MADE, TIDES], 0],
};

t.test('the commands of "Keeping a feed" run under sh, say nothing, and do what it says', async (t) => {
  for (const [, heading, script] of readFileSync(`${ROOT}docs/own-feed.md`, 'utf8').matchAll(
    /^## (.*?)\n.*?```sh\n(.*?)```/gms,
  )) {
    const [on, posts, tombstones] = YEAR[heading];
    const { status, err } = await shop.sh('sh -eu -c "$SCRIPT"', {
      env: { SCRIPT: script, SOURCE_DATE_EPOCH: Date.parse(day(on)) / 1000 },
    });
    const records = await read(shop.read('news.atom'));
    const shown = entriesIn(records).map(({ title, content }) => `${title}: ${content?.value ?? ''}`);
    t.same(
      [status, err, shown, refsIn(records).length, await errorsIn(shop.read('news.atom'))],
      [0, '', posts, tombstones, []],
      heading,
    );
  }
  t.match(shop.read('news.atom'), /<\?xml-stylesheet [^>]*news\.css/);
});

t.test('podcastparser reads the podcast', async (t) => {
  const code = `import podcastparser
d = podcastparser.parse('https://example.org/show.rss', open(sys.argv[1], 'rb'))
e = d['episodes'][0]
print(json.dumps([d['title'], d['cover_url'], d['language'], d['explicit'], d['itunes_categories'], e['number'], e['total_time'], e['description'], e['enclosures']]))`;
  t.same(await python(code, 'show.rss'), [
    ...[
      'Tides',
      'https://example.org/show.jpg',
      'en',
      false,
      [['Science', 'Nature']],
      1,
      1800,
      'Why the moon matters.',
    ],
    [{ url: 'https://example.org/1.mp3', file_size: 28800000, mime_type: 'audio/mpeg' }],
  ]);
});

t.test('feedparser reads both', async (t) => {
  const code = `import feedparser
d = feedparser.parse(sys.argv[1])
print(json.dumps([bool(d.bozo), d.feed.title, [[e.title, bool(e.id), [x.length for x in e.enclosures]] for e in d.entries[:1]]]))`;
  t.same(await python(code, 'show.rss'), [false, 'Tides', [['Springs', true, ['28800000']]]]);
  t.same(await python(code, 'news.atom'), [false, 'Harbour news', [['Regatta', true, []]]]);
});

t.test('newsboat takes a correction, and doubles nothing', async (t) => {
  shop.write('urls', `file://${shop.path('show.rss')}\n`);
  const reload = 'newsboat -u urls -c db -C /dev/null -x reload';
  await shop.ok(
    `${reload}; jq -n '{title: "Spring tides", enclosure: {url: "https://example.org/1.mp3", length: 28800000}}' | json2atom --into show.rss; ${reload}`,
    { env: { HOME: shop.cwd } },
  );
  const code = `import sqlite3
print(json.dumps(sqlite3.connect(sys.argv[1]).execute('select title, enclosure_url from rss_item').fetchall()))`;
  t.same(await python(code, 'db'), [['Spring tides', 'https://example.org/1.mp3']]);
});
