import t from 'tap';
import { day, entry, feed, item, posts, rss, tombstone } from '../support/feeds.js';
import { entriesIn, errorsIn, read } from '../support/library.js';
import { workshop } from '../support/shell.js';

const EACH = 'atom-each --seen seen.atom';
const failingOn = (title) => `sh -c '[ "$ATOM_TITLE" != ${title} ] && echo "$ATOM_TITLE"'`;
const ECHO = 'printenv ATOM_TITLE';

t.test('each entry once, oldest first; a failure stops the run, and the next begins there', async (t) => {
  const shop = workshop(t, { f: posts(4, 3, 2, 1) });
  t.match(await shop.sh(`${EACH} f -- ${failingOn(2)}`), { status: 1, out: /^1\n$/, err: /exited with 1 for "2"/ });
  t.match(await shop.sh(`${EACH} -k f -- ${failingOn(3)}`), { status: 3, out: /^2\n4\n$/ });
  t.equal(await shop.ok(`${EACH} f f -- ${ECHO}; ${EACH} f -- ${ECHO}`), '3\n');
  t.same([await errorsIn(shop.read('seen.atom')), shop.list()], [[], ['.seen.atom.index', 'f', 'seen.atom']]);
});

t.test('the command gets the record and its variables, as text', async (t) => {
  const extra = `<link rel="enclosure" href="https://example.org/a.mp3"/><summary>${'long '.repeat(40_000)}</summary>`;
  const shop = workshop(t, {
    f: feed('a', entry('1', day(1), { title: '$(x) "; y', extra }) + entry('2') + tombstone('2', day(2))),
  });
  const out = await shop.ok(`${EACH} f -- sh -c 'env | grep ^ATOM_ | sort; head -c 30; echo "$@"' sh --help -- '*'`);
  t.same(out.split('\n'), [
    'ATOM_AUTHOR=Desk a',
    `ATOM_DATE=${day(1)}`,
    'ATOM_ENCLOSURE=https://example.org/a.mp3',
    'ATOM_FEED=Feed a',
    'ATOM_ID=urn:e:1',
    'ATOM_TITLE=$(x) "; y',
    'ATOM_URL=https://example.org/1',
    '{"kind":"entry","id":"urn:e:1"--help -- *',
    '',
  ]);
  t.notMatch(shop.read('seen.atom'), 'long');
});

t.test('items with no guid, no date or a shared guid are known again', async (t) => {
  const items =
    item('a') +
    item('b', { guid: '1' }) +
    item('c', { guid: '1' }) +
    item('', { extra: '<description>d</description>' });
  const shop = workshop(t, { f: rss(items), g: rss(item('e', { guid: '1' }) + items), 'seen.atom': '' });
  t.equal(await shop.ok(`${EACH} --mark-seen f -- false; ${EACH} g -- ${ECHO}; ${EACH} g f -- ${ECHO}`), 'e\n');
  t.equal(entriesIn(await read(shop.read('seen.atom'))).length, 5);
});

t.test('a failed input, a bad seen file or a missing program runs and records nothing', async (t) => {
  const shop = workshop(t, { f: posts(1), cut: posts(3, 2).slice(0, -20) });
  for (const [line, status, err] of [
    [`${EACH} f cut -- ${ECHO}`, 1, /cut off/],
    [`atom-each --seen f f -- ${ECHO}`, 1, /must be uncompressed Atom/],
    [`${EACH} -k f -- no-such-program`, 1, /no-such-program: cannot run: no such file/],
    [`${EACH} f echo`, 2, /after --/],
  ]) {
    t.match(await shop.sh(line), { status, out: /^$/, err }, line);
  }
  t.match(await shop.sh(`${EACH} -k cut f -- ${ECHO}`), { status: 3, out: /^1\n$/ });
});

t.test('a kill repeats one entry, and the file is not rewritten for each', async (t) => {
  const shop = workshop(t, { f: posts(4, 3, 2, 1) });
  const { out } = await shop.sh(
    `${EACH} f -- sh -c 'echo $ATOM_TITLE $(grep -c "<entry" seen.atom); [ $ATOM_TITLE != 3 ] || kill -9 $PPID'`,
  );
  t.equal(out, '1 0\n2 0\n3 0\n');
  t.equal(await shop.ok(`printf '\\n{"kind":"ent' >> .seen.atom.journal; ${EACH} f -- ${ECHO}`), '3\n4\n');
  t.same(shop.list(), ['.seen.atom.index', 'f', 'seen.atom']);
});

t.test('an address reaches a command as one line', async (t) => {
  const input = JSON.stringify({ kind: 'entry', id: 'urn:1', url: 'https://example.org/x\r\nBcc: e' });
  t.equal(await workshop(t).ok('atom-each - -- printenv ATOM_URL', { input }), 'https://example.org/x%0D%0ABcc: e\n');
});
