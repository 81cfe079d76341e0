import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { holds, wellFormedFeeds } from '../../support/arbitraries.js';
import { rss } from '../../support/feeds.js';
import { attempt, findings, read, titlesIn, write } from '../../support/library.js';

t.test('a well-formed document gives no repair, and no entry more or less', (t) =>
  holds(
    t,
    fc.asyncProperty(wellFormedFeeds, async ({ xml, titles }) => {
      const { records, warnings, error } = await attempt(xml);
      assert.deepEqual([error, warnings], [undefined, []]);
      assert.deepEqual(titlesIn(records), titles);
      assert.deepEqual(await read(xml, { strict: true }), records);
      assert.deepEqual(
        (await findings(xml)).filter(({ rule }) => rule.name === 'well-formed'),
        [],
      );
    }),
    400,
  ),
);

t.test('whatever is written from one reads back under strict', (t) =>
  holds(
    t,
    fc.asyncProperty(wellFormedFeeds, async ({ xml, titles }) => {
      assert.deepEqual(titlesIn(await read(await write(await read(xml)), { strict: true })), titles);
    }),
  ),
);

t.test('a repair of text leaves sound structure alone', async (t) => {
  const xml = rss('<related><item><title>no&nbsp;</title></item></related><item><title>yes</title></item>');
  t.same(titlesIn(await read(xml)), ['yes']);
});

t.test('the root decides what a document is, not its doctype', async (t) => {
  for (const doctype of ['<!DOCTYPE html>', '<!doctype HTML>\n<!-- c -->', '<!DOCTYPE html PUBLIC "a" "b">']) {
    t.same(titlesIn(await read(doctype + rss('<item><title>a</title></item>'))), ['a']);
    for (const page of ['', 'text', '<title>x</title>', `<body>${rss('')}`]) {
      t.equal((await attempt(doctype + page)).error.code, 'web-page');
    }
  }
});
