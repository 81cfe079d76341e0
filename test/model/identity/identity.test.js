import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { filter, injectSource, merge } from '../../../dist/lib/index.js';
import { holds, wellFormedFeeds } from '../../support/arbitraries.js';
import { day, entry, feed, item, jsonFeed, posts, rss } from '../../support/feeds.js';
import {
  archiveOf,
  entriesIn,
  errorsIn,
  into,
  read,
  through,
  titlesIn,
  transformed,
  write,
} from '../../support/library.js';

const titlesAfter = async (inputs, options) => titlesIn(await archiveOf(inputs, options));
const merged = (inputs, options) => transformed(inputs.join('\n'), merge({ now: day(20), ...options }));
const overHttp = (xml) => xml.replaceAll('https://site', 'http://site');
const elsewhere = (xml) => xml.replaceAll('site.example', 'other.example');
const link = (path) => `https://site.example/${path}`;

const SHARING = {
  'one local guid': (on) => item(`t${on}`, { guid: 'N/A', link: link(on), on }),
  'one web address as guid': (on) => item(`t${on}`, { guid: link(''), link: link(on), on }),
  'one guid and link': (on) => item(`t${on}`, { guid: 'g', link: link(''), on }),
  'one guid and no dates': (on) => item(`t${on}`, { guid: 'g', link: link(on) }),
  'one title and link, and no guid': (on) => item('t', { link: link(''), on }),
  'only their text apart': (on) => item('t', { guid: 'g', on: 1, extra: `<description>${on}</description>` }),
};
const ROUTES = {
  directly: async (xml) => xml,
  'as Atom': async (xml) => write(await read(xml), { now: day(20) }),
  'with a pinned origin': async (xml) =>
    write(await transformed(xml, injectSource({ origin: 'urn:o' })), { now: day(20) }),
};

for (const [name, make] of Object.entries(SHARING)) {
  const snapshots = [[1], [2, 1], [3, 2, 1], [5, 4], [6], [6, 5]].map((days) => rss(days.map(make).join('')));

  t.test(`items with ${name} all survive, once each`, async (t) => {
    for (const [route, send] of Object.entries(ROUTES)) {
      const inputs = await Promise.all(snapshots.map(send));
      const entries = await archiveOf(inputs);
      t.equal(new Set(entries.map(({ id }) => id)).size, 6, route);
      t.equal(entries.length, 6, route);
      const [first] = await archiveOf(inputs.slice(0, 1));
      t.equal(entries.find(({ id }) => id === first.id).url, first.url, 'the stored id stays');
    }
  });

  t.test(`items with ${name} are each new once`, async (t) => {
    let seen;
    const counts = [];
    for (const snapshot of snapshots) {
      const news = await transformed(snapshot, filter({ notIn: seen ? await read(seen) : [] }));
      counts.push(entriesIn(news).length);
      seen = await into(seen, await write(news, { now: day(20) }));
    }
    t.same(counts, [1, 1, 1, 2, 1, 0]);
  });
}

t.test('an edit of one of them replaces that one', async (t) => {
  const snapshot = (title) =>
    rss(item(title, { guid: 'g', link: link(2), on: 2 }) + item('b', { guid: 'g', link: link(1), on: 1 }));
  t.same(await titlesAfter([snapshot('tpyo'), snapshot('typo')]), ['typo', 'b']);
});

t.test('so does a new date, unless they all have one link, as the issues of a daily report do', async (t) => {
  const snapshot = (on, page) =>
    rss(item('a', { guid: 'g', link: link(page), on }) + item('b', { guid: 'g', link: link(1), on: 1 }));
  t.same(await titlesAfter([snapshot(2, 2), snapshot(3, 2)]), ['a', 'b']);
  t.same(await titlesAfter([snapshot(2, 1), snapshot(3, 1)]), ['a', 'a', 'b']);
});

t.test('an id that we made from a local guid holds under a pinned origin, though the title is corrected', async (t) => {
  const snapshot = (title) => rss(item(title, { guid: '7', link: link(1), on: 1 }));
  const pinned = await write(await transformed(snapshot('typo'), injectSource({ origin: 'urn:o' })), { now: day(20) });
  t.equal((await titlesAfter([snapshot('tpyo'), pinned])).length, 1);
});

t.test('an item with a guid of its own may change, so long as one of its traits stays', async (t) => {
  const versions = (linkOf) => [1, 2].map((on) => rss(item(`v${on}`, { guid: 'g', link: linkOf(on), on })));
  t.same(await titlesAfter(versions(() => link(1))), ['v2']);
  t.same(await titlesAfter(versions((on) => `https://news.example/v${on}/a7x9`)), ['v2']);
  t.same(await titlesAfter(versions(link)), ['v2', 'v1']);
});

t.test('a true repeat is one entry', async (t) => {
  t.same(titlesIn(await merged([posts(1, 1)])), ['1']);
  const xml = await write(await read(posts(2, 1, 2)));
  t.same([titlesIn(await read(xml)), await errorsIn(xml)], [['2', '1'], []]);
});

t.test('in Atom, equal ids are revisions, unless nothing else is equal', async (t) => {
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  const first = entry('x', day(1), { title: 'old' });
  t.same(titlesIn(await merged([feed('a', first + entry('x', day(2)))], { onWarning })), ['x']);
  t.same(codes, []);
  const reused = feed('a', first + entry('x', day(2)).replace('org/x', 'org/y'));
  t.same(titlesIn(await merged([reused])), ['x', 'old']);
  t.same(titlesIn(await merged([reused], { onWarning, exactIds: true })), ['x']);
  t.same(codes, ['reused-id']);
});

t.test('local ids do not collide across feeds', async (t) => {
  const atom = (name) => feed(name, `<entry><id>t3_abc</id><title>${name}</title><updated>${day(1)}</updated></entry>`);
  const stored = await archiveOf([atom('a'), atom('b'), atom('a'), atom('b')]);
  t.same(
    stored.map(({ id, title }) => [id, title]),
    [
      ['t3_abc', 'a'],
      ['urn:uuid:e0101166-be62-5d0e-91c2-65c15f54e06e', 'b'],
    ],
  );
  t.same(titlesIn(await transformed(atom('b'), filter({ notIn: await read(atom('a')) }))), ['b']);
  for (const xml of [
    jsonFeed([{ id: 'post:1', title: 'Hello', url: link(1) }]),
    rss(item('Hello', { guid: 'post:1', link: link(1), on: 1 })),
  ]) {
    const ids = (await archiveOf([xml, elsewhere(xml), xml, elsewhere(xml)])).map(({ id }) => id);
    t.same([ids.length, new Set(ids).size], [2, 2]);
  }
  const everywhere = jsonFeed([{ id: 'https://news.example/1', title: 'a' }]);
  t.same(await titlesAfter([everywhere, elsewhere(everywhere)]), ['a'], 'a web address is one entry in any feed');
});

t.test('numeric JSON ids keep their digits', async (t) => {
  const json = jsonFeed([{ id: 'A', _n: { id: 5 }, title: '"id": 1' }, { id: 'B' }])
    .replace('"A"', '1234567890123456789')
    .replace('"B"', '1.10');
  const entries = entriesIn(await read(json));
  t.same(
    entries.map(({ extensions }) => extensions.map(({ text }) => text)),
    [['1234567890123456789', '{"id":5}'], ['1.10']],
  );
  t.equal(entries[0].title, '"id": 1');
});

t.test('a feed that moves between http and https is the same feed with the same entries', async (t) => {
  const xml = rss(
    item('local', { guid: '1', on: 4 }) +
      item('address', { guid: link(2), on: 3 }) +
      `<item xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" r:about="${link(4)}"><title>about</title></item>` +
      item('none', { link: link(3) }) +
      item('', { extra: '<description>only text</description>' }),
  );
  for (const [route, send] of Object.entries(ROUTES)) {
    for (const [from, to] of [
      [overHttp(xml), xml],
      [xml, overHttp(xml)],
    ]) {
      const before = await into(undefined, await send(from));
      const outline = async (text) => (await read(text)).map(({ id, source }) => [id, source?.id]);
      t.same(await outline(await into(before, await send(to))), await outline(before), route);
      t.same(titlesIn(await transformed(await send(to), filter({ notIn: await read(before) }))), [], route);
    }
  }
  const atom = feed('a', entry('x').replace('urn:e:x', link(1)));
  t.equal((await archiveOf([overHttp(atom), atom])).length, 1, 'in an archive, an Atom feed moves too');
  t.equal((await archiveOf([overHttp(atom), atom], { exactIds: true })).length, 2);
  t.equal(entriesIn(await merged([overHttp(atom), atom])).length, 2, 'RFC 4287 section 4.2.6.1');
});

t.test('what was retracted stays so after such a move', async (t) => {
  const retracted = await write(
    await transformed(await into(undefined, overHttp(posts(2, 1))), filter({ title: [/2/], tombstone: true })),
  );
  t.same(titlesIn(await read(await into(retracted, posts(2, 1)))), ['2']);
});

t.test('with no guid, a corrected title is the same entry if link and date stay', async (t) => {
  const one = (title, on = 1) => item(title, { link: link('f'), on });
  const [before] = await archiveOf([rss(one('Fluor'))]);
  t.same(
    (await archiveOf([rss(one('Fluor')), rss(one('Flor')), rss(one('Flour'))])).map(({ id, title }) => [id, title]),
    [[before.id, 'Flour']],
  );
  t.same(await titlesAfter([rss(one('a')), rss(one('b', 2))]), ['b', 'a'], 'another date');
  t.same(
    await titlesAfter([rss(one('a')), rss(one('b') + one('a')), rss(one('c'))]),
    ['b', 'a', 'c'],
    'in doubt, all stay',
  );
  t.same(await titlesAfter([rss(one('a', 0)), rss(one('b', 0))]), ['b', 'a'], 'no date');
});

const looseFeeds = fc
  .array(
    fc.record({
      title: fc.constantFrom('', 'a', 'b'),
      guid: fc.constantFrom('', 'g', link('g'), 'x:1'),
      link: fc.constantFrom('', link(1), link('a b')),
      on: fc.nat(2),
      extra: fc.constantFrom('', '<description>d</description>', '<category>c</category>'),
    }),
    { maxLength: 6 },
  )
  .map((list) => rss(list.map(({ title, ...fields }) => item(title, fields)).join('')));

t.test('a second --into of any input changes nothing', (t) =>
  holds(
    t,
    fc.asyncProperty(
      fc.array(
        fc.oneof(
          looseFeeds,
          looseFeeds,
          wellFormedFeeds.map(({ xml }) => xml),
        ),
        { minLength: 1, maxLength: 3 },
      ),
      fc.constantFrom('atom', 'json'),
      async (inputs, to) => {
        let archive;
        for (const input of inputs) {
          archive = await into(archive, input, { to });
          assert.equal(await into(archive, input, { to, now: day(21) }), archive);
        }
      },
    ),
    400,
  ),
);

t.test('whatever its ids, RSS gives valid Atom with every different item', (t) =>
  holds(
    t,
    fc.asyncProperty(looseFeeds, async (xml) => {
      const records = await read(xml);
      const looks = (list) =>
        new Set(
          entriesIn(list).map(({ title, url, published, summary }) =>
            [title || '', decodeURI(url), published, summary?.value].join(),
          ),
        );
      for (const output of [records, await through(records, merge())]) {
        const atom = await write(output);
        assert.deepEqual(await errorsIn(atom), []);
        assert.deepEqual(looks(await read(atom)), looks(records));
      }
    }),
    300,
  ),
);
