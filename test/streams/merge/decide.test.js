import t from 'tap';
import { Spool } from '../../../dist/lib/base/io/spool.js';
import { Collection } from '../../../dist/lib/decide/collection.js';
import { decide } from '../../../dist/lib/decide/decide.js';
import { entryOf } from '../../../dist/lib/decide/records.js';
import { givenIn, resultOf } from '../../../dist/lib/decide/result.js';
import { day, item, posts } from '../../support/feeds.js';
import { into, read } from '../../support/library.js';

function frozen(value) {
  if (typeof value !== 'object' || value === null || value instanceof Collection) return value;
  for (const part of value instanceof Map ? value.values() : Object.values(value)) frozen(part);
  return Object.freeze(value);
}

t.test('the decider changes nothing that it is given, and decides alike each time', async (t) => {
  const options = { inferDeletions: true, now: day(20) };
  const archive = await into(undefined, posts(5, 4, 3, 2, 1), options);
  const renamed = posts(6, 5, 3, 2).replace('>p2<', '>q2<').replace('<title>5<', '<title>5!<');
  for (const [input, expected] of [
    [renamed, ['new 6', 'edited 5!', 'same 3', 'edited 2', 'same 1', 'renamed 2', 'waiting 4']],
    [
      posts(5, 4, 3, 2, 1)
        .replace('</channel>', `${item('undated')}</channel>`)
        .replace('site.', 'new.'),
      ['new undated', 'moved'],
    ],
  ]) {
    const collection = new Collection(new Spool());
    for (const record of await read(input)) collection.write(record);
    collection.begin('archive');
    for (const record of await read(archive)) collection.write(record);
    const { stored, snapshots, memory } = frozen(givenIn(collection, options));
    const words = () =>
      resultOf(stored, [decide(stored, snapshots, memory, options)], options).decisions.map(({ kind, version }) =>
        version ? `${kind} ${entryOf(version).title}` : kind,
      );
    t.same(
      words().filter((word) => expected.includes(word)),
      expected,
    );
    t.same(words(), words());
  }
});
