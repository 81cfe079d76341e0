import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import t from 'tap';
import { COMMANDS, MANIFEST } from '../../dist/lib/cli/manual/commands.js';
import { day, entry, feed, item, posts, rss, tombstone } from '../support/feeds.js';
import { entriesIn, errorsIn, read, refsIn, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

t.test('atompipe lists the commands, and runs each as itself', async (t) => {
  const shop = workshop(t, { f: posts(2, 1) });
  const listed = (await shop.ok('atompipe')).match(/(?<=^ {2})[a-z]\w+(?= {2})/gm);
  t.same(listed.sort(), COMMANDS.map(({ name }) => name.replace('atom-', '')).sort());
  for (const [line, same] of [
    ['atompipe merge -k f nope', 'atom-merge -k f nope'],
    ['atompipe atom2json --nope', 'atom2json --nope'],
    ['atompipe help each', 'atom-each --help'],
    ['atompipe atom-each f -- echo help', 'atom-each f -- echo help'],
  ])
    t.same(await shop.sh(line), await shop.sh(same), line);
  t.equal(await shop.ok('atompipe --version'), `atompipe ${MANIFEST.version}\n`);
  t.match(await shop.sh('atompipe marge'), { status: 2, out: /^$/, err: /"marge"; did you mean merge\?/ });
});

t.test('a signal reaches the command that atompipe runs', async (t) => {
  const child = workshop(t).start('atompipe', ['atom2json']);
  child.stdin.write(feed('a', entry('1')).replace('</feed>', ''));
  await once(child.stdout, 'data');
  child.kill('SIGTERM');
  t.match(await child.done, { signal: 'SIGTERM' });
});

t.test('a folder stands for its files, by name, less hidden ones and folders', async (t) => {
  const one = (name) => feed(name, entry(name));
  const shop = workshop(t, {
    'd/b': one('b'),
    'd/a': one('a'),
    'd/.state': '{',
    'd/sub/x': '{',
    c: one('c'),
    list: 'd\n',
  });
  symlinkSync('../c', shop.path('d/c'));
  symlinkSync('sub', shop.path('d/link'));
  for (const command of ['atom2json', 'atom-format', 'atom-merge --sort none', 'atom-filter', 'atom-validate'])
    t.same(await shop.sh(`${command} d/`), await shop.sh(`${command} d/a d/b d/c`), command);
  t.same(titlesIn(await read(await shop.ok('atom-merge --files-from list'))), ['a', 'b', 'c']);
  t.same(titlesIn(await read(await shop.ok('atom-filter --not-in d c'))), []);
  shop.write('notices/1', feed('a', tombstone('a', day(2))));
  await shop.ok('atom-prune -t notices --in-place d');
  await shop.ok('atom-merge --into d/all d');
  t.same(titlesIn(await read(shop.read('d/all'))), ['b', 'c']);
});

t.test('an empty folder is said to be empty', async (t) => {
  const shop = workshop(t, { f: posts(1), 'hidden/.state': '' });
  mkdirSync(shop.path('none'));
  for (const command of [
    'atom2json',
    'atom-merge --into a',
    'atom-prune --in-place',
    'atom-site --dir p',
    'atom-validate',
  ])
    t.match(
      await shop.sh(`${command} none`, { input: posts(2) }),
      { status: 1, err: /none: the folder is empty\n/ },
      command,
    );
  t.match(await shop.sh('atom-format -k hidden f'), { status: 3, out: /\t1\t/, err: /empty, but for hidden files/ });
});

t.test('atom-filter makes one feed of several, and keeps every entry with its source', async (t) => {
  const shop = workshop(t, {
    a: feed('a', entry('1') + entry('no') + entry('both', day(3)) + tombstone('1', day(2))),
    b: feed('b', entry('both', day(4))),
    r: rss(item('x', { guid: 'g', on: 5 }) + item('y', { guid: 'g', on: 6 }) + item('z', { on: 7 })),
  });
  const xml = await shop.ok('atom-filter -v --title no a b r');
  const entries = entriesIn(await read(xml));
  t.same(
    entries.map(({ title, source }) => `${title} ${source.title}`),
    ['1 Feed a', 'both Feed a', 'both Feed b', 'x Site', 'y Site', 'z Site'],
  );
  t.same([await errorsIn(xml), refsIn(await read(xml))], [[], ['urn:e:1']]);
  const idsOf = (records) => entriesIn(records).map(({ id }) => id);
  t.same(idsOf(entries).slice(3), idsOf(await read(await shop.ok('atom-filter r'))));
  t.same(titlesIn(await read(await shop.ok('atom-filter a b | atom-prune'))), ['no', 'both', 'both']);
  for (const to of ['rss', 'jsonfeed', 'json'])
    t.equal(
      entriesIn(await read(await shop.ok(`atom-filter -q --to ${to} a b r`))).length,
      to === 'jsonfeed' ? 6 : 7,
      to,
    );
  t.equal((await shop.sh('atom-filter -k b nope')).out, await shop.ok('atom-filter b'), 'one feed is written as it is');

  const joined = await shop.sh('atom-filter', { input: shop.read('b') + shop.read('r') });
  t.match(joined, { status: 0, err: /a second feed in one input/ });
  t.same(
    entriesIn(await read(joined.out)).map(({ author }) => author),
    ['Desk b', 'Site', 'Site', 'Site'],
  );
});

t.test('json2atom takes --to', async (t) => {
  const shop = workshop(t, { f: '{"title": "a"}' });
  t.match(await read(await shop.ok('json2atom --title T --link https://example.org/ --to rss f')), [
    { format: 'rss-2.0', title: 'T' },
    { title: 'a' },
  ]);
  t.match(await shop.sh('json2atom --standalone --to rss f'), { status: 2 });
});

t.test('one flag has one short form and one kind of value in every command', async (t) => {
  // These select entries in atom-filter, and describe the feed elsewhere.
  const flags = COMMANDS.flatMap((command) => command.flags).filter(({ name }) => !/^(id|title|author)$/.test(name));
  const differs = (a) =>
    flags.some((b) =>
      a.name === b.name ? a.short !== b.short || a.value !== b.value : a.short && a.short === b.short,
    );
  t.same(flags.filter(differs), []);
  t.match(await workshop(t).ok('atom-merge --help'), /\nOptions:\n {2}--into.*\nLess common options:\n.*--exact-ids/s);
});
