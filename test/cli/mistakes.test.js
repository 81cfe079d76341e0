import { once } from 'node:events';
import { existsSync, watch } from 'node:fs';
import t from 'tap';
import { timeFrom } from '../../dist/lib/cli/times.js';
import { day, entry, feed } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

const XML = feed('a', entry('x', day(1), { title: `${'a'.repeat(60)}!` }));
const prepared = (t) => workshop(t, { 'f.xml': XML, empty: '', list: 'https://example.org/feed\n' });

t.test('with --tombstone, a missing or empty --not-in file retracts nothing', async (t) => {
  const shop = prepared(t);
  for (const file of ['nope', 'empty']) {
    t.match(await shop.sh(`atom-filter -v --not-in ${file} --tombstone --in-place f.xml`), {
      status: 1,
      err: `${file}:`,
    });
  }
  t.equal(shop.read('f.xml'), XML);
});

t.test('a web address for any file points to curl', async (t) => {
  const shop = prepared(t);
  for (const line of [
    'atom2json URL',
    'atom-filter --not-in URL f.xml',
    'atom-prune -t URL f.xml',
    'atom-merge --into URL f.xml',
    'atom-prune --in-place URL',
    'json2atom -o URL f.xml',
    'atom-merge --files-from list',
    'atom-validate URL',
    'atom-crypto verify --cert URL f.xml',
  ]) {
    t.match(
      await shop.sh(line.replace('URL', 'https://example.org/feed')),
      { status: 1, err: /web address.*curl/ },
      line,
    );
  }
});

t.test('a file that the shell emptied', async (t) => {
  for (const line of [
    'atom-filter f.xml > f.xml',
    'atom-prune < f.xml > f.xml',
    'atom-filter --not-in empty f.xml > empty',
  ]) {
    t.match(await prepared(t).sh(line), { status: 1, err: /shell emptied.*--in-place/ }, line);
  }
});

t.test('a mistyped flag', async (t) => {
  const shop = prepared(t);
  for (const [flag, err] of [
    ['--sinse 7d', 'did you mean --since?'],
    ['--inplace', 'did you mean --in-place?'],
    ['-title x', 'did you mean --title?'],
    ['--get-yargs-completions', 'unknown option --get-yargs-completions\n'],
  ]) {
    t.match(await shop.sh(`atom-filter ${flag} f.xml`), { status: 2, out: /^$/, err });
  }
  t.equal((await shop.sh('atom-filter --title --sinse f.xml')).status, 0);
});

t.test('a dangling link resolves as the kernel would', async (t) => {
  const shop = prepared(t);
  await shop.ok('mkdir -p a/b; ln -s a/b short; ln -s short/../new.xml link; json2atom -o link f.xml');
  t.same([existsSync(shop.path('a/new.xml')), existsSync(shop.path('new.xml'))], [true, false]);
});

t.test('times', async (t) => {
  const now = Date.parse('2024-05-31T10:20:30Z') / 1000;
  t.same(
    ['now', 'today', 'yesterday', '3mo', '1y', '90m', '3M', '99999y'].map((text) => timeFrom(text, now)),
    [
      '2024-05-31T10:20:30Z',
      '2024-05-31T00:00:00Z',
      '2024-05-30T00:00:00Z',
      '2024-02-29T10:20:30Z',
      '2023-05-31T10:20:30Z',
      '2024-05-31T08:50:30Z',
      undefined,
      undefined,
    ],
  );
});

for (const signal of ['SIGINT', 'SIGTERM']) {
  t.test(`${signal} ends a regular expression that never would, and the next run clears up`, async (t) => {
    const shop = workshop(t, { 'f.xml': XML, 'out.xml': 'old' });
    const watcher = watch(shop.cwd);
    const child = shop.start('atom-filter', ['--title', '^(a+)+$', '-o', 'out.xml', 'f.xml']);
    await once(watcher, 'change');
    watcher.close();
    child.kill(signal);
    t.same([(await child.done).signal, shop.read('out.xml')], [signal, 'old']);
    await shop.ok('atom-filter -o out.xml f.xml');
    t.same(shop.list(), ['f.xml', 'out.xml']);
  });
}
