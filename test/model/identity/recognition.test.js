import t from 'tap';
import { filter } from '../../../dist/lib/index.js';
import { day, feed, rss } from '../../support/feeds.js';
import { entriesIn, errorsIn, into, read, refsIn, titlesIn, transformed } from '../../support/library.js';
import { workshop } from '../../support/shell.js';

const SITE = 'https://site.example/';
const at = (on) => day(on).replace('T00', 'T09').replace(':00:00', ':10:00');
const tag = (name, text) => (text ? `<${name}>${text}</${name}>` : '');
/** A post is a day, or `{ on, … }` with what differs from the usual. */
const fieldsOf = (post, site) => {
  const {
    on = post,
    path = `p${on}`,
    link = site + path,
    id = link,
    title = `T${on}`,
    text = `Text ${on}`,
    ...rest
  } = post;
  return { link, id, title, text, date: at(on), ...rest };
};
const FORMATS = {
  RSS: (list, site = SITE) =>
    rss(
      list
        .map((post) => fieldsOf(post, site))
        .map(({ id, link, title, text, date, file }) =>
          tag(
            'item',
            tag('guid', id) +
              tag('link', link) +
              tag('title', title) +
              tag('description', text) +
              tag('pubDate', date) +
              (file ? `<enclosure url="${SITE}${file}"/>` : ''),
          ),
        )
        .join(''),
    ).replace(`<link>${SITE}<`, `<link>${site}<`),
  Atom: (list, site = SITE) =>
    feed(
      'a',
      `<link href="${site}"/>${list
        .map((post) => fieldsOf(post, site))
        .map(({ id, link, title, text, date, file }) =>
          tag(
            'entry',
            `${tag('id', id)}<link href="${link}"/>${tag('title', title)}${tag('summary', text)}${tag('updated', date)}${file ? `<link rel="enclosure" href="${SITE}${file}"/>` : ''}`,
          ),
        )
        .join('')}`,
    ).replace('urn:feed:a', site),
};
const each = (days, change) => days.map((on) => ({ on, ...change(on) }));
const OTHER = 'https://other.example/blog/';
const daily = (on, more) => [[{ on, path: 'today', id: `urn:d:${on}`, title: 'Forecast', ...more }]];
const episode = (file) => ({ on: 1, id: `urn:${file}`, file });

const CASES = [
  ['a move to https', 3, [[2, 1], 'http://site.example/'], [[3, 2, 1]]],
  ['a move to another host, and back', 4, [[3, 2, 1]], [[4, 3, 2], OTHER], [[4, 3, 2]]],
  ['a move that dates every post anew', 3, [[3, 2, 1]], [each([3, 2, 1], (on) => ({ date: at(on + 10) })), OTHER]],
  ['one post, built for localhost', 1, [[{ on: 1, text: '' }], 'http://localhost:4000/'], [[{ on: 1, text: '' }]]],
  ['a new slug, with an edit', 2, [[2, 1]], [[2, { on: 1, path: 'new', text: 'Better' }]]],
  [
    'a new title, and later a new slug',
    1,
    [[1]],
    [[{ on: 1, title: 'New' }]],
    [[{ on: 1, title: 'New', path: 'new' }]],
  ],
  [
    'a new slug, and later a new title and date',
    1,
    [[1]],
    [[{ on: 1, path: 'new' }]],
    [[{ on: 1, path: 'new', title: 'New', date: at(5) }]],
  ],
  [
    'new ids at every build',
    2,
    ...'abc'.split('').map((build) => [each([2, 1], (on) => ({ id: `urn:${build}:${on}` }))]),
  ],
  [
    'new ids and dates at every build',
    3,
    ...[7, 8].map((build) => [each([3, 2, 1], (on) => ({ id: `urn:${build}:${on}`, date: at(build) }))]),
  ],
  [
    'three weekly threads that repeat their texts, among more posts that keep their ids',
    10,
    ...[11, 18].map((week) => [
      [...each([3, 2, 1], (on) => ({ id: `urn:${week}#${on}x`, date: at(week) })), 7, 6, 5, 4],
    ]),
  ],
  [
    'a parameter that changes',
    2,
    ...'abc'.split('').map((key) => [each([2, 1], (on) => ({ path: `p${on}?s=${key}` }))]),
  ],
  [
    'the same with no dates',
    2,
    ...'abc'.split('').map((key) => [each([2, 1], (on) => ({ path: `p${on}?s=${key}`, date: '' }))]),
  ],
  ['two files of one episode', 2, [[episode('1.mp3')]], [[episode('1.mp4')]]],
  ['two parts of one episode', 2, [[episode('1a.mp3')]], [[episode('1b.mp3')]]],
  ['a daily post', 3, daily(1), daily(2), daily(3)],
  ['a daily post that never changes its text', 2, daily(1, { text: 'See site' }), daily(2, { text: 'See site' })],
  ['an undated daily post', 2, daily(1, { date: '' }), daily(2, { date: '' })],
  ['two posts of one day, title and link', 2, daily(1, { date: day(1) }), daily(2, { date: day(1) })],
  ['two sites with one headline', 2, [[1]], [[{ on: 1, text: 'Our own' }], OTHER]],
  ['a lookalike of a post that is still listed', 2, [[1]], [[{ on: 1, path: 'again' }, 1]]],
  [
    'a lookalike that turns out to be another post',
    2,
    [[1]],
    [[{ on: 1, path: 'again' }]],
    [[{ on: 1, path: 'again' }, 1]],
  ],
];

for (const [format, make] of Object.entries(FORMATS)) {
  for (const [name, count, ...snapshots] of CASES) {
    t.test(`${format}: ${name}`, async (t) => {
      const inputs = snapshots.map((snapshot) => make(...snapshot));
      let [archive, first, news] = [undefined, undefined, 0];
      for (const input of inputs) {
        news += entriesIn(await transformed(input, filter({ notIn: archive ? await read(archive) : [] }))).length;
        archive = await into(archive, input);
        first ??= entriesIn(await read(archive)).map(({ id }) => id);
        if ((await into(archive, input, { now: day(21) })) !== archive) t.fail('a second run changed the archive');
      }
      const ids = entriesIn(await read(archive)).map(({ id }) => id);
      t.same(
        [ids.length, news, first.filter((id) => !ids.includes(id)), await errorsIn(archive)],
        [count, count, [], []],
      );
    });
  }
}

t.test('atom-each tells each of them once', async (t) => {
  const shop = workshop(t);
  for (const [number, [name, count, ...snapshots]] of CASES.entries()) {
    for (const snapshot of snapshots)
      await shop.ok(`atom-each --seen s${number} --mark-seen`, { input: FORMATS.RSS(...snapshot) });
    t.equal(entriesIn(await read(shop.read(`s${number}`))).length, count, name);
  }
});

const { RSS, Atom } = FORMATS;
async function after(inputs, options) {
  let archive;
  for (const input of inputs) archive = await into(archive, input, options);
  return read(archive);
}

t.test('a story whose guid carries its rank', async (t) => {
  const ranked = (rank, more) => ({ on: 1, id: `${SITE}p1#${rank}`, ...more });
  t.same(titlesIn(await after([RSS([ranked(0), ranked(4)]), RSS([ranked(2, { title: 'New', date: at(2) })])])), [
    'New',
  ]);
  t.equal(entriesIn(await after([RSS([ranked(1), ranked(2, { text: 'Another' })])])).length, 2);
});

t.test('with no guid, a story that is rewritten keeps its link and text; two releases do not', async (t) => {
  t.same(titlesIn(await after([RSS([{ on: 1, id: '' }]), RSS([{ on: 1, id: '', title: 'New', date: at(2) }])])), [
    'New',
  ]);
  const release = (name) => RSS([{ on: 1, id: '', title: name, text: '', file: `${name}.zip` }]);
  t.equal(entriesIn(await after([release('a'), release('b')])).length, 2);
});

t.test('a moved feed is one source, with its new links, its first ids and its first guids', async (t) => {
  const [head, ...entries] = await after([RSS([2, 1]), RSS([3, 2, 1], OTHER), RSS([9], OTHER)]);
  t.same([head.id, entries.some(({ source }) => source)], [SITE, false]);
  const { id, url, extensions } = entries.at(-1);
  t.same([id, url, extensions[0].text], [`${SITE}p1`, `${OTHER}p1`, `${SITE}p1`]);
});

t.test("a site's second feed, a feed in the same run and a pinned feed are sources of their own", async (t) => {
  const origins = (records) => new Set(entriesIn(records).map(({ source }) => source?.id)).size;
  const category = Atom([9, 5, 3, 1]).replace(`<id>${SITE}<`, `<id>${SITE}boats<`);
  t.equal(origins(await after([Atom([5, 4, 3, 2, 1]), category])), 2);
  t.equal(origins(await after([Atom([2, 1]), Atom([2, 1]) + Atom([2, 1], OTHER)])), 2);
  const pinned = Atom([2, 1], OTHER).replaceAll('</entry>', `<source><id>${OTHER}</id></source></entry>`);
  t.equal(origins(await after([Atom([2, 1]), pinned], { perSource: true })), 2);
});

t.test('what it takes for a feed on another site to go on from a source', async (t) => {
  const renamed = (xml) => xml.replace('Feed a', 'Another name');
  for (const [name, feed, count] of [
    ['another name, and three posts in common', renamed(Atom([9, 7, 5], OTHER)), 4],
    ['not another name and two', renamed(Atom([9, 7], OTHER)), 6],
    ['not a planet, in which most posts of those days are from elsewhere', Atom([9, 8, 6, 4, 2, 1], OTHER), 10],
  ])
    t.equal(entriesIn(await after([Atom([9, 7, 5, 1]), feed])).length, count, name);
});

t.test('a build for localhost spoils no link', async (t) => {
  const archive = await into(undefined, RSS([2, 1]));
  t.same(entriesIn(await after([RSS([2, 1]), RSS([2, 1], 'http://localhost:4000/')])), entriesIn(await read(archive)));
});

t.test('tombstones and new ids', async (t) => {
  const withTombstone = (xml, path) =>
    xml.replace('</feed>', `<at:deleted-entry ref="${SITE}${path}" when="${day(8)}"/></feed>`);
  const [old, renamed] = [Atom([2, 1]), Atom([2, { on: 1, path: 'new' }])];
  const deleted = await after([old, renamed, withTombstone(Atom([2]), 'new')]);
  t.same([titlesIn(deleted), refsIn(deleted)], [['T2'], [`${SITE}new`, `${SITE}p1`]]);
  for (const inputs of [[old], [old, renamed]])
    t.same(
      titlesIn(await after([...inputs, withTombstone(renamed, 'p1')])),
      ['T2', 'T1'],
      'only the old id is given up',
    );
  const shop = workshop(t, { old, renamed });
  await shop.ok(
    'atom-merge --into a old && atom-merge --into a renamed && atom-filter -v --title T1 --tombstone --in-place a',
  );
  await shop.ok('atom-merge --into a renamed');
  t.same(titlesIn(await read(shop.read('a'))), ['T2'], 'what the user has retracted stays so');
});

t.test('entries that are stored apart stay apart', async (t) => {
  const apart = await into(await into(undefined, Atom([1])), Atom([{ on: 1, path: 'new' }]), { exactIds: true });
  t.equal(entriesIn(await read(await into(apart, Atom([{ on: 1, path: 'new' }]), { exactIds: false }))).length, 2);
});
