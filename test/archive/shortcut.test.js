import assert from 'node:assert/strict';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { ItemReader } from '../../dist/lib/archive/item-reader.js';
import { noteXml, sealedEnd } from '../../dist/lib/archive/seal.js';
import { SealedFile } from '../../dist/lib/archive/sealed-file.js';
import { Shortcut } from '../../dist/lib/archive/shortcut.js';
import { NextCopy } from '../../dist/lib/fetch/copy.js';
import { Collection } from '../../dist/lib/reconcile/collection.js';
import { MergeStage } from '../../dist/lib/streams/merge/stage.js';
import { events, feedOfEvents, holds } from '../support/arbitraries.js';
import { day, entry, feed, item, manyEntries, posts, rss, withoutComments } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { read, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';

// These tests watch what is read, so the commands must run in this process.
delete process.env.ATOMPIPE_TEST_SPAWN;

const withStaleSeal = (xml) => xml.replace(/crc32 \w+/, 'crc32 00000000');
const on = (number) => ({ env: { SOURCE_DATE_EPOCH: String(Date.parse(day(number)) / 1000) } });

/** Collects the names of the sealed copies whose items are read. */
function copiesRead(t) {
  const names = [];
  const { scanItems } = SealedFile.prototype;
  t.capture(SealedFile.prototype, 'scanItems', function (...rest) {
    if (this.file.startsWith('feeds/')) names.push(this.file);
    return scanItems.apply(this, rest);
  });
  return names;
}

/** Collects how many stored posts each decision has left out. */
function bystanderCounts(t) {
  const counts = [];
  const { decide } = Collection.prototype;
  t.capture(Collection.prototype, 'decide', function (...rest) {
    if (this.bystanders.size > 0) counts.push(this.bystanders.size);
    return decide.apply(this, rest);
  });
  return counts;
}

const days = fc.subarray([7, 6, 5, 4, 3, 2, 1]);
const snapshots = fc.oneof(
  { weight: 3, arbitrary: days.map((some) => posts(...some)) },
  fc
    .tuple(
      days,
      fc.constantFrom('p', 'q', 'https://site.example/'),
      fc.constantFrom('', '<description>é</description>'),
    )
    .map(([some, prefix, extra]) =>
      rss(
        some
          .map((on) => item(String(on), { guid: prefix + on, link: `https://site.example/${on}`, on, extra }))
          .join(''),
      ),
    ),
  days.map((some) => rss(some.map((on) => item(`Undated ${on}`)).join(''), '<language>de</language>')),
  events(fc.constantFrom(undefined, 'z')).map((list) => feedOfEvents('x', list)),
  days.map((some) => feed('x', some.map((on) => entry(`n${on}`, day(on))).join(''))),
);
const flags = fc.constantFrom(
  '',
  '--per-source --infer-deletions',
  '--infer-deletions',
  '--per-source --since 18d',
  '--per-source --since 2026-01-02',
  '--until 2026-01-05',
  '--infer-deletions --expire 1d',
  '--infer-deletions --complete',
  '--keep-revisions',
  '--limit 5',
  '--title Other --sort published',
);
const step = fc.record({
  change: fc.option(fc.tuple(fc.constantFrom('/a', '/b', '/c'), snapshots), { freq: 3 }),
  once: fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, flags),
  meddling: fc.constantFrom(...Array(8), 'edit', 'filter', 'prune', 'leave out'),
});
const MEDDLINGS = {
  filter: 'atom-filter -v --title 4 --in-place FILE',
  prune: 'atom-prune --drop-tombstones --in-place FILE',
};

t.test('sealed copies and the short cut give the archive that parsing everything gives', async (t) => {
  const server = await site(t);
  const shop = fetchShop(t, { list: ['/a', '/b', '/c'].map(server.url).join('\n') });
  const [wereRead, leftOut] = [copiesRead(t), bystanderCounts(t)];
  let [given, skipped] = [0, 0];
  const history = fc.tuple(
    flags,
    fc.tuple(snapshots, snapshots, snapshots),
    fc.array(step, { minLength: 5, maxLength: 7 }),
  );
  const property = fc.asyncProperty(history, async ([usual, [a, b, c], steps]) => {
    for (const name of ['feeds', 'fast', 'full']) rmSync(shop.path(name), { recursive: true, force: true });
    Object.assign(server.routes, { '/a': a, '/b': b, '/c': c });
    for (const [index, { change, once = usual, meddling }] of steps.entries()) {
      if (change) server.routes[change[0]] = change[1];
      if (change || index === 0) await shop.fetch('--list list', index * 3600);
      const names = shop.names().slice(meddling === 'leave out' ? 1 : 0);
      for (const name of names) shop.write(`plain/${name}`, withStaleSeal(shop.read(`feeds/${name}`)));
      for (const file of ['fast', 'full'].filter((name) => existsSync(shop.path(name)))) {
        if (meddling === 'edit') shop.write(file, shop.read(file).replace(/ {2}<entry[\s>].*?<\/entry>\n/s, ''));
        if (MEDDLINGS[meddling]) await shop.sh(MEDDLINGS[meddling].replace('FILE', file), on(20 + index));
        if (file === 'full') shop.write(file, withStaleSeal(shop.read(file)));
      }
      const inputs = (folder) => names.map((name) => `${folder}/${name}`).join(' ');
      wereRead.length = 0;
      await shop.ok(`atom-merge ${once} --into fast ${inputs('feeds')}`, on(20 + index));
      given += names.length;
      skipped += names.length - wereRead.length;
      await shop.ok(`atom-merge ${once} --into full ${inputs('plain')}`, on(20 + index));
      assert.equal(withoutComments(shop.read('fast')), withoutComments(shop.read('full')));
      if (index > 0) continue;
      const planet = (folder) => shop.ok(`atom-merge ${once} ${inputs(folder)}`, on(20));
      assert.equal(await planet('feeds'), await planet('plain'));
    }
  });
  await holds(t, property, Number(process.env.RUNS ?? 32));
  t.ok(skipped > given / 10, `${skipped} of ${given} inputs were not read`);
  t.ok(leftOut.length > 0, `${leftOut.length} decisions left stored posts out`);
});

t.test('only the copy that has changed is read, until the flags change', async (t) => {
  const server = await site(t, { '/a': posts(2, 1), '/b': feed('b', entry('x')) });
  const shop = fetchShop(t, { list: ['/a', '/b'].map(server.url).join('\n') });
  const wereRead = copiesRead(t);
  const run = async (line = '') => {
    await shop.fetch('--force --list list');
    wereRead.length = 0;
    await shop.ok(`atom-merge --per-source ${line} --into archive feeds/${shop.names().join(' feeds/')}`);
    return wereRead.length;
  };
  t.same([await run(), await run()], [2, 0]);
  server.routes['/a'] = posts(3, 2);
  t.same([await run(), await run(), await run('--sort published')], [1, 0, 2]);
  t.same(titlesIn(await read(shop.read('archive'))).sort(), ['1', '2', '3', 'x']);
});

t.test('another release takes no word of this one about what has been absorbed', async (t) => {
  const server = await site(t, { '/a': posts(2, 1) });
  const shop = fetchShop(t);
  await shop.fetch(server.url('/a'));
  const run = async (release, note) => {
    const stage = new MergeStage();
    const shortcut = new Shortcut(stage.collection, {}, release);
    const { archive } = SealedFile.open(shop.path(`feeds/${shop.names()[0]}`));
    shortcut.hold(archive);
    stage.beginArchive();
    await shortcut.readChanged(note, { progress() {} });
    const result = {
      read: stage.collection.versions.length,
      note: shortcut.noteAfter(stage.decided().outcome, () => true),
    };
    archive.close();
    return result;
  };
  const { note } = await run('1');
  t.same([(await run('1', note)).read, (await run('2', note)).read], [0, 2]);
});

t.test('more sealed copies than descriptors', async (t) => {
  const server = await site(t, Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`/${n}`, feed(n, entry(n))])));
  const shop = fetchShop(t, { list: Object.keys(server.routes).map(server.url).join('\n') });
  await shop.fetch('--list list');
  t.equal(await shop.ok('ulimit -n 100; atom-merge --into archive feeds/*; atom2json -e archive | wc -l'), '150\n');
});

t.test('a copy of any size is whole and sealed, with the widest characters too', async (t) => {
  const server = await site(t);
  const shop = fetchShop(t);
  for (const length of [1, 340_000, 350_000]) {
    const text = '語'.repeat(length);
    const head = `<subtitle>${'語'.repeat(3000)}</subtitle>`;
    server.routes['/a'] = feed('a', head + entry('x', day(1), { extra: `<summary>${text}</summary>` }));
    await shop.fetch(server.url('/a'));
    const { archive } = SealedFile.open(shop.path(`feeds/${shop.names()[0]}`));
    archive.close();
    t.ok((await shop.records())[1].summary.value === text && archive.seal.note.startsWith('head '));
  }
});

t.test('a copy from before there were seals gets one at the next fetch, and keeps all else', async (t) => {
  const answer = (request, response) =>
    request.headers['if-none-match']
      ? response.writeHead(304).end()
      : response.writeHead(200, { etag: '"1"' }).end(posts(2, 1));
  const server = await site(t, { '/a': answer });
  const shop = fetchShop(t);
  await shop.fetch(server.url('/a'));
  const sealed = shop.copy();
  const bare = withoutComments(sealed);
  const stateFile = readdirSync(shop.path('feeds'), { recursive: true }).find((name) => name.endsWith('.json'));
  const state = shop.read(`feeds/${stateFile}`).replace(/,\s*"(layout|checksum)": ?\d+/g, '');
  shop.write(`feeds/${stateFile}`, state.replace(/("size": ?)\d+/, `$1${Buffer.byteLength(bare)}`));
  shop.write(`feeds/${shop.names()[0]}`, bare);
  await shop.fetch(server.url('/a'), 7200);
  t.same([shop.copy(), server.requests.at(-1)['if-none-match']], [sealed, '"1"']);
  t.not(bare, sealed);
});

t.test('a file with a forged seal cannot spoil an archive', async (t) => {
  const server = await site(t, { '/a': feed('a', entry('x', day(5), { extra: '<summary>s</summary>' })) });
  const shop = fetchShop(t, { old: feed('b', entry('y')) });
  await shop.fetch(server.url('/a'));
  const body = withoutComments(shop.copy()).replace('</feed>\n', '');
  const head = (json) => noteXml(`head ${Buffer.from(json).toString('base64')}`);
  for (const forged of [
    body.replace('<summary>s', '<summary>&s'),
    body + head('{"feed":{"links":5}}'),
    body + head('{'),
  ]) {
    shop.write('forged', forged + sealedEnd(crc32(forged)));
    await shop.ok('rm -f archive; atom-merge --title T --into archive old; atom-merge --into archive forged');
    t.same(titlesIn(await read(shop.read('archive'), { strict: true })), ['x', 'y']);
  }
});

t.test("a prefix that is new to the archive's root makes it parse only the entries that declare it", async (t) => {
  const own = entry('own', day(1), { extra: '<atompipe:x xmlns:atompipe="urn:other">1</atompipe:x>' });
  const shop = fetchShop(t, { old: feed('a', manyEntries(200) + own), news: feed('a', entry('new', day(5))) });
  await shop.ok('atom-merge --into archive old');
  shop.write('full', withStaleSeal(shop.read('archive')));
  await shop.ok('atom-merge --infer-deletions --into full news', on(9));
  const reads = t.capture(ItemReader.prototype, 'read', ItemReader.prototype.read);
  await shop.ok('atom-merge --infer-deletions --into archive news', on(9));
  t.match(shop.read('archive'), /<feed [^>]*xmlns:atompipe=/);
  t.equal(shop.read('archive'), shop.read('full'));
  t.ok(reads().length < 50);
});

t.test('atom-each tells and records what it would if it parsed everything', async (t) => {
  const server = await site(t);
  const shop = fetchShop(t, { list: ['/a', '/b', '/c'].map(server.url).join('\n') });
  const [wereRead, leftOut] = [copiesRead(t), bystanderCounts(t)];
  let [given, skipped] = [0, 0];
  const run = fc.record({
    change: fc.option(fc.tuple(fc.constantFrom('/a', '/b', '/c'), snapshots), { freq: 3 }),
    once: fc.constantFrom('', '', '', '--limit 1', '--dedupe link', '--skip-backlog', '--mark-seen'),
    fails: fc.constantFrom(false, false, false, true),
  });
  const history = fc.tuple(fc.tuple(snapshots, snapshots, snapshots), fc.array(run, { minLength: 5, maxLength: 7 }));
  const property = fc.asyncProperty(history, async ([[a, b, c], runs]) => {
    for (const name of ['feeds', 'fast', 'full']) rmSync(shop.path(name), { recursive: true, force: true });
    Object.assign(server.routes, { '/a': a, '/b': b, '/c': c });
    for (const [index, { change, once, fails }] of runs.entries()) {
      if (change) server.routes[change[0]] = change[1];
      await shop.fetch('--list list', index * 3600);
      for (const name of shop.names()) shop.write(`plain/${name}`, withStaleSeal(shop.read(`feeds/${name}`)));
      const told = (seen, folder) =>
        shop.sh(`atom-each -q ${once} --batch --seen ${seen} ${folder} -- ${fails ? 'false' : 'cat'}`, on(20 + index));
      wereRead.length = 0;
      const fast = await told('fast', 'feeds');
      given += 3;
      skipped += 3 - wereRead.length;
      if (index > 0) shop.write('full', withStaleSeal(shop.read('full')));
      assert.deepEqual(fast, await told('full', 'plain'));
      assert.equal(withoutComments(shop.read('fast')), withoutComments(shop.read('full')));
    }
  });
  await holds(t, property, Number(process.env.RUNS ?? 32));
  t.ok(skipped > given / 10, `${skipped} of ${given} inputs were not read`);
  t.ok(leftOut.length > 0, `${leftOut.length} decisions left stored posts out`);
});

t.test('neither an unchanged reply nor a sealed copy is parsed, and the next copy is what parsing gives', async (t) => {
  const server = await site(t);
  const [fast, full] = [fetchShop(t), fetchShop(t)];
  const parses = t.capture(NextCopy.prototype, 'takePage', NextCopy.prototype.takePage);
  const wereScanned = copiesRead(t);
  let skipped = 0;
  const change = fc.record({ body: fc.option(snapshots, { freq: 2 }), name: fc.constantFrom('', '', '', 'Named') });
  const property = fc.asyncProperty(
    snapshots,
    fc.array(change, { minLength: 4, maxLength: 6 }),
    fc.constantFrom('', '--all-pages'),
    async (first, changes, pages) => {
      for (const shop of [fast, full]) rmSync(shop.path('feeds'), { recursive: true, force: true });
      server.routes['/'] = first;
      for (const [index, { body, name }] of changes.entries()) {
        server.routes['/'] = body ?? server.routes['/'];
        for (const shop of [fast, full]) shop.write('list', `${server.url('/')} ${name}`);
        if (index > 0) full.write(`feeds/${full.names()[0]}`, withStaleSeal(full.copy()));
        await full.fetch(`--list list --force ${pages}`, index * 3600);
        parses();
        await fast.fetch(`--list list ${pages}`, index * 3600);
        skipped += Number(parses().length === 0);
        assert.equal(fast.copy(), full.copy());
      }
    },
  );
  await holds(t, property, Number(process.env.RUNS ?? 48));
  t.ok(skipped > 0);
  t.ok(wereScanned.length > 0);
});
