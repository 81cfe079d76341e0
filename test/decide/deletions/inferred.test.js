import t from 'tap';
import { applyTombstones, diff, merge } from '../../../dist/lib/index.js';
import { day, entry, feed, item, posts, rss, tombstone } from '../../support/feeds.js';
import { entriesIn, errorsIn, into, read, refsIn, titlesIn, transformed } from '../../support/library.js';

/** The titles after a run on each input. Each run is made twice, and the second must change nothing. */
async function after(t, inputs, options) {
  let archive;
  const codes = [];
  for (const input of inputs) {
    const run = (text) =>
      into(text, input, { inferDeletions: true, onWarning: ({ code }) => codes.push(code), ...options });
    archive = await run(archive);
    if ((await run(archive)) !== archive) t.fail('a second run changed the archive');
  }
  return { archive, codes, titles: titlesIn(await read(archive)).join(' ') };
}

const withHead = (xml, head) => xml.replace('<item>', `${head}<item>`);
const built = (on, ...days) => withHead(posts(...days), `<lastBuildDate>${day(on)}</lastBuildDate>`);
const COMPLETE = '<fh:complete xmlns:fh="http://purl.org/syndication/history/1.0"/>';
const dated = (...pairs) =>
  feed(
    'a',
    pairs.map(([on, edited = on]) => entry(on, day(edited), { extra: `<published>${day(on)}</published>` })).join(''),
    { updated: day(19) },
  );

for (const [name, inputs, titles, options] of [
  ['removed, not scrolled off', [posts(5, 4, 3, 2, 1), posts(5, 3, 2)], '5 3 2 1'],
  ['oldest first', [posts(1, 2, 3, 4, 5), posts(2, 3, 5)], '5 3 2 1'],
  ['beside a pin', [posts(1, 9, 8, 7, 6), posts(1, 9, 7, 6)], '9 7 6 1'],
  ['the newest', [posts(4, 3, 2), posts(3, 2)], '3 2'],
  ['by updated', [dated([2, 9], [8], [7], [6]), dated([2, 9], [8], [6])], '2 8 6'],
  ['complete by its own word, though ranked', [posts(3, 2, 1, 4), withHead(posts(3, 4, 2), COMPLETE)], '4 3 2'],
  ["complete by the user's", [posts(3, 2, 1), posts(3, 2)], '3 2', { complete: true }],
  ['and back again', [posts(5, 4, 3, 2), posts(5, 3, 2), posts(5, 4, 3, 2)], '5 4 3 2'],
  ['kept: behind a pin at the top', [posts(1, 7, 6, 5), posts(1, 9, 8, 7)], '9 8 7 6 5 1'],
  ['kept: before a pin at the bottom', [posts(7, 6, 5, 1), posts(9, 8, 7, 1)], '9 8 7 6 5 1'],
  [
    'kept: behind a pin of a feed that runs oldest first',
    [posts(1, 2, 3, 4, 5, 6), posts(1, 3, 4, 5, 6, 7)],
    '7 6 5 4 3 2 1',
  ],
  ['kept: behind an old post that was edited', [dated([6], [5], [4], [1]), dated([1, 9], [7], [6], [5])], '1 7 6 5 4'],
  [
    'kept: as old as the oldest',
    [posts(3, 2).replace('</channel>', `${item('2b', { guid: 'b', on: 2 })}</channel>`), posts(4, 3, 2)],
    '4 3 2 2b',
  ],
  ['kept: ranked', [posts(8, 7, 6, 5, 4, 3, 2), posts(4, 8, 2, 7, 3, 6)], '8 7 6 5 4 3 2'],
  ['kept: empty, though complete', [posts(2, 1), posts()], '2 1', { complete: true }],
  ['kept: undated', [rss(item('a') + item('b') + item('c')), rss(item('a') + item('c'))], 'a b c'],
  ['kept: stale', [built(9, 5, 4, 3, 2), built(8, 5, 3, 2)], '5 4 3 2'],
  ['kept: stale in a merged archive', [feed('b'), built(9, 5, 4, 3, 2), built(8, 5, 3, 2)], '5 4 3 2'],
  ['kept: stale with no date', [posts(9, 8, 7, 6, 5, 4, 3, 2), posts(6, 5, 4, 3, 2)], '9 8 7 6 5 4 3 2'],
  [
    'kept: a later page',
    [posts(5, 4, 3, 2), withHead(posts(4, 3, 2), '<a:link rel="previous" href="p1"/>')],
    '5 4 3 2',
  ],
  ["kept: another feed's", [posts(4, 2), posts(5, 3, 1).replaceAll('site.', 'other.')], '5 4 3 2 1'],
  [
    'removed from its own source only',
    [posts(4).replaceAll('site.', 'other.'), posts(5, 4, 3, 2), posts(5, 3, 2)],
    '5 4 3 2',
  ],
]) {
  t.test(name, async (t) => t.equal((await after(t, inputs, options)).titles, titles));
}

t.test('a mass deletion gets a warning, once, and stays refused', async (t) => {
  const [old, rebuilt] = [posts(8, 6, 4, 2, 1), posts(9, 7, 5, 3, 1)];
  for (const complete of [false, true]) {
    const { titles, codes } = await after(t, [old, rebuilt, rebuilt, posts(10, 9, 7, 5, 3, 1)], { complete });
    t.same([titles, codes], ['10 9 8 7 6 5 4 3 2 1', ['mass-deletion']]);
  }
});

t.test(
  "an inferred tombstone is valid and marked, and unlike a publisher's is void once the entry is back",
  async (t) => {
    const all = feed('a', entry('3', day(3)) + entry('2', day(2)) + entry('1'));
    const less = all.replace(entry('2', day(2)), '');
    const { archive } = await after(t, [all, less]);
    const [, { ref, when, attributes }] = await read(archive);
    t.same([ref, when, attributes, await errorsIn(archive)], ['urn:e:2', day(20), { 'atompipe:inferred': 'true' }, []]);
    for (const transform of [merge, applyTombstones]) {
      const back = await transformed(archive + all, transform());
      t.same([titlesIn(back).includes('2'), refsIn(back)], [true, []]);
      t.notOk(titlesIn(await transformed(all + archive, transform())).includes('2'));
    }
    const own = less.replace('<entry>', `${tombstone('2', day(5))}<entry>`);
    t.equal((await after(t, [all, less, own, all])).titles, '3 1');
  },
);

t.test('several snapshots in one run', async (t) => {
  const records = await transformed(
    posts(5, 4, 3, 2) + posts(5, 3, 2) + posts(6, 5, 3, 2),
    merge({ inferDeletions: true }),
  );
  t.same([entriesIn(records).map(({ title }) => title), refsIn(records).length], [['6', '5', '3', '2'], 1]);
});

const deletedByDiff = async (old, fresh) => refsIn(await transformed(old + fresh, diff())).length;
const FH = 'xmlns:fh="http://purl.org/syndication/history/1.0"';
const self = (query) => `<a:link rel="self" href="https://site.example/feed${query}"/>`;
const startIndex = (index) => `<o:startIndex xmlns:o="http://a9.com/-/spec/opensearch/1.1/">${index}</o:startIndex>`;

t.test('a later page deletes nothing, and a first page does', async (t) => {
  for (const [head, count] of [
    ...['previous', 'prev', 'next-archive'].map((rel) => [`<a:link rel="${rel}" href="p"/>`, 0]),
    ...['next', 'prev-archive'].map((rel) => [`<a:link rel="${rel}" href="p"/>`, 1]),
    [`<fh:archive ${FH}/>`, 0],
    [startIndex(26), 0],
    [startIndex(1), 1],
    ...['?page=2', '?a=b&amp;paged=10', '?start-index=26', '?offset=20', '/page/2/'].map((query) => [self(query), 0]),
    ...['?page=1', '?offset=0', '/page/1/', '?homepage=2'].map((query) => [self(query), 1]),
  ]) {
    const [all, less] = [posts(5, 4, 3, 2), posts(5, 3, 2)].map((xml) => withHead(xml, head));
    t.equal(await deletedByDiff(all, less), count, head);
    t.equal((await after(t, [all, less])).titles, count ? '5 3 2' : '5 4 3 2', head);
  }
});

t.test('a pinned post widens no window', async (t) => {
  for (const [name, old, fresh, count] of [
    ['one at the top', posts(1, 16, 15, 14, 13), posts(1, 17, 16, 15, 14), 0],
    ['a deletion below it', posts(1, 16, 15, 14, 13), posts(1, 16, 14, 13), 1],
    ['a deletion below two', posts(2, 1, 17, 16, 15, 14, 13), posts(2, 1, 17, 16, 14, 13), 1],
    ['one at the bottom, after a leap', posts(17, 16, 15, 14, 13, 12, 1), posts(18, 17, 16, 15, 14, 13, 1), 0],
    ['two at the bottom', posts(27, 26, 25, 24, 23, 22, 2, 1), posts(28, 27, 26, 25, 24, 23, 2, 1), 0],
    ['one at the bottom, with no leap', posts(9, 8, 7, 6, 5, 4, 3), posts(11, 10, 9, 8, 7, 6, 3), 0],
    ['one at the top of a feed that runs oldest first', posts(1, 2, 3, 4, 5, 6), posts(1, 3, 4, 5, 6, 7), 0],
    ['one in the middle is a ranking', posts(16, 15, 14, 1, 13, 12), posts(16, 14, 1, 13, 12), 0],
    ['too many are a ranking', posts(3, 2, 1, 16, 15, 14, 13), posts(3, 2, 1, 16, 14, 13), 0],
    ['so is one above only two', posts(1, 16, 15, 14), posts(1, 16, 14), 0],
    [
      'an edited post that only looks pinned',
      dated([2, 18], [16], [15], [14], [13], [12, 17]),
      dated([2, 18], [16], [14, 16], [13, 17], [12, 17]),
      0,
    ],
    [
      'two of them',
      dated([3, 18], [2, 18], [16], [15], [14], [13], [12, 17]),
      dated([3, 18], [2, 18], [16], [14, 16], [13, 17], [12, 17]),
      0,
    ],
  ]) {
    t.equal(await deletedByDiff(old, fresh), count, name);
  }
});
