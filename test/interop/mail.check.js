import { existsSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { readByPython } from '../support/mail.js';
import { ROOT, workshop } from '../support/shell.js';

const CORPUS = `${ROOT}../shared/corpus/sites`;
const HEADERS = ['From', 'Subject', 'Date', 'Message-ID', 'List-Id', 'Auto-Submitted', 'MIME-Version', 'Content-Type'];
const PIECES = [
  ...[
    '\nBcc: x@example.org',
    '\r\n\r\n',
    '\nFrom me',
    '\n>From me',
    '\n.\n',
    '\n--=_atompipe--\n',
    '\u2028',
    '\0',
    '\x85',
  ],
  ...['=?utf-8?q?a=0Ab?=', '", x@example.org <', '\\', '(', ';', 'é', '大阪', '🌊', ' ', 'x'.repeat(1100), 'word '],
];

t.test("a feed's text adds no header or recipient, and splits no mailbox", async (t) => {
  const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => `a${pieces.join('')}z`);
  const records = fc.sample(fc.tuple(text, text, text), { numRuns: 200, seed: 5322 }).map(([title, name, body], n) => ({
    kind: 'entry',
    id: `urn:${n}${title}`,
    title,
    authors: [{ name }],
    source: { id: 'urn:f', title: name },
    content: { type: 'text', value: body },
  }));
  const shop = workshop(t, { records: records.map((record) => JSON.stringify(record)).join('\n') });
  await shop.ok('atom-format -q --to mbox records -o box; atom-format -q --to mail records -o digest');
  const messages = [...readByPython(shop.path('box'), 'mbox'), ...readByPython(shop.path('digest'), 'mail')];
  t.equal(messages.length, 201);
  const shapes = messages.map(({ headers, from, defects, parts }) =>
    JSON.stringify([Object.keys(headers), from.map(([, address]) => address), defects, Object.keys(parts)]),
  );
  t.same(
    [...new Set(shapes)].map((shape) => JSON.parse(shape)),
    [[HEADERS, ['atompipe@localhost'], [], ['text/plain', 'text/html']]],
  );
  const letters = (text) => text.replace(/[\s\0\x85…]/g, '');
  const isGarbled = ({ title, content }, n) =>
    !letters(title).startsWith(letters(messages[n].headers.Subject)) ||
    !letters(messages[n].parts['text/plain']).includes(letters(content.value));
  t.same(records.filter(isGarbled), []);
  t.notMatch(shop.read('box') + shop.read('digest'), /^(\.|>+From |.{999})|[^\n -~]/m);
});

t.test('the HTML is sanitised, and enclosures are links', async (t) => {
  const record = {
    kind: 'entry',
    title: '<b>',
    links: [{ href: 'javascript:x()' }, { rel: 'enclosure', href: 'https://example.org/a.mp3?a&b' }],
    content: { type: 'html', value: '<p onclick="x()">Text<script>x()</script>' },
  };
  const shop = workshop(t, { record: JSON.stringify(record) });
  await shop.ok('atom-format --to mail record -o mail');
  const [{ parts }] = readByPython(shop.path('mail'), 'mail');
  t.match(parts['text/html'], /&lt;b&gt;.*<p>Text<\/p>.*<a href="https:\/\/example.org\/a.mp3\?a&amp;b">/s);
  t.match(parts['text/plain'], 'Text\n\nEnclosure: https://example.org/a.mp3?a&b');
  t.notMatch(Object.values(parts).join(), 'x()');
});

t.test(
  'Python and mblaze read the mail of real feeds',
  { skip: !existsSync(CORPUS) && 'needs ../shared' },
  async (t) => {
    const feeds = readdirSync(CORPUS, { recursive: true }).filter((name) => /\/(?!LICENSE)[^/]+$/.test(name));
    const shop = workshop(t, { list: feeds.map((name) => `${CORPUS}/${name}\0`).join('') });
    const count = Number(await shop.ok('xargs -0 atom2json -q -e < list | wc -l'));
    await shop.ok(
      'for to in mbox mail; do xargs -0 atom-format -q --to $to --mail-to me@example.org -o $to < list; done',
    );
    const messages = readByPython(shop.path('mbox'), 'mbox');
    t.ok(count > 1000);
    t.equal(messages.length, count);
    t.same(
      [...messages, ...readByPython(shop.path('mail'), 'mail')].flatMap(({ defects }) => defects),
      [],
    );
    await shop.ok('mmkdir dir && mdeliver -M dir < mbox');
    const subjects = await shop.ok('mlist dir | xargs mhdr -d -h subject', { env: { LC_ALL: 'C.UTF-8' } });
    t.same(subjects.slice(0, -1).split('\n').sort(), messages.map(({ headers }) => headers.Subject).sort());
    t.equal(await shop.ok("mlist dir | xargs mshow -t | grep -c '^ *[23]: text/'"), `${2 * count}\n`);
  },
);
