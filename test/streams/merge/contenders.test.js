import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { Spool } from '../../../dist/lib/io/spool.js';
import { Collection } from '../../../dist/lib/reconcile/collection.js';
import { decidedAmongContenders } from '../../../dist/lib/reconcile/contenders.js';
import { decide } from '../../../dist/lib/reconcile/decide.js';
import { events, feedOfEvents, holds } from '../../support/arbitraries.js';
import { day, entry, feed, item, rss, tombstone } from '../../support/feeds.js';
import { read } from '../../support/library.js';

const dated = (name, ...days) => feed(name, days.map((on) => entry(`n${on}`, on && day(on))).join(''));

/** All of an outcome that shows in a merge or in its messages. */
const shown = ({ decisions, settlement, warnings }) => ({
  decisions: decisions.map(({ kind, version, reason }) => [kind, version?.index, version?.id, reason]),
  tombstones: settlement.tombstones.map(({ index, deleted }) => [index, deleted?.index]),
  warnings,
});

/** Fails if the short cut differs from the long way. Gives whether it was taken. */
async function takesShortCut(documents, options) {
  const collection = new Collection(new Spool());
  for (const xml of documents) for (const record of await read(xml)) collection.write(record);
  const [evidence, all] = [collection.evidence(), { perSource: true, now: day(20), ...options }];
  const short = decidedAmongContenders(evidence, all);
  if (short) assert.deepEqual(shown(short), shown(decide(evidence, all)));
  return short !== undefined;
}

t.test('leaving out the feeds that cannot reach the limit changes no decision and no warning', async (t) => {
  const names = fc.constantFrom(...'abcdefghijkl');
  const days = fc.array(fc.integer({ min: 1, max: 7 }), { maxLength: 3 });
  const documents = fc.oneof(
    { weight: 6, arbitrary: fc.tuple(names, days).map(([name, some]) => dated(name, ...new Set(some))) },
    names.map((name) => dated(name, 1, null)),
    fc.tuple(names, events(fc.constantFrom(undefined, 'a', 'z'))).map(([name, list]) => feedOfEvents(name, list)),
    days.map((some) => rss(some.map((on) => item(`T${on}`, { guid: `p${on % 3}`, on })).join(''))),
  );
  const options = fc.record(
    {
      limit: fc.integer({ min: 0, max: 3 }),
      limitPerSource: fc.integer({ min: 0, max: 2 }),
      sort: fc.constantFrom('updated', 'published', 'none'),
      since: fc.constantFrom(day(2), day(6)),
      keepRevisions: fc.boolean(),
    },
    { requiredKeys: ['limit'] },
  );
  let shortCuts = 0;
  const property = fc.asyncProperty(fc.array(documents, { minLength: 5, maxLength: 8 }), options, async (...given) => {
    shortCuts += Number(await takesShortCut(...given));
  });
  await holds(t, property, Number(process.env.RUNS ?? 400));
  t.ok(shortCuts > 0, `${shortCuts} short cuts`);
});

t.test('an old feed still counts if it has a tombstone, is named by one, or reuses an id', async (t) => {
  const others = [dated('new', 9), dated('old', 5)];
  const retitled = entry('x', day(1), { title: 'Other' }).replace('/x"', '/y"');
  for (const documents of [
    [feed('a', entry('x', day(3)) + tombstone('x', day(2)))],
    [feed('a', entry('x')), feed('b', tombstone('x', day(2)))],
    [feed('a', entry('x', day(2)) + retitled)],
  ])
    t.ok(await takesShortCut([...others, ...documents], { limit: 1 }));
});
