import assert from 'node:assert/strict';
import { chmodSync, existsSync, rmSync, statSync, utimesSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { Archive } from '../../dist/lib/archive/archive.js';
import { readIndex, writeIndex } from '../../dist/lib/archive/index-file.js';
import { updateArchive } from '../../dist/lib/archive/update.js';
import { events, feedOfEvents, holds } from '../support/arbitraries.js';
import { day, entry, feed, item, jsonFeed, posts, rss } from '../support/feeds.js';
import { read, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

const QUIET = { warn() {}, mention() {}, progress() {}, clearProgress() {} };

/** What `atom-merge --into` does. Gives the inputs that it parsed. */
async function update(shop, archive, files, options) {
  const parsed = [];
  const inputs = {
    files: files.map(shop.path),
    requireAny() {},
    format: () => 'atom',
    async read(place, sink) {
      const name = files[place];
      parsed.push(name);
      sink.nextInput(name);
      for (const record of await read(shop.read(name))) sink.write(record);
    },
  };
  await updateArchive(new Archive(shop.path(archive), {}, QUIET), inputs, { now: day(20), ...options });
  return parsed;
}

const days = fc.subarray([7, 6, 5, 4, 3, 2, 1]);
const rssOf = (site, items, channel) => rss(items.join(''), channel).replace('site.example', `${site}.example`);
const sites = fc.constantFrom('a', 'b', 'c', 'd');
const snapshots = fc.oneof(
  fc
    .tuple(
      sites,
      days,
      fc.constantFrom('p', 'q', 'https://all.example/'),
      fc.constantFrom(
        '',
        '<description>Шторм’ é</description>',
        '<dc:subject>s</dc:subject>',
        '<itunes:season>1</itunes:season>',
      ),
    )
    .map(([site, some, prefix, extra]) =>
      rssOf(
        site,
        some.map((on) => item(String(on), { guid: prefix + on, link: `https://all.example/${on}`, on, extra })),
      ),
    ),
  fc.tuple(sites, days).map(([site, some]) =>
    rssOf(
      site,
      some.map((on) => item(`Undated ${on}`)),
      '<language>de</language>',
    ),
  ),
  fc.tuple(sites, days, fc.integer({ min: 8, max: 40 })).map(([site, some, on]) =>
    rssOf(
      site,
      some.map((n) => item(`Built ${n}`, { guid: `b${n}`, on })),
    ),
  ),
  fc.tuple(sites, events(fc.constantFrom(undefined, 'z'))).map(([site, list]) => feedOfEvents(site, list)),
  fc
    .tuple(sites, days)
    .map(([site, some]) => feed(site, some.map((on) => entry(`${site}${on}`, day(on * 4))).join(''))),
  days.map((some) =>
    jsonFeed(some.map((on) => ({ id: `${on}\u0001`, title: `J${on}`, url: `/${on}`, date_published: day(on) }))),
  ),
);
const AGE = 18;
const flags = fc.constantFrom(
  {},
  { perSource: true, inferDeletions: true },
  { inferDeletions: true },
  { since: AGE },
  { perSource: true, since: AGE, inferDeletions: true },
  { until: AGE },
  { inferDeletions: true, expire: AGE },
  { inferDeletions: true, complete: true },
  { anySource: true },
  { keepRevisions: true },
  { limit: 5 },
  { title: 'Other', sort: 'published' },
  { sort: 'none', self: 'https://planet.example/feed' },
);
const FILES = ['x', 'y', 'z'];
const step = fc.record({
  change: fc.option(fc.tuple(fc.constantFrom(...FILES), snapshots), { freq: 2 }),
  once: fc.option(flags, { freq: 1, nil: undefined }),
  isUsual: fc.integer({ min: 0, max: 9 }).map(Boolean),
  leavesOut: fc.integer({ min: 0, max: 9 }).map((n) => n === 0),
  daysLater: fc.constantFrom(0, 0, 0.01, 1),
});

t.test('any sequence of changes and flags gives the same bytes with the index and without it', async (t) => {
  const shop = workshop(t);
  let [given, skipped] = [0, 0];
  const history = fc.tuple(
    flags,
    fc.tuple(snapshots, snapshots, snapshots),
    fc.array(step, { minLength: 12, maxLength: 14 }),
  );
  const property = fc.asyncProperty(history, async ([usual, first, steps]) => {
    for (const name of ['fast', 'full']) rmSync(shop.path(name), { force: true });
    for (const [index, name] of FILES.entries()) shop.write(name, first[index]);
    let today = 20;
    for (const { change, once, isUsual, leavesOut, daysLater } of steps) {
      if (change) shop.write(...change);
      today += daysLater;
      const at = (age) => new Date(Date.parse(day(1)) + Math.round((today - age) * 86_400) * 1000);
      const chosen = Object.entries(isUsual ? usual : (once ?? {})).map(([name, value]) => [
        name,
        value === AGE ? at(AGE) : value,
      ]);
      const [options, files] = [{ now: at(0), ...Object.fromEntries(chosen) }, FILES.slice(Number(leavesOut))];
      given += files.length;
      skipped += files.length - (await update(shop, 'fast', files, options)).length;
      rmSync(shop.path('.full.index'), { force: true });
      await update(shop, 'full', files, options);
      assert.equal(shop.read('fast'), shop.read('full'));
    }
  });
  await holds(t, property, 80);
  t.ok(skipped > given / 20, `${skipped} of ${given} inputs were not parsed`);
});

t.test(
  'an input is parsed until a run has found nothing new in it, and again once it or the flags change',
  async (t) => {
    const shop = workshop(t, { a: posts(2, 1), b: feed('b', entry('x')) });
    const run = async (options) => (await update(shop, 'all', ['a', 'b'], options)).join('');
    t.same([await run(), await run(), await run()], ['ab', 'ab', '']);
    shop.write('a', posts(3, 2));
    t.same([await run(), await run(), await run(), await run({ sort: 'published' })], ['a', 'a', '', 'ab']);
    t.same(titlesIn(await read(shop.read('all'))).sort(), ['1', '2', '3', 'x']);
  },
);

t.test('a feed is parsed again when a clock passes one of its dates, or another feed names its post', async (t) => {
  const shop = workshop(t, { a: posts(5, 1), b: feed('b', entry('x', day(9))), c: feed('c', entry('y', day(9))) });
  const run = async (since) => (await update(shop, 'all', ['a', 'b', 'c'], { since: day(since) })).sort().join('');
  t.same([await run(2), await run(2), await run(4), await run(6), await run(6)], ['abc', 'abc', '', 'a', 'a']);
  shop.write('c', feed('c', entry('x', day(9))));
  t.equal(await run(6), 'bc');
});

t.test('an index that is stale or damaged is not used, and the index is for the owner alone', async (t) => {
  const shop = workshop(t, { a: posts(2, 1), b: posts(3) });
  await update(shop, 'all', ['a']);
  t.equal(statSync(shop.path('.all.index')).mode & 0o777, 0o600);
  const { mtime } = statSync(shop.path('all'));
  shop.write('all', shop.read('all').replace('<title>2<', '<title>X<'));
  utimesSync(shop.path('all'), mtime, mtime);
  await update(shop, 'all', ['b']);
  for (const spoil of [(index) => index.replace('"size":', '"size":1'), (index) => index.slice(0, 99), () => '']) {
    shop.write('.all.index', spoil(shop.read('.all.index')));
    chmodSync(shop.path('.all.index'), 0o644);
    await update(shop, 'all', ['b']);
    t.same(titlesIn(await read(shop.read('all'))), ['3', 'X', '1']);
  }
  t.equal(statSync(shop.path('.all.index')).mode & 0o777, 0o600);
});

t.test('a slice, a site and atom-each give the same with the index and without it', async (t) => {
  const shop = workshop(t, { a: posts(5, 3, 1), b: feed('b', entry('x', day(4))), later: posts(6, 5, 3) });
  const script = (name, before) => `for step in 1 2 3 4; do [ $step = 4 ] && cp later a
    ${before}; atom-merge --title T --into ${name}.atom a b; atom-each --seen ${name}.seen a b -- printenv ATOM_TITLE
    ${before}; atom-filter --since 2026-01-04 ${name}.atom; atom-site --dir ${name} ${name}.atom; done; cat ${name}.seen ${name}/*.*`;
  const env = { SOURCE_DATE_EPOCH: '1800000000' };
  const fast = await shop.ok(script('fast', 'true'), { env });
  shop.write('a', posts(5, 3, 1));
  t.equal(await shop.ok(script('full', 'rm -f .full.*.index'), { env }), fast);
});

t.test('a post that is pruned in place leaves the index too', async (t) => {
  const shop = workshop(t, { a: posts(2, 1) });
  await shop.ok('atom-merge --into all a; atom-filter --title 2 --in-place all');
  t.notOk(existsSync(shop.path('.all.index')));
});

t.test('an index of many entries is read as it was written', async (t) => {
  const shop = workshop(t, { all: '' });
  const items = Array.from({ length: 12_345 }, (_, size) => ({ size, checksum: 1, key: { id: `line\n${size}` } }));
  const index = { checksum: 'c', headSize: 1, context: '', notes: { settings: '', groups: {}, inputs: {} }, items };
  writeIndex(shop.path('all'), index);
  t.equal(JSON.stringify(readIndex(shop.path('all'))), JSON.stringify(index));
});
