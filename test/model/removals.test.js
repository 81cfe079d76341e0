import t from 'tap';
import { applyTombstones, merge } from '../../dist/lib/index.js';
import { day, entry, feed, item, posts, rss, tombstone } from '../support/feeds.js';
import { entriesIn, errorsIn, into, read, refsIn, titlesIn, transformed } from '../support/library.js';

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
  ['removed, not scrolled off', [posts(5, 4, 3, 2, 1), posts(6, 5, 3, 2)], '6 5 3 2 1'],
  ['oldest first', [posts(1, 2, 3, 4, 5), posts(2, 3, 5, 6)], '6 5 3 2 1'],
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

t.test('a site that changes its ids gets a warning, once, and loses nothing', async (t) => {
  const { titles, codes } = await after(t, [posts(4, 3, 2, 1), posts(4, 3, 2, 1).replaceAll('>p', '>q')]);
  t.same([titles, codes], ['4 4 3 3 2 2 1 1', ['mass-deletion']]);
  t.equal((await after(t, [posts(8, 6, 4, 2), posts(9, 7, 5, 3, 1)])).titles, '9 8 7 6 5 4 3 2 1');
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
    posts(5, 4, 3, 2) + posts(5, 3, 2) + posts(6, 5, 4, 2),
    merge({ inferDeletions: true }),
  );
  t.same([entriesIn(records).map(({ title }) => title), refsIn(records).length], [['6', '5', '4', '2'], 1]);
});
