import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import * as library from '../../dist/lib/index.js';
import { day, entry, feed, manyEntries } from '../support/feeds.js';
import { entriesIn, through, titlesIn } from '../support/library.js';
import { site } from '../support/server.js';
import { ROOT, workshop } from '../support/shell.js';

const { parse, read, validate, write } = library;
const XML = `<?xml version="1.0" encoding="iso-8859-1"?>${feed('a', entry('1', day(1), { title: 'café' }))}`;
const LATIN = Buffer.from(XML, 'latin1');

async function all(values) {
  const list = [];
  for await (const value of values) list.push(value);
  return list;
}

t.test('read takes text, bytes and streams, and decodes once', async (t) => {
  const bytes = new Uint8Array(LATIN);
  for (const input of [
    XML,
    LATIN,
    bytes.buffer,
    gzipSync(LATIN),
    Readable.from([LATIN]),
    [...XML],
    new Blob([LATIN]),
    new Response(LATIN).body,
  ]) {
    t.same(titlesIn(await all(read(input))), ['café']);
  }
  t.same(titlesIn(await all(read(XML.replace('café', '🌊').split('')))), ['🌊']);
  t.same(titlesIn(await through([XML], parse())), ['café']);
  t.same(titlesIn(await all(parse().end(LATIN.toString('latin1'), 'latin1'))), ['café']);
});

t.test("read uses a Response's address, charset and status", async (t) => {
  const body = Buffer.from(feed('a', '<entry><title>\xC4\xC1</title><link href="p"/></entry>'), 'latin1');
  const web = await site(t, {
    '/': [302, { location: '/sub/feed' }],
    '/sub/feed': [200, { 'content-type': 'text/xml; charset=koi8-r' }, body],
  });
  const [{ title, url }] = entriesIn(await all(read(await fetch(web.url('/')))));
  t.same([title, url], ['да', web.url('/sub/p')]);
  const missing = await fetch(web.url('/missing'));
  t.throws(() => read(missing), { code: 'http' });
});

t.test('read gives the records before a fault, and lets go of its source at a break', async (t) => {
  const titles = [];
  const reading = async () => {
    for await (const { title } of read(feed('a', `${entry('1')}</entry>`))) titles.push(title);
  };
  await t.rejects(reading(), { code: 'malformed' });
  t.same(titles, ['Feed a', '1']);
  const source = Readable.from([gzipSync(feed('a', manyEntries(2000))), Buffer.alloc(0)]);
  for await (const _ of read(source)) break;
  t.ok(source.destroyed);
  t.equal((await all(read(gzipSync(feed('a', manyEntries(500)))))).length, 501);
});

t.test('write takes any iterable, with shorthand and Dates', async (t) => {
  const xml = (
    await all(
      write(
        [
          { title: 'a', updated: new Date(day(2)) },
          { ref: 'urn:x', when: new Date(1500) },
        ],
        { title: 'T' },
      ),
    )
  ).join('');
  t.same(
    (await all(read(xml))).map(({ updated, when }) => updated ?? when),
    [day(2), '1970-01-01T00:00:01.500Z', day(2)],
  );
  t.match((await all(write(read(XML), { to: 'list' }))).join(''), /^2026-01-01\tFeed a\tcafé\t/);
  await t.rejects(all(write([{ title: 'a', published: new Date(Number.NaN) }])), /\.published is an invalid Date/);
});

t.test('data in place of options, or options in place of data, throws at once', async (t) => {
  for (const name of ['parse', 'serialize', 'filter', 'merge', 'applyTombstones', 'injectSource', 'sanitize', 'diff']) {
    const create = new Map(Object.entries(library)).get(name);
    for (const data of [XML, LATIN, [], new Response(''), new Response('').body, Readable.from([]), { kind: 'feed' }])
      t.throws(() => create(data), { code: 'usage' });
  }
  for (const call of [
    () => read({}),
    () => read(Promise.resolve('')),
    () => read(XML, { encoding: 'no' }),
    () => write(XML),
    () => write([], { to: 'no' }),
  ])
    t.throws(call, { code: 'usage' });
});

t.test('validate', async (t) => {
  const errors = async (input) =>
    (await validate(input)).filter(({ severity }) => severity === 'error').map(({ rule, line }) => [rule, line]);
  t.same([await errors(XML), await errors(feed('a', '\n<link/>'))], [[], [['link-href', 2]]]);
});

t.test('reading loads none of the heavy libraries', async (t) => {
  const hooks = `data:text/javascript,import { writeSync } from 'node:fs'; export function load(url, context, next) { writeSync(1, url + ' '); return next(url, context); }`;
  const code = `import { createRequire, register } from 'node:module';
    register(${JSON.stringify(hooks)});
    for await (const _ of (await import('${ROOT}dist/lib/index.js')).read(${JSON.stringify(XML)}));
    console.log(Object.keys(createRequire('/').cache).join(' '));`;
  const loaded = await workshop(t).ok('node --input-type=module', { input: code });
  const packages = [...new Set(loaded.match(/(?<=node_modules\/)[^/]+/g))];
  const ofThrough2 = ['readable-stream', 'process', 'string_decoder', 'safe-buffer'];
  t.same(packages.filter((name) => !ofThrough2.includes(name)).sort(), ['fastest-levenshtein', 'sax', 'through2']);
});
