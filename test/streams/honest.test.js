import t from 'tap';
import { applyTombstones, diff, filter, merge } from '../../dist/lib/index.js';
import { day, entry, feed, posts, tombstone } from '../support/feeds.js';
import { into, read, refsIn, titlesIn, transformed, write } from '../support/library.js';

const now = day(20);

t.test('a selection is not complete, and has no pages', async (t) => {
  const head =
    '<fh:complete xmlns:fh="http://purl.org/syndication/history/1.0"/><link rel="next" href="https://example.org/p2"/>';
  const whole = feed('a', head + entry('2', day(2)) + entry('1', day(1)));
  const claims = async (stream, input = whole) =>
    (await write(await transformed(input, stream))).match(/<fh:complete|"next"/g);
  for (const stream of [
    filter({ limit: 1 }),
    filter({ title: '2' }),
    merge({ since: day(2) }),
    merge({ limit: 1, archive: [] }),
  ])
    t.equal(await claims(stream), null);
  t.equal(await claims(diff(), whole + whole), null);
  t.equal(await claims(merge(), whole + feed('b')), null);
  t.equal((await claims(filter())).length, 2);
});

t.test('a post of the future gets only the room that is left', async (t) => {
  const input = feed('a', entry('late', day(900)) + entry('2', day(2)) + entry('1', day(1)));
  for (const select of [filter, merge]) {
    t.same(titlesIn(await transformed(input, select({ limit: 2, now }))), ['2', '1']);
    t.same(titlesIn(await transformed(input, select({ limit: 3, now }))), ['late', '2', '1']);
  }
  t.same(refsIn(await transformed(input, filter({ limit: 2, tombstone: true, now }))), ['urn:e:late']);
  const archive = await into(undefined, input, { limit: 2 });
  t.same(titlesIn(await read(await into(archive, input, { limit: 2, now: day(901) }))), ['late', '2']);
});

t.test('a format with no tombstones leaves out what they delete', async (t) => {
  const entries = entry('1', day(1), { title: 'Retracted' }) + entry('2', day(3), { title: 'Republished' });
  const records = await read(feed('a', entries + tombstone('1', day(2)) + tombstone('2', day(2))));
  for (const to of ['list', 'text', 'html', 'mail', 'mbox', 'jsonfeed'])
    t.same([...new Set((await write(records, { to })).match(/Retracted|Republished/g))], ['Republished'], to);
});

t.test('a document has a ref and time once, and a foreign tombstone names its feed', async (t) => {
  const twice = await read(feed('a', tombstone('1', day(2)) + tombstone('1', '2026-01-02T01:00:00+01:00')));
  for (const to of ['atom', 'rss']) t.same(refsIn(await read(await write(twice, { to }))), ['urn:e:1'], to);
  const tombstones = await read(feed('b', tombstone('1', day(2))));
  const [, notice] = await transformed(feed('a', entry('1')), applyTombstones({ tombstones, anySource: true }));
  t.equal(notice.source.id, 'urn:feed:b');
});

t.test("a post that a publisher has hidden is not hidden in a subscriber's archive", async (t) => {
  const published = await into(undefined, feed('a', entry('1', day(1))));
  const hidden = await write(await transformed(published, applyTombstones({ id: 'urn:e:1', now: day(2) })));
  t.match(hidden, 'hides=');
  const archive = await into(await into(undefined, feed('a', entry('1', day(1)))), hidden);
  t.same([titlesIn(await read(archive)), archive.includes('hides=')], [[], false]);
  t.same(titlesIn(await read(await into(archive, feed('a', entry('1', day(3)))))), ['1']);
});

t.test('a feed that goes on lacking its newest post is believed', async (t) => {
  const dated = (...days) => posts(...days).replace('<item>', `<lastBuildDate>${day(days[0])}</lastBuildDate>$&`);
  const after = async (...runs) => {
    let archive;
    for (const [on, input] of runs) archive = await into(archive, input, { inferDeletions: true, now: day(on) });
    return titlesIn(await read(archive)).join(' ');
  };
  const [whole, withdrawn] = [dated(4, 3, 2, 1), dated(3, 2, 1)];
  t.equal(await after([5, whole], [9, withdrawn], [9.5, withdrawn]), '4 3 2 1');
  t.equal(await after([5, whole], [9, withdrawn], [9.5, withdrawn], [10, withdrawn]), '3 2 1');
  t.equal(await after([5, whole], [6, withdrawn], [7, whole], [8, withdrawn]), '4 3 2 1');
  t.equal(await after([5, whole], [6, withdrawn], [7, withdrawn], [8, whole]), '4 3 2 1');
});
