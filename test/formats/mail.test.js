import t from 'tap';
import { day, entry, feed, item, posts, rss } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

const header = (mail, name) => [...mail.matchAll(new RegExp(`^${name}: (.*)`, 'gm'))].map(([, value]) => value);
const files = { a: feed('a', entry('a2', day(2)) + entry('a1')), b: feed('b', entry('b1')), none: feed('none') };

t.test('the subject and sender of a digest', async (t) => {
  const shop = workshop(t, files);
  for (const [line, subject, sender = subject] of [
    ['atom-format --to mail --title T b', 'b1', 'Feed b: Desk b'],
    ['atom-format --to mail a', 'Feed a'],
    ['atom-format --to mail --title T a', 'T'],
    ['atom-merge --title All a b | atom-format --to mail', 'All'],
    ['atom-each --batch a b -- atom-format --to mail', 'Feed b, Feed a'],
  ]) {
    const mail = await shop.ok(line);
    t.same([header(mail, 'Subject'), header(mail, 'From')], [[subject], [`"${sender}" <atompipe@localhost>`]], line);
  }
  t.equal(await shop.ok('atom-format --to mail none'), '');
});

t.test('addresses', async (t) => {
  const shop = workshop(t, files);
  const mail = await shop.ok(
    `atom-format --to mbox --mail-from 'Ada <ada@bücher.example>' --mail-to 'me, b@example.org' --mail-to '"L, A" <l@example.org>' b`,
  );
  t.match(
    mail,
    /^From ada@xn--bcher-kva.example Thu Jan {2}1 00:00:00 2026\nFrom: "Ada" <ada@xn--bcher-kva.example>\n/,
  );
  t.same(header(mail, 'To'), ['me, b@example.org, "L, A" <l@example.org>']);
  for (const flags of [
    `--to mail --mail-to "$(printf 'a@example.org\\nBcc: b@example.org')"`,
    '--to mail --mail-to "a@example.org b@example.org"',
    '--to mail --mail-to "two words"',
    '--to mail --mail-from a@example.org,b@example.org',
    '--mail-to a@example.org',
  ])
    t.match(await shop.sh(`atom-format ${flags} b`), { status: 2, out: /^$/, err: /--mail-/ }, flags);
});

t.test('a Message-ID follows the entry through an edit, a merge and atom-each', async (t) => {
  const shop = workshop(t, { ...files, r: posts(1), edited: posts(1).replace('<title>1', '<title>One') });
  const idsOf = async (line) => header(await shop.ok(line), 'Message-ID');
  const [id] = await idsOf('atom-format --to mbox r');
  for (const line of [
    'atom-format --to mbox edited',
    'atom-merge a r | atom-format --to mbox',
    'atom-each r -- atom-format --to mail',
  ])
    t.ok((await idsOf(line)).includes(id), line);

  shop.write('other', posts(1).replaceAll('site.example', 'other.example'));
  t.not((await idsOf('atom-format --to mbox other'))[0], id, 'one guid in another feed');
  shop.write('shared', rss(item('x', { guid: 'g' }) + item('y', { guid: 'g' })));
  t.equal(new Set(await idsOf('atom-format --to mbox shared')).size, 2, 'two items under one guid');
});

t.test("a message has its entry's date, else its feed's, else the present", async (t) => {
  const shop = workshop(t, {
    f: feed('a', entry('1', '2026-01-02T01:00:00+02:00') + entry('2', '')),
    g: rss(item('3')),
  });
  t.same(header(await shop.ok('atom-format --to mbox f g', { env: { SOURCE_DATE_EPOCH: '86400' } }), 'Date'), [
    'Thu, 01 Jan 2026 23:00:00 +0000',
    'Fri, 09 Jan 2026 00:00:00 +0000',
    'Fri, 02 Jan 1970 00:00:00 +0000',
  ]);
});
