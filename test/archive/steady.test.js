import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { holds } from '../support/arbitraries.js';
import { day, entry, feed, item, posts, rss, tombstone } from '../support/feeds.js';
import { entriesIn, into, read, refsIn, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

const env = { SOURCE_DATE_EPOCH: String(Date.parse(day(20)) / 1000) };
const titlesOf = async (shop, name) => titlesIn(await read(shop.read(name))).join(' ');

const items = fc.uniqueArray(
  fc.record({
    title: fc.constantFrom('a', 'b', 'c'),
    guid: fc.constantFrom('1', '2', '3', '4', '5', '6'),
    link: fc.constantFrom(...['p', 'q', 'r', 's'].map((path) => `https://news.example/${path}`)),
    on: fc.constantFrom(undefined, undefined, 1, 2, 3),
  }),
  { maxLength: 5, selector: ({ guid }) => guid },
);
const feedOf = (site, list, built) =>
  rss(
    list.map(({ title, ...rest }) => item(title, rest)).join(''),
    built ? `<lastBuildDate>${day(built)}</lastBuildDate>` : '',
  ).replace('site.', site);
const bounds = fc.record({
  limit: fc.constantFrom(undefined, 1, 3),
  limitPerSource: fc.constantFrom(undefined, 2),
  dedupe: fc.subarray(['link', 'title']),
  sort: fc.constantFrom('updated', 'published'),
  since: fc.constantFrom(undefined, day(2), day(3)),
  inferDeletions: fc.boolean(),
});
const reusesGuid = (runs) => runs.flat(2).some((x, _, all) => all.some((y) => x.guid === y.guid && x.link !== y.link));

t.test('no bound makes an archive change on the same input', (t) =>
  holds(
    t,
    fc.asyncProperty(
      fc.array(fc.tuple(items, items), { minLength: 1, maxLength: 2 }),
      bounds,
      fc.boolean(),
      async (runs, options, isBuilt) => {
        let [archive, now] = [undefined, 10];
        for (const [a, b] of runs) {
          const input = feedOf('a.', a, isBuilt && now) + feedOf('b.', b);
          archive = await into(archive, input, { ...options, now: day(now) });
          // A day later, a feed that looks stale would be believed.
          const later = new Date(Date.parse(day(now++)) + 3_600_000);
          const again = () => into(archive, input, { ...options, now: later });
          if (reusesGuid(runs)) {
            // A duplicate that replaces a post's text can make it look like the post that has since taken its guid.
            if (options.dedupe.includes('link')) archive = await again();
            // Once a guid's first post has been pushed out, the memory calls the next post by that guid.
            const settled = await again();
            assert.deepEqual(entriesIn(await read(settled)), entriesIn(await read(archive)));
            archive = settled;
          }
          assert.equal(await again(), archive);
        }
      },
    ),
    Number(process.env.RUNS ?? 200),
  ),
);

t.test("an undated post that another feed's run has pushed out is no news", async (t) => {
  const shop = workshop(t, {
    u: rss(item('a')),
    more: rss(item('b') + item('a')),
    dated: feed('d', entry('x', day(20))),
  });
  for (const input of ['u', 'more', 'dated'])
    await shop.ok(`atom-merge --title T --limit 1 --into f ${input}`, {
      env: input === 'dated' ? env : { SOURCE_DATE_EPOCH: String(Date.parse(day(19)) / 1000) },
    });
  await shop.ok('atom-merge --limit 1 --into f more');
  t.same([await titlesOf(shop, 'f'), titlesIn(await read(await shop.ok('atom-filter --not-in f more')))], ['x', []]);
});

t.test('one rule says what a tombstone covers', async (t) => {
  const shop = workshop(t, { input: feed('a', entry('x', day(3))) });
  for (const [name, seen, told] of [
    ['its own', feed('a', tombstone('x', day(3))), ''],
    ['an older one', feed('a', tombstone('x', day(2))), 'x'],
    ["another feed's", feed('b', tombstone('x', day(4))), 'x'],
  ]) {
    shop.write('seen', seen);
    t.equal(titlesIn(await read(await shop.ok('atom-filter --not-in seen input'))).join(), told, name);
    await shop.ok('atom-each --seen seen --mark-seen input');
    t.equal(await titlesOf(shop, 'seen'), told, name);
  }
  const undated = await into(undefined, feed('a', entry('x', '') + entry('y')));
  t.same(titlesIn(await read(await into(undated, feed('a', tombstone('x', day(2)))))), ['y']);
});

const VERSIONS = {
  v1: feed('a', entry('x', day(1), { title: 'v1' })),
  v2: feed('a', entry('x', day(2), { title: 'v2' })),
};
const FILES = { ...VERSIONS, b: feed('b', entry('x', day(3), { title: 'b' })), other: feed('a', entry('y', day(4))) };

t.test('an archive remembers the options whose omission would lose entries', async (t) => {
  for (const [flag, inputs, kept, forgotten] of [
    ['keep-revisions', 'v1 v2', 'y v2 v1', 'y v2'],
    ['per-source', 'v2 b', 'y b v2', 'y b'],
  ]) {
    for (const [name, forget] of [
      ['as noted', (xml) => xml],
      ['as an earlier release left it', (xml) => xml.replace(/ atompipe:options="[^"]*"/, '')],
    ]) {
      const shop = workshop(t, FILES);
      await shop.ok(`atom-merge --${flag} --into f ${inputs}`);
      shop.write('f', forget(shop.read('f')));
      await shop.ok('atom-each --seen f --mark-seen other');
      for (const line of ['atom-merge --into f other', 'atom-merge --in-place f', 'atom-prune --in-place f'])
        await shop.ok(line);
      t.equal(await titlesOf(shop, 'f'), kept, `${flag}, ${name}`);
      await shop.ok(`atom-merge --no-${flag} --into f other`);
      t.same([await titlesOf(shop, 'f'), shop.read('f').includes('options')], [forgotten, false]);
    }
  }
  const shop = workshop(t, { ...FILES, renamed: FILES.other.replace('urn:e:y', 'urn:e:z') });
  await shop.ok('atom-merge --exact-ids --keep-revisions --into f other');
  await shop.ok('atom-merge --into f renamed');
  t.equal(await titlesOf(shop, 'f'), 'y y');
  t.match(await shop.sh('atom-merge --dedupe link --into f other'), { status: 2, err: /--no-keep-revisions/ });
  t.notMatch(await shop.ok('atom-format --to rss f'), 'options');
});

t.test('an archive that serves as a seen file keeps its texts', async (t) => {
  const post = (title) => feed('a', entry('x', day(1), { title, extra: '<summary>Whole</summary>' }));
  const shop = workshop(t, { old: post('old'), edited: post('edited') });
  await shop.ok('atom-merge --into f old');
  const before = shop.read('f');
  shop.write('.f.journal', await shop.ok('atom2json -e edited').then((line) => line.replace('Whole', '')));
  await shop.ok('atom-each --seen f --mark-seen edited');
  t.equal(shop.read('f'), before);
});

t.test('--dry-run names each change, and makes none', async (t) => {
  const shop = workshop(t, {
    old: posts(6, 5, 4, 3, 2, 1),
    new: posts(7, 6, 5, 3, 2).replace('>5</title>', '>5\t!</title>'),
  });
  await shop.ok('atom-merge --into f old');
  const before = shop.read('f');
  const out = await shop.ok(
    'atom-merge --infer-deletions --complete --limit 5 --dry-run --deleted-to bin --into f new',
  );
  t.same(out.replace(/urn:\S+/g, 'ID').split('\n'), [
    'new\tID\t7',
    'edited\tID\t5\\u0009!',
    'deleted\tID\t4\tits feed is complete, and lacks it',
    'deleted\tID\t1\tits feed is complete, and lacks it',
    '',
  ]);
  t.same([shop.read('f'), shop.list()], [before, ['.f.index', 'f', 'new', 'old']]);
  t.equal(await shop.ok('atom-merge --dry-run --into f old'), '');
  for (const line of ['--dry-run old', '--deleted-to bin old', '--into f --deleted-to ./f old'])
    t.equal((await shop.sh(`atom-merge ${line}`)).status, 2, line);
});

t.test('--deleted-to keeps what leaves, is written first, and gives a post back', async (t) => {
  for (const head of ['', '--title Planet']) {
    const shop = workshop(t, { old: posts(5, 4, 3, 2, 1), new: posts(5, 4, 2, 1), newer: posts(6, 5, 4, 2) });
    const run = (input, bin = 'bin') =>
      shop.sh(`atom-merge ${head} --infer-deletions --deleted-to ${bin} --into f ${input}`);
    await run('old');
    const stored = entriesIn(await read(shop.read('f')));
    t.same(
      [existsSync(shop.path('bin')), (await run('new', 'no/bin')).status, await titlesOf(shop, 'f')],
      [false, 1, '5 4 3 2 1'],
    );
    await run('new');
    t.same([await titlesOf(shop, 'f'), await titlesOf(shop, 'bin')], ['5 4 2 1', '3']);
    await shop.ok('atom-filter --title 3 bin | atom-merge --into f');
    await run('new');
    const records = await read(shop.read('f'));
    t.same([entriesIn(records), refsIn(records)], [stored, []]);
    await run('newer');
    t.equal(await titlesOf(shop, 'f'), '6 5 4 3 2 1');
  }
});

t.test('two long file names share no lock', async (t) => {
  const long = 'x'.repeat(60);
  const shop = workshop(t, { f: posts(1) });
  await shop.ok(`atom-each --seen ${long}1 f -- timeout 30 atom-merge --into ${long}2`);
  t.equal(await titlesOf(shop, `${long}2`), '1');
});
