import t from 'tap';
import { merge, serialize } from '../../dist/lib/index.js';
import { day, entry, feed, posts } from '../support/feeds.js';
import { read, titlesIn, transformed, write } from '../support/library.js';
import { workshop } from '../support/shell.js';

t.test('--reverse comes after --limit', async (t) => {
  t.same(titlesIn(await transformed(posts(3, 2, 1), merge({ reverse: true, limit: 2 }))), ['2', '3']);
});

t.test('--exit-code tells news from none', async (t) => {
  const shop = workshop(t, { a: posts(2, 1), b: posts(2), c: posts(2).replace('>2<', '>Two<') });
  t.equal(
    await shop.ok(
      'for f in a b c; do atom-merge --exit-code --into all $f; printf $?; done; atom-merge --exit-code --limit 1 --into all c; echo $?',
    ),
    '0400\n',
  );
});

t.test('tables', async (t) => {
  const records = await read(
    feed('a', entry('1', day(1), { title: 'Fish, "chips"' }) + entry('2', day(2), { title: '=1+1' })),
  );
  t.equal(
    await write(records, { to: 'csv', fields: 'date,title' }),
    '\uFEFFdate,title\r\n2026-01-01,"Fish, ""chips"""\r\n2026-01-02,\'=1+1\r\n',
  );
  t.equal(await write([], { to: 'csv' }), '\uFEFFdate,feed,title,url\r\n');
  t.equal(await write(records, { to: 'list', fields: ['id', 'feed'] }), 'urn:e:1\tFeed a\nurn:e:2\tFeed a\n');
  t.throws(() => serialize({ to: 'csv', fields: 'titel' }), {
    code: 'usage',
    message: /"titel"; choose from date, .*title/,
  });
});

t.test('an ambiguous zone is refused', async (t) => {
  t.throws(() => serialize({ to: 'list', timeZone: 'bst' }), { code: 'usage', message: /Europe\/London/ });
});

t.test('a file with no ACL keeps its mode without GNU cp', async (t) => {
  const shop = workshop(t, { f: posts(2, 1), 'tools/cp': '#!/bin/sh\nexit 1\n' });
  t.equal(
    await shop.ok(
      'chmod 640 f; chmod +x tools/cp; PATH=$PWD/tools:$PATH atom-filter -n 1 --in-place f 2>&1; stat -c %a f',
    ),
    '640\n',
  );
});
