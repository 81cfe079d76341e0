import { once } from 'node:events';
import t from 'tap';
import { asRoot, day, entry, feed, manyEntries, NS, rss, tombstone } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { read, refsIn, titlesIn } from '../support/library.js';
import { jsonLines, workshop } from '../support/shell.js';

const A = feed('a', entry('one') + entry('two', day(3)) + tombstone('one', day(2)));
const FILES = {
  'a.xml': A,
  'b.xml': feed('b', entry('three', day(2))),
  'cut.xml': feed('c', entry('whole') + entry('half')).slice(0, -30),
};
const kindsIn = (text) => jsonLines(text).map(({ kind }) => kind);
const titlesOf = async (shop, script, options) => titlesIn(await read(await shop.ok(script, options)));

t.test('the three main jobs, silently', async (t) => {
  const shop = workshop(t, FILES);
  const { out, err } = await shop.sh('cat a.xml | atom2json | json2atom');
  t.same([await read(out), err], [await read(A), '']);
  t.same(await titlesOf(shop, 'atom-merge a.xml <(gzip < b.xml)'), ['two', 'three']);
  t.same(await titlesOf(shop, 'atom-prune --in-place a.xml b.xml && cat a.xml b.xml'), ['two', 'three']);
});

t.test('shapes of JSON', async (t) => {
  const shop = workshop(t, { ...FILES, 'e.xml': asRoot(entry('lone')) });
  fits(t, jsonLines(await shop.ok('atom2json -e a.xml')), [{ source: { id: 'urn:feed:a' } }, { title: 'two' }]);
  const documents = jsonLines(await shop.ok('atom2json -d a.xml e.xml b.xml'));
  fits(t, documents, [{ entries: [{}, {}], deletedEntries: [{}] }, { standalone: true }, { id: 'urn:feed:b' }]);
  t.equal(await shop.ok('atom2json -d --pretty a.xml'), `${JSON.stringify(documents[0], null, 2)}\n`);
  t.same(kindsIn(await shop.ok('atom2json a.xml | atom-filter --title TWO')), ['feed', 'entry', 'deleted-entry']);
  fits(t, await read(await shop.ok('json2atom --standalone b.xml')), [{ standalone: true, author: 'Desk b' }]);
  t.match(await shop.sh('json2atom --standalone a.xml'), { status: 1, err: /has 3/ });
});

t.test('a failure is one line with a place, and the output shows it', async (t) => {
  const shop = workshop(t, FILES);
  for (const flags of ['', '-e', '-d']) {
    const { status, out, err } = await shop.sh(`atom2json ${flags} cut.xml`);
    t.same([status, kindsIn(out).at(-1)], [1, 'error'], flags);
    t.match(err, /^atom2json: cut\.xml:1:\d+: [^\n]*cut off\n$/);
  }
  t.notMatch((await shop.sh('atom-filter cut.xml')).out, '</feed>');
  t.equal(kindsIn((await shop.sh('atom2json cut.xml | atom-source')).out).at(-1), 'error');
  t.match(await shop.sh('atom2json nope.xml'), {
    status: 1,
    err: 'atom2json: nope.xml: cannot read: no such file or directory\n',
  });
  t.match(await shop.sh('atom-source a.xml b.xml'), { status: 1, err: /atom-merge/ });
  t.match(await shop.sh('atom-merge', { input: '{"message":"Not found"}' }), { status: 1, err: /Not found/ });
});

t.test('--keep-going', async (t) => {
  const shop = workshop(t, FILES);
  const streamed = await shop.sh('atom2json -k cut.xml b.xml');
  t.same([streamed.status, kindsIn(streamed.out)], [3, ['feed', 'entry', 'feed', 'entry', 'error']]);
  t.same(kindsIn((await shop.sh('atom2json -k nope.xml b.xml')).out), ['feed', 'entry']);
  for (const tool of ['atom-merge', 'atom-filter', 'atom-prune']) {
    const { status, out } = await shop.sh(`${tool} -k cut.xml b.xml`);
    t.same([status, titlesIn(await read(out))], [3, ['three']], tool);
  }
  t.equal((await shop.sh('atom-merge -k cut.xml nope.xml')).status, 1);
});

t.test('wrong usage is exit 2, before any input is read', async (t) => {
  const shop = workshop(t, FILES);
  for (const line of [
    ...[
      'atom2json --nope',
      'atom2json -e -d',
      'atom2json --encoding klingon',
      'atom2json -o',
      'json2atom --id "not an iri"',
    ],
    ...[
      'atom-filter -i',
      'atom-filter --since lately',
      'atom-filter -n -1',
      'atom-filter --title "("',
      'atom-filter -w "@.a =="',
    ],
    ...[
      'atom-merge --sort size',
      'atom-merge --into x -o y',
      'atom-prune --in-place',
      'atom-crypto sign',
      'atom-crypto',
    ],
  ]) {
    t.match(await shop.sh(line), { status: 2, out: /^$/, err: /usage:/ }, line);
  }
});

t.test('values and file names are taken as typed', async (t) => {
  const shop = workshop(t, { true: A, '010': A, '-x': A });
  t.equal(jsonLines(await shop.ok('atom2json -q true 010 -- -x')).length, 12);
  fits(t, (await read(await shop.ok('json2atom --title -1e3 --author 007 010')))[0], { title: '-1e3', author: '007' });
});

t.test('warnings are counted, escaped, and silenced by -q', async (t) => {
  const shop = workshop(t, { 'w.xml': feed('a', [1, 2, 3].map((n) => entry(n, '\u009B2J')).join('')) });
  const { err } = await shop.sh('atom2json w.xml');
  t.match(err, /^atom2json: w\.xml:1:\d+: warning: [^\n]*\\u009b2J[^\n]*\natom2json: [^\n]*2 more warnings[^\n]*\n$/);
  t.equal((await shop.sh('atom2json -q w.xml')).err, '');
  t.equal((await shop.sh('atom2json --strict w.xml')).status, 1);
});

t.test('an entry is out before the input ends', async (t) => {
  for (const tool of ['atom2json', 'json2atom', 'atom-filter', 'atom-source']) {
    const child = workshop(t).start(tool, []);
    child.stdin.write(A.slice(0, A.indexOf('</entry>') + 8));
    for (let seen = ''; !seen.includes('urn:e:one'); ) seen += await once(child.stdout, 'data');
    child.stdin.end('</feed>');
    t.equal((await child.done).status, 0, tool);
  }
});

t.test('a closed pipe is a quiet success', async (t) => {
  const shop = workshop(t, { 'big.xml': feed('a', manyEntries(1000)) });
  for (const tool of ['atom2json', 'atom-merge'])
    fits(t, await shop.sh(`${tool} big.xml | head -c 1`), { status: 0, err: '' });
});

t.test('times, --not-in and --files-from', async (t) => {
  const shop = workshop(t, { ...FILES, list: 'a.xml\r\n\nb.xml\n', 'seen.xml': feed('a', tombstone('one', day(1))) });
  const env = { SOURCE_DATE_EPOCH: String(Date.parse(day(4)) / 1000) };
  t.same(await titlesOf(shop, 'atom-filter --since 24h a.xml', { env }), ['two']);
  t.same(await titlesOf(shop, 'atom-filter --until 2026-01-03 a.xml'), ['one']);
  t.same(await titlesOf(shop, 'atom-filter --not-in seen.xml --not-in nope.xml a.xml'), ['two']);
  t.same(await titlesOf(shop, 'atom-filter --case-sensitive --grep TWO a.xml'), []);
  t.same(await titlesOf(shop, 'atom-merge --files-from list'), ['two', 'three']);
});

t.test('atom-prune -t and --dry-run', async (t) => {
  const shop = workshop(t, { ...FILES, 'push.xml': `<feed ${NS}>${tombstone('two', day(5))}</feed>` });
  t.equal(
    await shop.ok('atom-prune --dry-run --in-place -t push.xml a.xml'),
    'entry\turn:e:one\tone\nentry\turn:e:two\ttwo\n',
  );
  t.equal(shop.read('a.xml'), A);
  t.same(refsIn(await read(await shop.ok('atom-prune -t b.xml -t push.xml a.xml'))), ['urn:e:one', 'urn:e:two']);
});

t.test('atom-validate', async (t) => {
  const shop = workshop(t, { ...FILES, 'bad.xml': feed('a', '\n <link/>'), 'r.xml': rss('') });
  fits(t, await shop.sh('atom-validate -q a.xml'), { status: 0, out: '' });
  t.equal((await shop.sh('atom-validate --strict a.xml')).status, 1);
  const { status, out, err } = await shop.sh('atom-validate -q nope.xml r.xml bad.xml');
  t.same([status, err.includes('nope.xml')], [1, true]);
  t.same(out.split('\n'), [
    'r.xml:1:1: error: this is RSS 2.0, not Atom 1.0; json2atom converts it [not-atom, RFC 4287 §2]',
    'bad.xml:2:2: error: the link has no href; add one [link-href, RFC 4287 §4.2.7.1]',
    '',
  ]);
  const [finding] = jsonLines((await shop.sh('atom-validate --to json bad.xml')).out);
  t.same(Object.keys(finding), ['file', 'line', 'column', 'severity', 'rule', 'section', 'message']);
});

t.test('flags reach the transforms', async (t) => {
  const later = feed('a', entry('two', day(4), { title: 'again', extra: `<published>${day(1)}</published>` }));
  const shop = workshop(t, { ...FILES, 'later.xml': later, 'evil.xml': feed('evil', tombstone('three', day(5))) });
  t.match(await shop.sh('atom2json --max-record-size 100 a.xml'), { status: 1, err: /limit of 100 bytes/ });
  const input = Buffer.from(feed('a', '<entry><title>\xC4\xC1</title><link href="p"/></entry>'), 'latin1');
  fits(t, jsonLines(await shop.ok('atom2json -e --encoding koi8-r --base https://example.org/', { input })), [
    { title: 'да', url: 'https://example.org/p' },
  ]);
  for (const line of [
    'atom-prune --drop-tombstones',
    'atom-merge --drop-tombstones',
    'atom-merge --expire 2026-01-03',
  ]) {
    t.same(kindsIn(await shop.ok(`${line} --to json a.xml`)), ['feed', 'entry'], line);
  }
  t.same(await titlesOf(shop, 'atom-merge --any-source b.xml evil.xml'), []);
  t.same(await titlesOf(shop, 'atom-merge --keep-revisions --sort published a.xml later.xml'), ['two', 'again']);
  fits(t, (await read(await shop.ok('json2atom --subtitle S --link urn:l b.xml')))[0], {
    subtitle: { value: 'S' },
    url: 'urn:l',
  });
});
