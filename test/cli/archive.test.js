import assert from 'node:assert/strict';
import { statSync, utimesSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { holds } from '../support/arbitraries.js';
import { day, entry, feed, rss, source, tombstone } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { entriesIn, read, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

const INTO = 'atom-merge --into archive.xml';
const archived = (shop) => read(shop.read('archive.xml'), { strict: true });
const at = (number) => ({ SOURCE_DATE_EPOCH: String(Date.parse(day(number)) / 1000) });

const FETCHES = {
  'a feed whose updated changes': (n, text) =>
    feed('a', entry('x', day(1), { extra: `<summary>${text}</summary>` }), { updated: day(n) }),
  'entries with no date and no id': (n, text) =>
    feed('a', `<rights>r</rights><entry><title>x</title><summary>${text}</summary></entry>`, { updated: day(n) }),
  'RSS with no dates at all': (_, text) =>
    rss(`<item><title>x</title><description>${text}</description><comments>c</comments></item>`),
  'RSS with unreadable dates': (n, text) =>
    rss(
      `<item><guid>1</guid><pubDate>soon</pubDate><description>${text}</description></item>`,
      `<lastBuildDate>${day(n)}</lastBuildDate>`,
    ),
};

for (const [name, fetched] of Object.entries(FETCHES)) {
  for (const [where, before, line] of [
    ['its own archive', '', INTO],
    ['a merged archive', feed('other', entry('other')), INTO],
    [
      'an archive behind filters',
      feed('other', entry('other')),
      `atom-filter | atom-source --origin urn:o | ${INTO} --per-source`,
    ],
  ]) {
    t.test(`${name}, in ${where}: only an edit is news`, async (t) => {
      const shop = workshop(t);
      if (before) await shop.ok(INTO, { input: before });
      await shop.ok(line, { input: fetched(2, 'first'), env: at(2) });
      utimesSync(shop.path('archive.xml'), 1000, 1000);
      await shop.ok(line, { input: fetched(3, 'first'), env: at(3) });
      t.equal(statSync(shop.path('archive.xml')).mtimeMs, 1_000_000);
      await shop.ok(line, { input: fetched(4, 'edited'), env: at(4) });
      t.same(
        entriesIn(await archived(shop)).flatMap(({ summary }) => summary?.value ?? []),
        ['edited'],
      );
    });
  }
}

t.test('an archive of one feed becomes a merged feed once, and then keeps its head', async (t) => {
  const shop = workshop(t);
  await shop.ok(INTO, { input: feed('a', entry('1')) });
  await shop.ok(INTO, { input: feed('a', entry('2')).replace('Feed a', 'Renamed') });
  fits(t, await archived(shop), [{ id: 'urn:feed:a', title: 'Feed a' }, { source: undefined }, { source: undefined }]);
  await shop.ok(INTO, { input: feed('b', entry('3')) });
  const [head, ...entries] = await archived(shop);
  t.match(head, { id: /^urn:uuid:/, title: 'Feed a, Feed b' });
  t.same(
    entries.map((record) => record.source.id),
    ['urn:feed:a', 'urn:feed:a', 'urn:feed:b'],
  );
  await shop.ok(INTO, { input: feed('c', entry('4', day(5))) });
  fits(t, (await archived(shop))[0], { id: head.id, title: head.title, updated: day(5) });
});

t.test('what one feed can do to another', async (t) => {
  const shop = workshop(t);
  const pinned = (origin) => `atom-source --origin ${origin} | ${INTO} --per-source`;
  await shop.ok(pinned('urn:feed:good'), { input: feed('good', entry('x', day(1), { title: 'real' })) });
  await shop.ok(INTO, { input: feed('evil', tombstone('x', day(2))) });
  t.same(titlesIn(await archived(shop)), ['real'], "a feed's own tombstone");
  const claim = source('good');
  for (const body of [
    tombstone('x', day(3)),
    tombstone('x', day(4), claim),
    entry('x', day(5), { title: 'fake', extra: claim }) + tombstone('x', day(6)),
  ]) {
    await shop.ok(pinned('urn:evil'), { input: feed('good', body) });
  }
  await shop.ok(pinned('urn:evil'), { input: feed('good', entry('x', day(7), { title: 'fake', extra: claim })) });
  t.same(
    entriesIn(await archived(shop)).map((record) => [record.title, record.source.id]),
    [
      ['fake', 'urn:evil'],
      ['real', 'urn:feed:good'],
    ],
  );
});

t.test('the archive always equals a model of the publisher', (t) => {
  const actions = fc.array(fc.record({ name: fc.constantFrom('a', 'b', 'c', 'd'), deletes: fc.boolean() }), {
    minLength: 6,
    maxLength: 12,
  });
  const deliveries = fc.array(fc.nat(), { minLength: 8, maxLength: 8 });
  const property = fc.asyncProperty(actions, deliveries, fc.boolean(), async (history, order, isShared) => {
    const shop = workshop(t);
    if (isShared) await shop.ok(INTO, { input: feed('other') });
    // A snapshot shows the latest state of the three names that were touched last.
    const snapshotAt = (time) => {
      const past = history.slice(0, time + 1).map((action, index) => ({ ...action, on: index + 1 }));
      return past.filter((action) => past.findLast(({ name }) => name === action.name) === action).slice(-3);
    };
    const model = new Map();
    for (const time of order.map((number) => number % history.length)) {
      const snapshot = snapshotAt(time);
      const body = snapshot.map(({ name, deletes, on }) =>
        deletes ? tombstone(name, day(on)) : entry(name, day(on), { title: `${name}${on}` }),
      );
      await shop.ok(INTO, { input: feed('p', body.join(''), { updated: day(time + 1) }) });
      for (const action of snapshot) if (action.on > (model.get(action.name)?.on ?? 0)) model.set(action.name, action);
      const expected = [...model.values()].map(({ name, deletes, on }) =>
        deletes ? `urn:e:${name} ${day(on)}` : `${name}${on}`,
      );
      const actual = (await archived(shop)).slice(1).map(({ title, ref, when }) => title ?? `${ref} ${when}`);
      assert.deepEqual(actual.sort(), expected.sort());
    }
  });
  return holds(t, property, 12);
});

t.test('a date that a user sets in place of a supplied one counts', async (t) => {
  const edit = `sed '/supplied/s/>${day(9)}</>${day(5)}</'`;
  const out = await workshop(t).ok(`atom-filter | ${edit} | atom-merge`, { input: feed('a', entry('x', '')) });
  fits(t, await read(out), [{ updated: day(9) }, { updated: day(5) }]);
});
