import { chmodSync, lstatSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { rss } from '../support/feeds.js';
import { isUntouched, NEW_FILE, OLD_FILE, rewriteShop, WRITERS } from '../support/rewrites.js';
import { workshop } from '../support/shell.js';

for (const [name, [tool, args]] of Object.entries(WRITERS)) {
  const line = [tool, ...args].join(' ');

  t.test(`${name}: a file size limit`, async (t) => {
    const shop = rewriteShop(t);
    t.match(await shop.sh(`ulimit -f 8; ${line}`), { status: 1, err: /file\.xml: cannot write: file too large/ });
    isUntouched(t, shop);
  });

  t.test(`${name}: a missing folder`, async (t) => {
    t.match(await rewriteShop(t).sh(line.replace('file.xml', 'nope/file.xml')), {
      status: 1,
      err: /nope\/file\.xml: .*no such file/,
    });
  });

  t.test(`${name}: the mode is kept, a link followed, and equal bytes are not written`, async (t) => {
    const shop = rewriteShop(t);
    chmodSync(shop.path('file.xml'), 0o640);
    symlinkSync('file.xml', shop.path('link.xml'));
    await shop.ok(line.replace('file.xml', 'link.xml'));
    t.ok(lstatSync(shop.path('link.xml')).isSymbolicLink());
    t.same([statSync(shop.path('file.xml')).mode & 0o777, shop.read('file.xml') === OLD_FILE], [0o640, false]);
    utimesSync(shop.path('file.xml'), 1000, 1000);
    await shop.ok(line);
    t.equal(statSync(shop.path('file.xml')).mtimeMs, 1_000_000);
  });
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  t.test(`${signal} cleans up`, async (t) => {
    const shop = rewriteShop(t);
    const child = shop.start('atom-merge', ['-o', 'file.xml', 'file.xml', '-']);
    while (shop.list().length < 4) await sleep(5);
    child.kill(signal);
    t.equal((await child.done).signal, signal);
    isUntouched(t, shop);
  });
}

t.test('devices and FIFOs are written directly', async (t) => {
  const shop = rewriteShop(t);
  for (const target of ['-o /dev/full', '> /dev/full']) {
    t.match(await shop.sh(`atom2json new.xml ${target}`), { status: 1, err: /no space left on device/ }, target);
  }
  t.equal(
    await shop.ok('mkfifo fifo; atom2json -o fifo new.xml & cat fifo; test -p fifo'),
    await shop.ok('atom2json new.xml'),
  );
});

t.test('bad input changes nothing', async (t) => {
  const shop = rewriteShop(t);
  const upstream = '{"kind":"entry","id":"urn:x"}\n{"kind":"error","message":"x"}\n';
  for (const input of [NEW_FILE.slice(0, -20), '<html><body>502</body></html>', '', upstream]) {
    for (const line of ['atom-merge --into file.xml', 'json2atom -o file.xml', 'atom-prune -t - --in-place file.xml']) {
      t.equal((await shop.sh(line, { input })).status, 1, line);
      isUntouched(t, shop);
    }
  }
});

t.test('a file is never rewritten in another format, nor a damaged archive replaced', async (t) => {
  const files = {
    rss: rss('').replace('2.0', '0.91'),
    gzip: gzipSync(NEW_FILE),
    old: '<feed xmlns="http://purl.org/atom/ns#"/>',
    cut: NEW_FILE.slice(0, -9),
    empty: '',
  };
  const shop = workshop(t, { ...files, 'new.xml': NEW_FILE });
  for (const [name, text] of Object.entries(files)) {
    t.equal((await shop.sh(`atom-filter --in-place ${name}`)).status, 1, name);
    t.equal((await shop.sh(`atom-merge -k --into ${name} new.xml`)).status, 1, name);
    t.equal(shop.read(name), text.toString());
  }
  t.match(
    await shop.ok(
      'atom2json new.xml | atom-merge --into records; atom-merge --into records new.xml; head -c 20 records',
    ),
    /^\{"kind":"feed"/,
  );
});
