import t from 'tap';
import { day, entry, feed, NS } from '../../support/feeds.js';
import { fits } from '../../support/fits.js';
import { attempt, entriesIn, titlesIn } from '../../support/library.js';

const between = (middle) => feed('a', entry('before') + middle + entry('after'));
const withTitle = (title) => between(entry('x', day(1), { title }));

async function isRepaired(t, xml, code, check) {
  const { records, warnings, error } = await attempt(xml);
  t.equal(error, undefined);
  t.ok(
    warnings.some((warning) => warning.code === code && warning.line > 0),
    `warns ${code}`,
    { warnings },
  );
  check(records);
  t.ok((await attempt(xml, { strict: true })).error, 'an error under strict');
}

for (const [title, code, expected] of [
  ['a&ndash;b&nbsp;c', 'undefined-entity', 'a–b\u00A0c'],
  ['&nosuch; &constructor;', 'undefined-entity', '&nosuch; &constructor;'],
  ['&Lt;', 'undefined-entity', '≪'],
  ['AT&T & co', 'bare-character', 'AT&T & co'],
  ['1 < 2 <3 <a@b.c>', 'bare-character', '1 < 2 <3 <a@b.c>'],
  ['the <?php tag', 'bare-character', 'the <?php tag'],
  ['a ]]> b', 'bare-character', 'a ]]> b'],
  ['a\bb&#11;c<![CDATA[\x01d]]>', 'forbidden-character', 'abcd'],
  ['&#55357;&#56960;', 'character-reference', '🚀'],
  ['vector<int> and <b> tags', 'unclosed-tag', 'vector<int> and <b> tags'],
  ['a </p> b', 'unmatched-tag', 'a </p> b'],
  ['a <b>bold</b> one', 'unescaped-markup', 'a bold one'],
]) {
  t.test(`title ${JSON.stringify(title)}`, (t) =>
    isRepaired(t, withTitle(title), code, (records) => t.same(titlesIn(records), ['before', expected, 'after'])),
  );
}

for (const [extra, code, expected] of [
  ['<summary>a<br>b<p>c</summary>', 'unclosed-tag', { summary: { type: 'html', value: 'a<br/>b<p>c</p>' } }],
  ['<summary type="html"><i><b>a</i></b></summary>', 'unmatched-tag', { summary: { value: '<i><b>a</b></i>' } }],
  [`<summary>${'<br>'.repeat(2000)}</summary>`, 'unclosed-tag', { summary: { value: '<br/>'.repeat(2000) } }],
  ['<summary>open<category term="t"/>', 'unclosed-tag', { summary: { value: 'open' }, categories: [{ term: 't' }] }],
  ['<category term=t label="a<b&c">', 'attribute', { categories: [{ term: 't', label: 'a<b&c' }] }],
  ['<media:title>m</media:title>', 'undeclared-prefix', { namespaces: { media: 'http://search.yahoo.com/mrss/' } }],
  ['<published>2026-01-01 10:00</published>', 'date-spelling', { published: '2026-01-01T10:00:00Z' }],
  ['<published>03/04/2026</published>', 'unreadable-date', { published: '03/04/2026' }],
  ['loose words', 'stray-text', { extensions: [{ name: 'text', text: 'loose words' }] }],
]) {
  t.test(extra.slice(0, 50), (t) =>
    isRepaired(t, between(entry('x', day(1), { extra })), code, (records) => {
      t.same(titlesIn(records), ['before', 'x', 'after']);
      fits(t, entriesIn(records)[1], expected);
    }),
  );
}

t.test('an unclosed field of the feed ends before the next one', (t) =>
  isRepaired(t, feed('a', `<link href="urn:l"><subtitle>s</subtitle>${entry('x')}`), 'unclosed-tag', (records) => {
    fits(t, records, [{ subtitle: { value: 's' }, url: 'urn:l' }, { title: 'x' }]);
  }),
);

t.test('what looks like an instruction does not swallow entries, unless XML is followed to the letter', async (t) => {
  const xml = between(entry('x', day(1), { title: '<?php x' }) + entry('y', day(1), { title: 'y ?>' }));
  const { records, warnings } = await attempt(xml);
  t.same([titlesIn(records), warnings[0].code], [['before', '<?php x', 'y ?>', 'after'], 'bare-character']);
  t.same(titlesIn((await attempt(xml, { strict: true })).records), ['before', '', 'after']);
});

t.test('junk around the root', (t) =>
  isRepaired(
    t,
    `<br />\n<b>Notice</b>: line 3\n<?xml version="1.0"?>${withTitle('x')}took 0.2 s <script>a()</script>`,
    'junk',
    (records) => t.same(titlesIn(records), ['before', 'x', 'after']),
  ),
);

t.test('entities', async (t) => {
  const doctype =
    '<!DOCTYPE feed [<!-- > --><!ENTITY a "A>&b;"><!ENTITY b \'&#233;\'><!ENTITY x SYSTEM "outside.txt">]>';
  fits(t, await attempt(doctype + withTitle('&a;'), { strict: true }), { records: [{}, {}, { title: 'A>é' }, {}] });
  await isRepaired(t, doctype + withTitle('&x;'), 'external-entity', (records) => t.equal(titlesIn(records)[1], '&x;'));
});

t.test('what only looks like damage passes under strict', async (t) => {
  const extra = '<category term="a&lt;b"/><!-- <entry> & --><?pi a?><summary>]]&gt; <![CDATA[< a &#X ]]></summary>';
  const { records } = await attempt(between(entry('x', day(1), { extra })), { strict: true });
  fits(t, records[2], { categories: [{ term: 'a<b' }], summary: { value: ']]> < a &#X ' } });
});

t.test('a warning points at the damage', async (t) => {
  const { warnings } = await attempt(
    `<feed ${NS}>\r\n<entry>\r\n  <title>a & b</title></entry>\r\n<entry>&x;</entry></feed>`,
  );
  fits(t, warnings, [
    { line: 3, column: 12 },
    { line: 4, column: 8 },
    { code: 'stray-text', line: 4 },
  ]);
});

t.test('a cut-off document fails wherever it is cut, and whatever follows', async (t) => {
  const whole = `<?xml version="1.0"?>${withTitle('a & <![CDATA[b]]><!-- c -->')}`.trimEnd();
  const accepted = [];
  for (let length = 1; length < whole.length; length++) {
    const part = whole.slice(0, length);
    if (!(await attempt(part)).error) accepted.push(part);
    if (!(await attempt(whole + part)).error) accepted.push(`whole + ${part}`);
    // Cut inside CDATA or a comment, the two can join into one well-formed document.
    const isInsideSection = /<!\[CDATA\[(?!.*\]\]>)|<!--(?!.*-->)/.test(part);
    if (length > 30 && !isInsideSection && !(await attempt(part + whole)).error) accepted.push(`${part} + whole`);
  }
  t.same(accepted, []);
});

t.test('what is not a feed is named', async (t) => {
  const page =
    '<!doctype html><html><head><link rel=alternate type="application/atom+xml" href="/f.xml"></head></html>';
  t.match((await attempt(page)).error, { code: 'web-page', message: /HTML page.*\/f\.xml/ });
  for (const [input, code] of [
    ['<h1>Bad gateway</h1>', 'web-page'],
    [withTitle('x') + page, 'web-page'],
    [' \n', 'empty'],
    ['Too many requests', 'not-a-feed'],
    ['# saved\n{"kind":"entry","title":"<b>x</b>"}\n', 'not-a-feed'],
    ['{"error":"rate limit"}', 'not-a-feed'],
    ['<?xml version="1.0"?><opml/>', 'not-a-feed'],
    ['<feed xmlns="urn:other"/>', 'not-a-feed'],
    ['<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>', 'encrypted'],
    [between(entry('x').replace('</entry>', '')), 'truncated'],
  ]) {
    t.equal((await attempt(input)).error?.code, code, input.slice(0, 40));
  }
});
