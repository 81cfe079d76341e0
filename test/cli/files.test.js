import { once } from 'node:events';
import { chmodSync, lstatSync, statSync, symlinkSync, utimesSync, watch } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { day, entry, feed, manyEntries, rss, tombstone } from '../support/feeds.js';
import { read, titlesIn } from '../support/library.js';
import { ROOT, workshop } from '../support/shell.js';

const OLD = feed('a', manyEntries(300) + tombstone('0', day(2)));
const NEW = feed('a', manyEntries(300, 'new'));
const WRITERS = {
  '-o': ['atom-merge', ['-o', 'file.xml', 'new.xml']],
  '--in-place': ['atom-prune', ['--in-place', 'file.xml']],
  '--into': ['atom-merge', ['--into', 'file.xml', 'new.xml']],
};
const prepared = (t) => workshop(t, { 'file.xml': OLD, 'new.xml': NEW });
const isUntouched = (t, shop) =>
  t.same([shop.read('file.xml') === OLD, shop.list()], [true, ['file.xml', 'new.xml']], 'old file, no litter');

for (const [name, [tool, args]] of Object.entries(WRITERS)) {
  const line = [tool, ...args].join(' ');

  t.test(`${name}: SIGKILL at 50 moments`, async (t) => {
    const shop = prepared(t);
    const begun = performance.now();
    await shop.start(tool, args).done;
    const duration = performance.now() - begun;
    const whole = shop.read('file.xml');
    const faults = [];
    let interrupted = 0;
    for (let moment = 1; moment <= 50; moment++) {
      shop.write('file.xml', OLD);
      const watcher = watch(shop.cwd);
      const child = shop.start(tool, args);
      // Half the moments count from the run's first touch of the folder, so that a busy machine cannot shift them all
      // into start-up.
      const isFromFirstTouch = moment % 2 === 1;
      if (isFromFirstTouch) await Promise.race([once(watcher, 'change'), child.done]);
      watcher.close();
      await sleep(duration * (isFromFirstTouch ? (moment / 50) ** 3 : moment / 50));
      child.kill('SIGKILL');
      await child.done;
      if (shop.list().length > 2) interrupted++;
      if (![OLD, whole].includes(shop.read('file.xml'))) faults.push(`torn at ${moment}`);
      const { status } = await shop.start(tool, args).done;
      if (status !== 0 || shop.read('file.xml') !== whole || shop.list().length > 2)
        faults.push(`no recovery at ${moment}`);
    }
    t.same(faults, []);
    t.ok(interrupted > 0, 'some runs died with a lock or temporary file');
  });

  t.test(`${name}: a file size limit`, async (t) => {
    const shop = prepared(t);
    t.match(await shop.sh(`ulimit -f 8; ${line}`), { status: 1, err: /file\.xml: cannot write: file too large/ });
    isUntouched(t, shop);
  });

  t.test(`${name}: an unwritable folder`, async (t) => {
    const shop = prepared(t);
    // Root may write anywhere, so it runs a copy of the executables as nobody.
    const copy = workshop(t);
    await copy.ok(
      `mkdir dist; cp -r "${ROOT}bin" "${process.execPath}" .; cp -r "${ROOT}dist/bin" dist; chmod -R a+rX .`,
    );
    chmodSync(shop.cwd, 0o555);
    const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
    const result = await shop.start(copy.path('node'), [copy.path(`bin/${tool}`), ...args], user).done;
    chmodSync(shop.cwd, 0o700);
    t.match(result, { status: 1, err: /file\.xml: cannot write: permission denied/ });
    isUntouched(t, shop);
  });

  t.test(`${name}: a missing folder`, async (t) => {
    t.match(await prepared(t).sh(line.replace('file.xml', 'nope/file.xml')), {
      status: 1,
      err: /nope\/file\.xml: .*no such file/,
    });
  });

  t.test(`${name}: the mode is kept, a link followed, and equal bytes are not written`, async (t) => {
    const shop = prepared(t);
    chmodSync(shop.path('file.xml'), 0o640);
    symlinkSync('file.xml', shop.path('link.xml'));
    await shop.ok(line.replace('file.xml', 'link.xml'));
    t.ok(lstatSync(shop.path('link.xml')).isSymbolicLink());
    t.same([statSync(shop.path('file.xml')).mode & 0o777, shop.read('file.xml') === OLD], [0o640, false]);
    utimesSync(shop.path('file.xml'), 1000, 1000);
    await shop.ok(line);
    t.equal(statSync(shop.path('file.xml')).mtimeMs, 1_000_000);
  });
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  t.test(`${signal} cleans up`, async (t) => {
    const shop = prepared(t);
    const child = shop.start('atom-merge', ['-o', 'file.xml', 'file.xml', '-']);
    while (shop.list().length < 4) await sleep(5);
    child.kill(signal);
    t.equal((await child.done).signal, signal);
    isUntouched(t, shop);
  });
}

t.test('devices and FIFOs are written directly', async (t) => {
  const shop = prepared(t);
  for (const target of ['-o /dev/full', '> /dev/full']) {
    t.match(await shop.sh(`atom2json new.xml ${target}`), { status: 1, err: /no space left on device/ }, target);
  }
  t.equal(
    await shop.ok('mkfifo fifo; atom2json -o fifo new.xml & cat fifo; test -p fifo'),
    await shop.ok('atom2json new.xml'),
  );
});

t.test('bad input changes nothing', async (t) => {
  const shop = prepared(t);
  const upstream = '{"kind":"entry","id":"urn:x"}\n{"kind":"error","message":"x"}\n';
  for (const input of [NEW.slice(0, -20), '<html><body>502</body></html>', '', upstream]) {
    for (const line of ['atom-merge --into file.xml', 'json2atom -o file.xml', 'atom-prune -t - --in-place file.xml']) {
      t.equal((await shop.sh(line, { input })).status, 1, line);
      isUntouched(t, shop);
    }
  }
});

t.test('a file is never rewritten in another format, nor a damaged archive replaced', async (t) => {
  const files = {
    rss: rss(''),
    gzip: gzipSync(NEW),
    old: '<feed xmlns="http://purl.org/atom/ns#"/>',
    cut: NEW.slice(0, -9),
    empty: '',
  };
  const shop = workshop(t, { ...files, 'new.xml': NEW });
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

t.test('20 overlapping runs, with pruning among them, lose no entry', async (t) => {
  const shop = workshop(t, { 'file.xml': OLD });
  const runs = Array.from({ length: 20 }, (_, n) => [
    shop.ok('atom-merge --into file.xml', { input: feed('a', entry(`run${n}`)) }),
    n % 4 === 0 && shop.ok(n % 8 === 0 ? 'atom-prune --in-place file.xml' : 'atom-prune -o file.xml file.xml'),
  ]);
  await Promise.all(runs.flat());
  t.same([titlesIn(await read(shop.read('file.xml'))).length, shop.list()], [319, ['file.xml']]);
});

t.test("another host's lock is waited for only while it has a heartbeat", async (t) => {
  const lock = '.file.xml.otherhost-1-1.lock';
  const shop = workshop(t, { 'file.xml': OLD, 'new.xml': NEW, [lock]: '' });
  const child = shop.start(...WRITERS['--into']);
  await sleep(1500);
  t.same([child.exitCode, shop.read('file.xml') === OLD], [null, true]);
  utimesSync(shop.path(lock), 1000, 1000);
  t.same([(await child.done).status, shop.list()], [0, ['file.xml', 'new.xml']]);
});
