import { once } from 'node:events';
import { existsSync, watch } from 'node:fs';
import t from 'tap';
import { timeFrom } from '../../dist/lib/base/dates/times.js';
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

t.test('a flag or a format of another command is answered with that command', async (t) => {
  const shop = prepared(t);
  for (const [line, err] of [
    ['atom-prune --infer-deletions', '; --infer-deletions belongs to atom-merge\n'],
    ['atom-merge --to html', '; --to html belongs to atom-format\n'],
    ['atom2json --to=mail', '; --to mail belongs to atom-format\n'],
    ['atom-format --dry-run', /--dry-run belongs to atom-filter, atom-merge and atom-prune\n/],
    ['atom-merge -w @.title', /-w belongs to atom-filter\n/],
    ['atom-merge --to pdf', /Given: "pdf", Choices: "atom", [^;]+\n/],
    ['atom-merge --constructor', /Unknown argument: constructor\n/],
  ]) {
    t.match(await shop.sh(`${line} f.xml`), { status: 2, err }, line);
  }
});

t.test('a shell line given as the command is answered with the sh -c form, and nothing is recorded', async (t) => {
  const shop = prepared(t);
  const { status, err } = await shop.sh(`atom-each --seen seen f.xml -- "echo 'it' | cat"`);
  t.equal(status, 1);
  t.equal(await shop.ok(`atom-each --seen seen f.xml ${/write: (.*)/.exec(err)[1]}`), 'it\n');
  t.notMatch((await shop.sh('atom-each f.xml -- no-such-program')).err, 'sh -c');
});

t.test('json2atom says once how to mark HTML, and leaves text that only has brackets alone', async (t) => {
  const shop = prepared(t);
  const errorsFor = async (...contents) => {
    const input = contents.map((content, n) =>
      JSON.stringify({ id: `urn:${n}`, title: 'T', updated: day(1), content }),
    );
    return (await shop.sh('json2atom --title T --author A --id urn:f', { input: input.join('\n') })).err;
  };
  t.match(await errorsFor('<p>a</p>', '<p>b</p>'), /^[^\n]*\.content is plain text.*"type": "html"[^\n]*\n$/);
  t.match(await errorsFor('<img src="a.png">'), 'plain text');
  t.equal(await errorsFor('a < b, Vec<T>', { type: 'text', value: '<p>a</p>' }), '');
});

t.test('a number is an id within its feed, and a ref to it', async (t) => {
  const shop = prepared(t);
  const idsOf = async (flags, ...records) => {
    const input = records.map((record) => JSON.stringify(record)).join('\n');
    const json = await shop.ok(`json2atom -q ${flags} | atom-prune | atom2json -e`, { input });
    return json
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line).id);
  };
  const post = (id, title = 'T') => ({ id, title, updated: day(1) });
  const [seven, eight] = await idsOf('--id urn:a', post(7), post(8));
  t.match(seven, /^urn:uuid:/);
  t.same(await idsOf('--id urn:a', post(7, 'Retitled')), [seven]);
  t.notSame(await idsOf('--id urn:b', post(7)), [seven]);
  t.same(await idsOf('--id urn:a', post(7), post(8), { ref: 7, when: day(2) }), [eight]);
  t.match(await shop.sh('json2atom', { input: '{"id": 9007199254740993}' }), { status: 1, err: 'as a string' });
});
