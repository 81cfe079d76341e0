import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import * as library from '../../dist/lib/index.js';
import { asRoot, day, entry, feed, manyEntries, NS, source, tombstone } from '../support/feeds.js';
import { entriesIn, read, refsIn, through, titlesIn, transformed } from '../support/library.js';

const { applyTombstones, filter, injectSource, merge, parse } = library;

t.test('every export is a promise to users', async (t) => {
  t.same(Object.keys(library), [
    'AtompipeError',
    'applyTombstones',
    'filter',
    'injectSource',
    'merge',
    'parse',
    'serialize',
  ]);
});

t.test('a stream that nobody reads stops working', async (t) => {
  for (const streams of [[parse()], [parse(), merge()]]) {
    const last = streams.reduce((from, to) => from.pipe(to));
    streams[0].end(feed('a', manyEntries(2000)));
    await new Promise((resolve) => last.once('readable', resolve));
    for (let turn = 0; turn < 20; turn++) await nextTurn();
    t.ok(last.readableLength < 200, `${last.readableLength} records wait`);
    let count = 0;
    for await (const _ of last) count++;
    t.equal(count, 2001);
  }
});

t.test('an error record fails any transform', (t) =>
  t.rejects(through([{ kind: 'error', message: 'x' }], filter()), { code: 'upstream' }),
);

t.test('filter', async (t) => {
  const xml = feed(
    'a',
    entry('one', day(1), {
      extra: '<category term="t" label="Straße"/><summary type="html">&lt;b>big&lt;/b> news</summary>',
    }) +
      entry('two', day(2), { extra: '<author><name>Bo</name></author>' }) +
      entry('undated', '') +
      tombstone('gone', day(1)),
  );
  for (const [options, titles] of [
    [{ since: day(2) }, ['two']],
    [{ until: new Date(day(2)) }, ['one']],
    [{ since: day(2), invert: true }, ['one', 'undated']],
    [{ ids: ['urn:e:two', 'urn:e:ONE'] }, ['two']],
    [{ categories: ['STRASSE'] }, ['one']],
    [{ authors: [/Desk/g] }, ['one', 'undated']],
    [{ grep: [/big news/] }, ['one']],
    [{ titles: [/o/], authors: [/Bo/] }, ['two']],
    [{ where: ['$.categories[?(@.term == "t")]'] }, ['one']],
    [{ where: ['@.summary.value.match(/@|big/)', '@.title == "two" && "a@b".length == 3'] }, ['one', 'two']],
    [{ notIn: new Set(['urn:e:one']), limit: 1 }, ['two']],
  ]) {
    const records = await transformed(xml, filter(options));
    t.same([titlesIn(records), refsIn(records)], [titles, ['urn:e:gone']], JSON.stringify(options));
  }
  for (const bad of ['@.title ==', 'title == "x"', '@.title = "x"', '$.a[', '$.title == "x"', '$.a[?(@.b ==)]', '']) {
    t.throws(() => filter({ where: [bad] }), { code: 'usage' }, bad);
  }
  const left = await transformed(
    feed('a', entry('old', day(1), { extra: source('s') }) + entry('future', day(9))),
    filter({ limit: 0, tombstone: true, now: day(5) }),
  );
  t.has(left, [{}, { ref: 'urn:e:old', when: day(5), source: { id: 'urn:feed:s' } }, { when: day(9) }]);
});

t.test('applyTombstones', async (t) => {
  const pruned = async (xml, options) => {
    const codes = [];
    const records = await transformed(xml, applyTombstones({ ...options, onWarning: ({ code }) => codes.push(code) }));
    return { titles: titlesIn(records), tombstones: records.filter(({ ref }) => ref), codes };
  };
  const sourced = entry('x', day(1), { extra: source('s') });
  t.same((await pruned(feed('a', entry('x', '') + tombstone('x', day(1))))).titles, [], 'an undated entry goes');
  t.has(await pruned(feed('a', entry('x') + tombstone('x', 'soon'))), { titles: ['x'], codes: ['useless-tombstone'] });
  t.has(
    (await pruned(feed('a', sourced + tombstone('x', day(2))))).tombstones,
    [{ source: { id: 'urn:feed:s' } }],
    "takes the entry's source",
  );
  const foreign = feed('a', sourced + tombstone('x', day(2), source('other')));
  t.has(await pruned(foreign), { titles: ['x'], codes: ['foreign-tombstone'] });
  t.same((await pruned(foreign, { anySource: true })).titles, []);
  t.same(await pruned(feed('a', entry('x') + tombstone('x', day(2))), { expire: day(3) }), {
    titles: [],
    tombstones: [],
    codes: [],
  });

  const notice = await read(`<feed ${NS}>${tombstone('x', day(2))}${tombstone('unknown', day(2))}</feed>`);
  const noticed = await pruned(feed('a', sourced), { tombstones: notice });
  t.same([noticed.titles, noticed.tombstones.map(({ ref }) => ref)], [[], ['urn:e:x']]);
  t.same((await pruned(feed('a', entry('x')), { tombstones: await read(feed('b', tombstone('x', day(2)))) })).titles, [
    'x',
  ]);
});

t.test('injectSource', async (t) => {
  const head =
    '<rights>R</rights><link rel="next" href="urn:n"/><link rel="self" href="urn:s"/><p:a xmlns:p="urn:feed-ns"/>';
  const french = entry('x', day(1), { extra: '<p:b xmlns:p="urn:entry-ns"/>' }).replace(
    '<entry',
    '<entry xml:lang="fr"',
  );
  const xml = feed('a', head + french + entry('y', day(1), { extra: source('s') }), { attributes: 'xml:lang="en"' });
  const [, own, other] = await transformed(xml, injectSource());
  t.has(own, {
    rights: { value: 'R', lang: 'en' },
    source: { id: 'urn:feed:a', lang: 'en', extensions: [{ name: 'ns1:a' }] },
  });
  t.same(own.source.links, [{ href: 'urn:s', rel: 'self' }]);
  t.same(own.namespaces, { ns1: 'urn:feed-ns', p: 'urn:entry-ns' });
  t.same([other.source, other.authors], [{ id: 'urn:feed:s' }, [{ name: 'Desk a' }]]);
  t.same(
    (await transformed(xml, injectSource({ origin: 'urn:o' }))).map((record) => record.source?.id ?? record.id),
    ['urn:o', 'urn:o', 'urn:o'],
  );
});

t.test('merge', async (t) => {
  const merged = (inputs, options) => transformed(inputs.join(''), merge(options));
  const copy = (title, updated = day(1), extra = '') => entry('x', updated, { title, extra });
  t.same(titlesIn(await merged([feed('a', copy('new', day(2))), feed('b', copy('old'))])), ['new']);
  t.same(titlesIn(await merged([feed('a', copy('own')), feed('b', copy('relayed', day(1), source('a')))])), ['own']);
  t.same(titlesIn(await merged([feed('a', copy('first')), feed('b', copy('last'))])), ['last']);
  t.same(titlesIn(await merged([feed('a', copy('first')), feed('b', copy('last'))], { perSource: true })), [
    'first',
    'last',
  ]);

  const history = [
    feed('a', copy('1') + tombstone('x', day(2))),
    feed('a', copy('3', day(3))),
    feed('a', copy('4', day(4))),
  ];
  const revisions = await merged(history, { keepRevisions: true });
  t.same([titlesIn(revisions), refsIn(revisions)], [['4', '3'], ['urn:e:x']]);

  const three = [
    feed('a', entry('c') + entry('b', day(2)) + entry('a', day(1), { extra: `<published>${day(3)}</published>` })),
  ];
  t.same(titlesIn(await merged(three)), ['b', 'c', 'a']);
  t.same(titlesIn(await merged(three, { sort: 'published', limit: 2 })), ['a', 'b']);
  t.same(titlesIn(await merged(three, { sort: 'none' })), ['c', 'b', 'a']);

  const snapshots = await merged([
    feed('a', `<rights>new</rights>${entry('x')}`),
    feed('a', entry('y'), { updated: day(2) }),
  ]);
  t.has(snapshots, [{ id: 'urn:feed:a', rights: { value: 'new' } }, { source: undefined }, { source: undefined }]);

  const two = [feed('b', entry('x'), { attributes: 'xml:lang="fr"' }), feed('a', entry('y', day(2)))];
  const [head, ...entries] = await merged(two);
  t.has(head, { title: 'Feed a, Feed b', author: 'Feed a, Feed b', updated: day(2), lang: undefined });
  t.has(entries, [
    { author: 'Desk a', lang: undefined },
    { author: 'Desk b', lang: 'fr' },
  ]);
  t.equal((await merged(two.toReversed()))[0].id, head.id);
  t.has((await merged(two, { self: 'urn:self', title: 'P' }))[0], { id: 'urn:self', title: 'P', author: 'P' });

  const anonymous = await merged([feed('a', entry('x')), asRoot(tombstone('x', day(2)))]);
  t.equal(
    entriesIn(await through(anonymous, merge())).length,
    1,
    "a tombstone from no feed does not become the feed's own",
  );
});
