import t from 'tap';
import { merge } from '../../../dist/lib/index.js';
import { day, item, posts, rss } from '../../support/feeds.js';
import { archiveOf, read, titlesIn, transformed, write } from '../../support/library.js';
import { workshop } from '../../support/shell.js';

const sameDay = (names, on = 1) => rss([...names].map((name) => item(name, { guid: name, on })).join(''));
const UNDATED = sameDay('zay', 0).replace('site.example', 'undated.example');
const merged = (input, options) => transformed(input, merge({ now: day(20), ...options }));

t.test("entries with equal dates or none keep their feed's order", async (t) => {
  for (const on of [1, 0]) t.equal(titlesIn(await merged(sameDay('qazwsx', on))).join(''), 'qazwsx');
  t.equal(titlesIn(await archiveOf(['cba', 'edc', 'fe'].map((names) => sameDay(names)))).join(''), 'fedcba');
  t.equal(titlesIn(await archiveOf(['abc', 'cde', 'ef'].map((names) => sameDay(names)))).join(''), 'abcdef');
});

t.test('outside an archive, what only the clock dates goes last, and stays there', async (t) => {
  const planet = await write(await merged(UNDATED + posts(2, 1)));
  const [head, ...entries] = await read(planet);
  t.same([head.updated, titlesIn(entries)], [day(2), ['2', '1', 'z', 'a', 'y']]);
  t.equal(await write(await merged(planet, { now: day(25) })), planet);
});

t.test("in an archive, an undated feed's first batch goes last, and its later posts are news", async (t) => {
  const later = UNDATED.replace('<item>', '<item><title>new</title></item><item>');
  t.same(titlesIn(await archiveOf([posts(2, 1), UNDATED])), ['2', '1', 'z', 'a', 'y']);
  t.same(titlesIn(await archiveOf([posts(2, 1), UNDATED, later])), ['new', '2', '1', 'z', 'a', 'y']);
});

t.test('... also through a copy that atom-source made', async (t) => {
  const shop = workshop(t, { u: UNDATED, p: posts(2, 1) });
  t.same(titlesIn(await read(await shop.ok('atom-source --origin urn:u u | atom-merge -n 2 - p'))), ['2', '1']);
});
