import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import * as library from '../../dist/lib/index.js';
import { feed, manyEntries } from '../support/feeds.js';
import { through } from '../support/library.js';

const { filter, merge, parse } = library;

t.test('every export is a promise to users', async (t) => {
  t.same(Object.keys(library), [
    'AtompipeError',
    'applyTombstones',
    'diff',
    'filter',
    'injectSource',
    'merge',
    'parse',
    'plainText',
    'read',
    'readFeed',
    'sanitize',
    'serialize',
    'validate',
    'write',
    'writeFeed',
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
