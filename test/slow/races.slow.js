import { once } from 'node:events';
import { utimesSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { SideFile } from '../../dist/lib/base/io/side-files.js';
import { entry, feed, manyEntries } from '../support/feeds.js';
import { read, titlesIn } from '../support/library.js';
import { NEW_FILE, OLD_FILE, WRITERS } from '../support/rewrites.js';
import { workshop } from '../support/shell.js';

t.test('20 overlapping runs, with pruning among them, lose no entry', async (t) => {
  const shop = workshop(t, { 'file.xml': OLD_FILE });
  const spawned = (line, options) => shop.ok(`command ${line}`, options);
  const runs = Array.from({ length: 20 }, (_, n) => [
    spawned('atom-merge --into file.xml', { input: feed('a', entry(`run${n}`)) }),
    n % 4 === 0 && spawned(n % 8 === 0 ? 'atom-prune --in-place file.xml' : 'atom-prune -o file.xml file.xml'),
  ]);
  await Promise.all(runs.flat());
  t.same(
    [titlesIn(await read(shop.read('file.xml'))).length, shop.list()],
    [319, ['.file.xml.deleted', '.file.xml.index', 'file.xml']],
  );
});

t.test("another host's lock is waited for only while it has a heartbeat", async (t) => {
  const lock = '.file.xml.otherhost-1-1.lock';
  const shop = workshop(t, { 'file.xml': OLD_FILE, 'new.xml': NEW_FILE, [lock]: '' });
  const child = shop.start(...WRITERS['--into']);
  await sleep(1500);
  t.same([child.exitCode, shop.read('file.xml') === OLD_FILE], [null, true]);
  utimesSync(shop.path(lock), 1000, 1000);
  t.same(
    [(await child.done).status, shop.list()],
    [0, ['.file.xml.deleted', '.file.xml.index', 'file.xml', 'new.xml']],
  );
});

t.test('overlapping runs of atom-each repeat no entry', async (t) => {
  const shop = workshop(t, { f: feed('a', manyEntries(50)) });
  await Promise.all(
    Array.from({ length: 6 }, () => shop.ok(`atom-each --seen seen f -- sh -c 'echo $ATOM_TITLE >> log'`)),
  );
  const titles = shop.read('log').trim().split('\n');
  t.same([titles.length, new Set(titles).size], [50, 50]);
});

t.test(
  'a lock whose process cannot be told from a later one is judged by its heartbeat, and a long wait says so',
  async (t) => {
    const shop = workshop(t, { 'file.xml': OLD_FILE, 'new.xml': NEW_FILE });
    const { path } = new SideFile(shop.path('file.xml'), 'lock');
    // A system with no /proc writes 0 for the time at which a process started.
    const lock = path.replace(/-\d+\.lock$/, '-0.lock');
    writeFileSync(lock, '');
    const child = shop.start('atom-merge', ['--into', 'file.xml', 'new.xml']);
    await once(child.stderr, 'data');
    utimesSync(lock, 1, 1);
    t.match(await child.done, { status: 0, err: `waiting for the run that holds the lock ${lock}` });
  },
);
