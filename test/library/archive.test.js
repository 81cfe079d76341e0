import { Readable } from 'node:stream';
import t from 'tap';
import { merge, plainText } from '../../dist/lib/index.js';
import { day, entry, feed, item, posts, rss } from '../support/feeds.js';
import { entriesIn, read, titlesIn, write } from '../support/library.js';
import { jsonLines, workshop } from '../support/shell.js';

const merged = async (xml, options) =>
  Readable.from(await read(xml))
    .pipe(merge(options))
    .toArray();

t.test('an archive in a program goes as one in a file does', async (t) => {
  const shop = workshop(t);
  const renamed = posts(5, 4, 2, 1).replaceAll('>p', '>new');
  const changes = [];
  let stored = '';
  for (const xml of [posts(4, 3, 2, 1), posts(4, 2, 1), renamed, rss(item('undated'))]) {
    const onChange = ({ change, entry }) => stored && changes.push(`${change} ${entry.title}`);
    const archive = stored ? await read(stored) : [];
    stored = await write(await merged(xml, { archive, inferDeletions: true, now: day(20), onChange }));
    const env = { SOURCE_DATE_EPOCH: String(Date.parse(day(20)) / 1000) };
    await shop.ok('atom-merge --infer-deletions --into archive', { input: xml, env });
    t.same(await read(stored), await read(shop.read('archive')));
  }
  t.same(
    changes.filter((change) => !change.startsWith('edited')),
    ['deleted 3', 'new 5', 'new undated'],
  );
});

t.test('exactIds, and options that cannot work', async (t) => {
  const archive = await merged(posts(2, 1), { archive: [] });
  const renamed = posts(2, 1).replaceAll('>p', '>new');
  t.same(titlesIn(await merged(renamed, { archive })), ['2', '1']);
  t.same(titlesIn(await merged(renamed, { archive, exactIds: true })), ['2', '2', '1', '1']);
  t.throws(() => merge({ archive: 'archive.atom' }), /list of records/);
  t.throws(() => merge({ onChange() {} }), /needs archive/);
});

t.test('plain text as --text gives it, and mail', async (t) => {
  const xml = feed(
    'a',
    entry('1', day(1), { extra: '<content type="html">&lt;p>10&lt;sup>6&lt;/sup>&lt;p>b</content>' }),
  );
  const [{ text }] = jsonLines(await workshop(t).ok('atom2json -e --text', { input: xml }));
  t.same([plainText(entriesIn(await read(xml))[0]), text], ['10^6\n\nb', '10^6\n\nb']);
  t.match(await write(await read(xml), { to: 'mail', mailTo: 'me@example.org' }), /^To: me@example.org\nSubject: 1$/m);
});
