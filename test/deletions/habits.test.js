import t from 'tap';
import { diff } from '../../dist/lib/index.js';
import { day, entry, feed, item, posts, rss } from '../support/feeds.js';
import { errorsIn, into, read, refsIn, titlesIn, transformed } from '../support/library.js';

const run = (archive, input, options) => into(archive, input, { inferDeletions: true, now: day(60), ...options });
const snapshot = (text) => (text.startsWith('<') ? text : posts(...text.split(' ').map(Number)));
const from = (newest, oldest) => Array.from({ length: newest - oldest + 1 }, (_, n) => newest - n).join(' ');

/** The posts that the archive lacks after each snapshot, with `|` between runs. Each run is made twice. */
async function goneAfter(t, snapshots, options) {
  const [met, gone] = [new Set(), []];
  let archive;
  for (const input of snapshots.map(snapshot)) {
    archive = await run(archive, input, options);
    if ((await run(archive, input, { ...options, now: day(61) })) !== archive)
      t.fail('a second run changed the archive');
    for (const title of titlesIn(await read(input))) met.add(title);
    const kept = new Set(titlesIn(await read(archive)));
    gone.push([...met].filter((title) => !kept.has(title)).join(' '));
  }
  return gone.slice(1).join('|');
}

const redated = (days, moves) =>
  rss(days.map((name) => item(String(name), { guid: `p${name}`, on: moves[name] ?? name })).join(''));
const withSelf = (path, days) =>
  snapshot(days).replace('<item>', `<a:link rel="self" href="https://site.example/${path}"/><item>`);

for (const [name, snapshots, gone] of [
  ['at once, if nothing arrived', ['6 5 4 3 2 1', '6 5 3 2 1'], '4'],
  ['at once, though an older post fills up the end', ['7 6 5 4 3', '7 6 4 3 2'], '5'],
  ['at once, two in two places', ['8 7 6 5 4 3 2 1', '8 6 5 3 2 1'], '7 4'],
  ['at once, if the end moved on', ['7 6 5 4 3 2', '9 8 7 5 4 3'], '6'],
  ['after a calm snapshot, if the end stood still', ['7 6 5 4 3 2', '8 7 6 4 3 2', '9 8 7 6 4 3'], '|5'],
  ['after two, if many went', [from(14, 1), `14 13 ${from(8, 1)}`, `15 14 13 ${from(8, 1)}`], '|'],
  [
    'after two, if the newest was replaced',
    ['5 4 3 2', '6 4 3 2', '7 6 4 3 2', '8 7 6 4 3 2', '9 8 7 6 4 3 2'],
    '|||5',
  ],
  ['later, near the end of a feed', [from(9, 1), '11 10 9 8 7 6 5 3 2', '12 11 10 9 8 7 6 5 3'], '|4'],
  ['later, if many arrived', ['9 8 7 6 5 4 3', '13 12 11 10 9 7 6 5 4', '14 13 12 11 10 9 7 6 5'], '|8'],
  [
    'later, in a long feed that is hardly known',
    [from(15, 1), `${from(16, 11)} ${from(9, 1)}`, `${from(17, 11)} ${from(9, 2)}`],
    '|',
  ],
  ['never, above a fixed tail', ['13 12 11 10 9 8', '14 13 12 10 9 8', '15 14 13 10 9 8', '16 15 14 13 10 9 8'], '||'],
  [
    'never, from several gaps as posts arrive',
    ['9 8 7 6 5 4 3', '12 11 10 9 7 6 4', '13 12 11 10 9 7 6', '14 13 12 11 10 9 7'],
    '||',
  ],
  ['not while that is remembered', ['9 8 7 6 5 4 3', '12 11 10 9 7 6 4', '12 11 9 7 6 4'], '|'],
  ['never, if a suspect comes back', ['7 6 5 4 3 2', '8 7 6 4 3 2', '8 7 6 5 4 3 2', '8 7 5 4 3 2'], '||'],
  ['never, if only posts that came later stay below it', ['9 8 5', '9 8 5 4 3', '9 8 4 3'], '|'],
  [
    'never, if the posts below it were dated anew',
    [redated([6, 5, 4, 3, 2], {}), redated([2, 7, 6, 5], { 2: 8 }), redated([9, 2, 7, 6], { 2: 8 })],
    '|',
  ],
  [
    'never, from a feed that keeps dating posts anew',
    [
      redated([8, 7, 6, 5, 4, 3, 2], {}),
      redated([5, 9, 8, 7, 6, 4, 3], { 5: 10 }),
      redated([6, 11, 5, 9, 8, 7, 4], { 5: 10, 6: 12 }),
      redated([14, 13, 6, 5, 9, 8, 7], { 5: 10, 6: 12 }),
    ],
    '||',
  ],
  [
    "never, by a site's second feed",
    [withSelf('all', '6 5 4 3 2'), withSelf('boats', '6 5 3 2'), withSelf('all', '6 5 4 3 2')],
    '|',
  ],
  [
    'also at a new address',
    [withSelf('feed', '6 5 4 3 2'), withSelf('rss', '6 5 4 3 2'), withSelf('rss', '6 5 3 2')],
    '|4',
  ],
]) {
  t.test(`a post that leaves goes: ${name}`, async (t) => t.equal(await goneAfter(t, snapshots), gone));
}

t.test('a source is trusted again after a while', async (t) => {
  const calm = Array.from({ length: 8 }, (_, n) => from(14 + n, 9 + n));
  const snapshots = ['9 8 7 6 5 4 3', '12 11 10 9 7 6 4', '13 12 11 10 9 7', ...calm, '21 20 18 17 16'];
  t.equal((await goneAfter(t, snapshots)).replace(/^\|+/, ''), '19');
});

t.test('a feed that loses a post every few runs ends up distrusted', async (t) => {
  let [shown, newest] = [from(10, 1).split(' '), 10];
  const snapshots = [shown.join(' ')];
  for (let step = 1; step <= 48; step++) {
    shown = [++newest, ...shown].toSpliced(step % 4 === 0 ? 4 : -1, 1);
    snapshots.push(shown.join(' '));
  }
  const counts = (await goneAfter(t, snapshots)).split('|').map((gone) => gone.split(' ').length);
  t.same([counts.at(-1) <= 7, counts.at(-1)], [true, counts.at(-16)]);
});

t.test("one category's feed does not delete what the site's main feed shows", async (t) => {
  const named = (name, ...days) => feed(name, days.map((on) => entry(on, day(on))).join(''));
  const [boats, all] = [named('boats', 5, 4, 3, 2), named('all', 6, 5, 4, 3, 2, 1)];
  t.equal(await goneAfter(t, [boats, all, named('boats', 5, 3, 2), named('boats', 7, 5, 3, 2)]), '||');
  t.equal(await goneAfter(t, [boats + all, named('boats', 5, 3, 2) + named('all', 6, 5, 3, 2, 1)]), '4');
});

t.test('a site whose posts are all updated by each build', async (t) => {
  const built = (on, ...days) =>
    feed('a', days.map((n) => entry(n, day(on), { extra: `<published>${day(n)}</published>` })).join(''), {
      updated: day(on),
    });
  t.equal(await goneAfter(t, [built(10, 6, 5, 4, 3, 2), built(11, 6, 5, 3, 2)]), '4');
});

t.test('a stale copy brings no post back, and a clock that was wrong stops nothing', async (t) => {
  const built = (on, days) => snapshot(days).replace('<item>', `<lastBuildDate>${day(on)}</lastBuildDate><item>`);
  t.equal(await goneAfter(t, [built(10, '5 4 3 2'), built(11, '5 3 2'), built(10, '5 4 3 2')]), '4|4');
  t.equal(await goneAfter(t, [built(900, '5 4 3 2'), built(60, '5 3 2')]), '4');
  t.equal(await goneAfter(t, [built(10, '5 4 3 2'), built(1, '11 5 4 3 2'), built(1, '11 5 3 2')]), '|4');
});

t.test('several snapshots, given again, change nothing', async (t) => {
  t.equal(await goneAfter(t, ['3 2 1', ['5 4 3 2 1', '5 4 2 1', '6 5 4 2'].map(snapshot).join('')]), '3');
});

t.test('an archive that has never inferred is compared as a whole, with care', async (t) => {
  const stored = await into(undefined, snapshot(from(12, 1)));
  t.equal(refsIn(await read(await run(stored, snapshot('12 11 9 8 7')))).length, 1);
  t.equal(refsIn(await read(await run(stored, snapshot('12 11 9 8 6 5 4')))).length, 0);
});

t.test('what is remembered is valid, may be damaged, and passes into no other feed', async (t) => {
  const archive = await run(undefined, snapshot('5 4 3 2'));
  t.same(await errorsIn(archive), []);
  const damaged = archive.replace(/shown="[^"]*"/, 'shown="x: ? 7:" suspects="a:b" date="soon"');
  t.same(titlesIn(await read(await run(damaged, snapshot('5 3 2')))), ['5', '4', '3', '2']);
  t.match(archive, 'atompipe:memory');
  t.notMatch(await into(undefined, archive + feed('b')), 'memory');
});

t.test('a diff does not wait', async (t) => {
  t.equal(refsIn(await transformed(snapshot('7 6 5 4 3 2') + snapshot('8 7 6 4 3 2'), diff())).length, 1);
});
