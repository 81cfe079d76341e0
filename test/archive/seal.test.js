import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { SealedFile } from '../../dist/lib/archive/sealed-file.js';
import { allowedText, events, feedOfEvents, feedRecords, holds } from '../support/arbitraries.js';
import { day, entry, feed, item, manyEntries, posts, rss, tombstone, XHTML } from '../support/feeds.js';
import { errorsIn, read, titlesIn, write } from '../support/library.js';
import { workshop } from '../support/shell.js';

const env = { SOURCE_DATE_EPOCH: String(Date.parse(day(20)) / 1000) };
const withStaleSeal = (xml) => xml.replace(/crc32 \w+/, 'crc32 00000000');
function isSealed(shop, name) {
  const { archive } = SealedFile.open(shop.path(name));
  archive?.close();
  return archive !== undefined;
}

const items = fc.array(
  fc.record({
    title: fc.constantFrom('a', 'é &amp; b', '', '&lt;b>c&lt;/b>'),
    guid: fc.constantFrom(undefined, '1', 'ü&lt;', 'https://site.example/g'),
    link: fc.constantFrom(undefined, 'https://site.example/?a&amp;b', '/é'),
    on: fc.constantFrom(undefined, 1, 2, 3, 4),
    extra: fc.constantFrom('', '<description>d</description>', '<itunes:summary>s</itunes:summary>'),
  }),
  { maxLength: 5 },
);
const inputs = fc.oneof(
  fc
    .tuple(fc.constantFrom('x', 'y'), events(fc.constantFrom(undefined, 'x', 'z')))
    .map(([name, list]) => feedOfEvents(name, list)),
  fc
    .tuple(items, fc.constantFrom('', '<language>en</language>'))
    .map(([list, head]) => rss(list.map(({ title, ...rest }) => item(title, rest)).join(''), head)),
  fc.subarray([6, 5, 4, 3, 2, 1]).map((days) => posts(...days)),
  feedRecords(allowedText),
);
const lines = fc.constantFrom(
  ...[
    '',
    '',
    '--infer-deletions',
    '--per-source --limit 4',
    '--since 2026-01-03',
    '--dedupe link --no-keep-revisions',
    '--keep-revisions',
    '--sort published --title T',
  ].map((flags) => `atom-merge ${flags} --into FILE input`),
  'atom-prune --expire 2026-01-03 -t input --in-place FILE',
  'atom-filter --not-in FILE input',
  'atom-filter -v --title a --tombstone --in-place FILE',
  'atom-merge --in-place FILE',
);

t.test('a sealed archive gives the same bytes as one that is read in full', async (t) => {
  const shop = workshop(t);
  let [steps, sealed] = [0, 0];
  await holds(
    t,
    fc.asyncProperty(fc.array(fc.tuple(lines, inputs), { minLength: 4, maxLength: 6 }), async (runs) => {
      shop.write('fast', '{"kind":"feed"}');
      await shop.ok('json2atom --to atom --self https://site.example/ -o fast fast', { env });
      for (const [line, input] of [['atom-merge --into FILE input', posts(1)], ...runs]) {
        shop.write('input', typeof input === 'string' ? input : await write(input));
        shop.write('full', withStaleSeal(shop.read('fast')));
        steps++;
        if (isSealed(shop, 'fast')) sealed++;
        const [fast, full] = [
          await shop.ok(line.replace('FILE', 'fast'), { env }),
          await shop.ok(line.replace('FILE', 'full'), { env }),
        ];
        assert.equal(fast, full);
        if (!line.includes('--not-in')) assert.equal(shop.read('fast'), shop.read('full'));
      }
    }),
    Number(process.env.RUNS ?? 25),
  );
  t.ok(sealed > steps * 0.7, `${sealed} of ${steps} runs began with a sealed archive`);
});

t.test('an edit is noticed, whatever its size', async (t) => {
  const shop = workshop(t, { input: feed('a', manyEntries(200)) });
  await shop.ok('atom-merge --into archive input');
  const xml = shop.read('archive');
  t.same([isSealed(shop, 'archive'), await errorsIn(xml)], [true, []]);
  const { ino } = statSync(shop.path('archive'));
  await shop.ok('atom-merge --into archive input');
  t.same([statSync(shop.path('archive')).ino, shop.list()], [ino, ['archive', 'input']]);

  shop.write('archive', xml.replace('<id>urn:e:150</id>', '<id>urn:e:150</ix>'));
  t.match(await shop.sh('atom-merge --strict --into archive input'), { status: 1, err: /archive:\d+:\d+: / });
  for (const edited of [
    xml.replaceAll('\n', '\r\n'),
    `${xml}\n`,
    xml.replace('<id>urn:e:150</id>', '<id >urn:e:150</id>'),
  ]) {
    shop.write('archive', edited);
    t.notOk(isSealed(shop, 'archive'));
    await shop.ok('atom-merge --into archive input');
    t.equal(shop.read('archive'), xml);
  }
});

t.test('an entry that imitates the layout costs the seal at most', async (t) => {
  for (const markup of [
    '\n  <entry>\n  </entry>\n',
    '\n    <guid>other</guid>',
    '\n    <source>\n      <id>urn:other</id></source>',
  ]) {
    const shop = workshop(t, {
      input: feed(
        'a',
        entry('x', day(1), { extra: `<content type="xhtml"><div xmlns="${XHTML}">${markup}</div></content>` }),
      ),
    });
    await shop.ok('atom-merge --into archive input');
    await shop.ok('atom-merge --into archive input');
    t.same(titlesIn(await read(shop.read('archive'))), ['x']);
    shop.write('full', withStaleSeal(shop.read('archive')));
    t.equal(await shop.ok('atom-merge archive input'), await shop.ok('atom-merge full input'));
  }
});

t.test('entries and heads larger than a piece', async (t) => {
  const long = 'é'.repeat(200_000);
  const shop = workshop(t, {
    input: feed('a', `<subtitle>${long}</subtitle>${entry('x', day(1), { extra: `<summary>${long}</summary>` })}`),
    more: feed('a', entry('y', day(2))),
  });
  await shop.ok('atom-merge --into archive input');
  t.ok(isSealed(shop, 'archive'));
  await shop.ok('atom-merge --into archive more');
  t.same(
    (await read(shop.read('archive'))).map(({ summary }) => summary?.value === long),
    [false, false, true],
  );
});

t.test('an archive of many pieces keeps its seal as posts come at its start and leave its middle', async (t) => {
  const shop = workshop(t, {
    input: feed('a', manyEntries(1000)),
    more: feed('a', tombstone('500', day(2)) + entry('y', day(2))),
  });
  await shop.ok('atom-merge --into archive input; atom-merge --into archive more');
  t.ok(isSealed(shop, 'archive'));
  t.same(titlesIn(await read(shop.read('archive'))).slice(499, 502), ['498', '499', '501']);
});
