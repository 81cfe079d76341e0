import t from 'tap';
import { item, rss } from '../support/feeds.js';
import { ROOT, workshop } from '../support/shell.js';

const episode = (title, on) =>
  item(title, {
    guid: `ep ${on}`,
    on,
    extra: `<enclosure url="https://site.example/${on}.mp3" length="9" type="audio/mpeg"/><itunes:duration>1:02</itunes:duration>`,
  });
const shop = workshop(t, {
  'pod.rss': rss(episode('Trailer', 3) + episode('Rye &amp; Vec&lt;T>', 2) + episode('Oats', 1)),
});
await shop.ok('atom-merge --into archive.atom pod.rss');
await shop.ok('atom-filter -v --title trailer --to rss archive.atom -o own.rss');
await shop.ok(`atom-merge --title P --to rss own.rss "${ROOT}examples/feed.atom" -o merged.rss`);
const python = async (code, file) =>
  JSON.parse(await shop.ok(`/usr/bin/python3 - ${file}`, { input: `import json, sys\n${code}` }));

for (const file of ['own.rss', 'merged.rss']) {
  t.test(`feedparser reads ${file}`, async (t) => {
    const code = `import feedparser
d = feedparser.parse(sys.argv[1])
print(json.dumps([bool(d.bozo), d.version, [[e.id, e.title, e.published_parsed[:3], e.enclosures[0].href] for e in d.entries[-2:]]]))`;
    t.same(await python(code, file), [
      false,
      'rss20',
      [
        ['ep 2', 'Rye & Vec<T>', [2026, 1, 2], 'https://site.example/2.mp3'],
        ['ep 1', 'Oats', [2026, 1, 1], 'https://site.example/1.mp3'],
      ],
    ]);
  });

  t.test(`podcastparser reads ${file}`, async (t) => {
    const code = `import podcastparser
d = podcastparser.parse('https://site.example/feed', open(sys.argv[1], 'rb'))
print(json.dumps([[e['guid'], e['total_time'], e['enclosures'][0]['file_size']] for e in d['episodes'][-2:]]))`;
    t.same(await python(code, file), [
      ['ep 2', 62, 9],
      ['ep 1', 62, 9],
    ]);
  });

  t.test(`newsboat reads ${file}`, async (t) => {
    shop.write('urls', `file://${shop.path(file)}\n`);
    await shop.ok(`newsboat -u urls -c ${file}.db -C /dev/null -x reload`, { env: { HOME: shop.cwd } });
    const code = `import sqlite3
print(json.dumps(sqlite3.connect(sys.argv[1]).execute('select guid, title, enclosure_url from rss_item order by pubDate limit 2').fetchall()))`;
    t.same(await python(code, `${file}.db`), [
      ['ep 1', 'Oats', 'https://site.example/1.mp3'],
      ['ep 2', 'Rye & Vec<T>', 'https://site.example/2.mp3'],
    ]);
  });
}
