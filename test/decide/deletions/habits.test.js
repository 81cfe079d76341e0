import t from 'tap';
import { diff } from '../../../dist/lib/index.js';
import { day, entry, feed, item, posts, rss } from '../../support/feeds.js';
import { errorsIn, into, read, refsIn, titlesIn, transformed } from '../../support/library.js';
import { workshop } from '../../support/shell.js';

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

const withSelf = (path, days) =>
  snapshot(days).replace('<item>', `<a:link rel="self" href="https://site.example/${path}"/><item>`);

for (const [name, snapshots, gone] of [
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

t.test("one category's feed does not delete what the site's main feed shows", async (t) => {
  const named = (name, ...days) => feed(name, days.map((on) => entry(on, day(on))).join(''));
  const [boats, all] = [named('boats', 5, 4, 3, 2), named('all', 6, 5, 4, 3, 2, 1)];
  t.equal(await goneAfter(t, [boats, all, named('boats', 5, 3, 2), named('boats', 7, 5, 3, 2)]), '||');
  t.equal(await goneAfter(t, [boats + all, named('boats', 5, 3, 2) + named('all', 6, 5, 3, 2, 1)]), '4');
});

t.test('a site whose posts are all updated by each build, which takes some seconds', async (t) => {
  const stamped = (n, on) =>
    entry(n, day(on).replace('00Z', n > 5 ? '30Z' : '00Z'), { extra: `<published>${day(n)}</published>` });
  const built = (on, ...days) => feed('a', days.map((n) => stamped(n, on)).join(''), { updated: day(on) });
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
  t.equal(refsIn(await read(await run(stored, snapshot('12 11 10 6 5 4')))).length, 3);
  t.equal(refsIn(await read(await run(stored, snapshot('12 11 10 5 4 3')))).length, 0);
});

t.test('what is remembered is valid, may be damaged, and passes into no other feed', async (t) => {
  const archive = await run(undefined, snapshot('5 4 3 2'));
  t.same(await errorsIn(archive), []);
  const damaged = archive.replace(/shown="[^"]*"/, 'shown="x: ? 7:" suspects="a:b" date="soon"');
  t.same(titlesIn(await read(await run(damaged, snapshot('5 3 2')))), ['5', '4', '3', '2']);
  t.match(archive, 'atompipe:memory');
  t.notMatch(await into(undefined, archive + feed('b')), 'shown=');
});

t.test('a diff does not wait', async (t) => {
  t.equal(refsIn(await transformed(snapshot('7 6 5 4 3 2') + snapshot('8 7 6 4 3 2'), diff())).length, 1);
});

t.test('what format version 3 left waiting goes on waiting', async (t) => {
  let archive = await run(await run(undefined, snapshot('7 6 5 4 3 2')), snapshot('8 7 6 4 3 2'));
  archive = archive.replace(/suspects="(\w+)"/, 'suspects="$1:0/1"');
  t.match(archive, ':0/1');
  for (const days of ['9 8 7 6 4 3', '10 9 8 7 6 4']) archive = await run(archive, snapshot(days));
  t.notOk(titlesIn(await read(archive)).includes('5'));
});

t.test('--verbose names the feed, the post and the reason of each decision that is not plain news', async (t) => {
  const shop = workshop(t);
  const said = async (input, line = 'atom-merge --infer-deletions --into archive --verbose') =>
    (await shop.sh(line, { input })).err.replace(/^atom-\w+: Site \(https:.*?\): /gm, '');
  const dated = (on, days) => snapshot(days).replace('<item>', `<lastBuildDate>${day(on)}</lastBuildDate><item>`);
  const waiting = 'waiting "5": it has left its feed, and goes after two calm changes of that feed\n';
  t.equal(await said(dated(10, '6 5 4 3 2 1')), '');
  t.equal(await said(dated(11, '6 5 3 2 1')), 'deleted "4": it left its feed, and nothing took its place\n');
  t.equal(await said(dated(12, '7 6 3 2 1')), waiting);
  t.equal(
    await said(dated(12, '7 6 3 2 1'), 'atom-merge --infer-deletions --into archive --verbose --dry-run'),
    waiting,
  );
  t.equal(await said(dated(9, '6 3 2 1')), `ignored this snapshot: it is older than the last\n${waiting}`);
  t.match(
    await said(dated(13, '8 7 3 2 1')),
    /^ignored "5": it has left a feed that picks what it shows.*\nignored "6"/,
  );
  for (const line of ['atom-merge --into other --verbose', 'atom-each --seen seen --mark-seen --verbose']) {
    await said(snapshot('2 1'), line);
    t.equal(await said(snapshot('2 1').replace('>p2<', '>q2<'), line), 'renamed "2": its feed now calls it q2\n');
    t.match(
      await said(snapshot('2 1').replaceAll('site.', 'new.'), line),
      /^moved here: https:..new.* goes on from https:..site/m,
    );
  }
});

t.test('builds that replace each other under one link and title are changes of their feed', async (t) => {
  const file = (title) => `<enclosure url="https://app.example/${title}.zip"/>`;
  const feedWith = (title, on) =>
    rss(
      [
        [title, on],
        ['2', 2],
        ['1', 1],
      ]
        .map(([title, on]) => item(title, { link: 'https://app.example/', on, extra: file(title) }))
        .join(''),
    );
  let archive = await run(undefined, feedWith('3', 3));
  for (const on of [3, 4, 5, 6]) archive = await run(archive, feedWith('4', on));
  t.match(archive, /record="[gX]{4}"/);
  t.same(titlesIn(await read(archive)).sort(), ['1', '2', '3', '4', '4', '4', '4']);
});
