import t from 'tap';
import { applyTombstones } from '../../dist/lib/index.js';
import { day, entry, feed, NS, source, tombstone } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { read, titlesIn, transformed } from '../support/library.js';

t.test('applyTombstones', async (t) => {
  const pruned = async (xml, options) => {
    const codes = [];
    const records = await transformed(xml, applyTombstones({ ...options, onWarning: ({ code }) => codes.push(code) }));
    return { titles: titlesIn(records), tombstones: records.filter(({ ref }) => ref), codes };
  };
  const sourced = entry('x', day(1), { extra: source('s') });
  t.same((await pruned(feed('a', entry('x', '') + tombstone('x', day(1))))).titles, [], 'an undated entry goes');
  fits(t, await pruned(feed('a', entry('x') + tombstone('x', 'soon'))), {
    titles: ['x'],
    codes: ['useless-tombstone'],
  });
  fits(
    t,
    (await pruned(feed('a', sourced + tombstone('x', day(2))))).tombstones,
    [{ source: { id: 'urn:feed:s' } }],
    "takes the entry's source",
  );
  const foreign = feed('a', sourced + tombstone('x', day(2), source('other')));
  fits(t, await pruned(foreign), { titles: ['x'], codes: ['foreign-tombstone'] });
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
