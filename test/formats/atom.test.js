import t from 'tap';
import { asRoot, day, entry, feed, manyEntries, NS, tombstone, XHTML } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { firstEntry, read, write } from '../support/library.js';

const withExtra = (extra, attributes) => feed('a', entry('x', day(1), { extra }), { attributes });

t.test('records have their keys in a fixed order, and nothing is invented', async (t) => {
  const body = `<entry><m:thumbnail xmlns:m="http://search.yahoo.com/mrss/" url="u"/><link href="https://example.org/1"/>
    <updated>2026-03-02T11:00:00+01:00</updated><title type="html">It&amp;#8217;s &lt;em>here&lt;/em></title><id> urn:1 </id></entry>
    ${tombstone('0', day(1), '<at:comment>Spam</at:comment><at:by><name>Ada</name></at:by>')}`;
  t.same(
    (await read(feed('a', body, { attributes: 'xml:lang="en"' }))).map(({ fingerprint: _, ...record }) =>
      JSON.stringify(record),
    ),
    [
      '{"kind":"feed","format":"atom-1.0","id":"urn:feed:a","title":"Feed a","updated":"2026-01-09T00:00:00Z","lang":"en","authors":[{"name":"Desk a"}],"contributors":[],"categories":[],"links":[],"extensions":[],"author":"Desk a","timestamp":1767916800}',
      '{"kind":"entry","id":"urn:1","title":"It’s here","titleMarkup":{"type":"html","value":"It&#8217;s <em>here</em>"},"updated":"2026-03-02T11:00:00+01:00","lang":"en","authors":[],"contributors":[],"categories":[],"links":[{"href":"https://example.org/1","rel":"alternate"}],"extensions":[{"name":"media:thumbnail","attributes":{"url":"u"}}],"namespaces":{"media":"http://search.yahoo.com/mrss/"},"url":"https://example.org/1","author":"Desk a","timestamp":1772445600,"image":"https://example.org/u"}',
      '{"kind":"deleted-entry","ref":"urn:e:0","when":"2026-01-01T00:00:00Z","by":{"name":"Ada"},"comment":{"type":"text","value":"Spam"},"lang":"en","links":[],"extensions":[],"timestamp":1767225600}',
    ],
  );
});

for (const [name, extra, expected] of [
  [
    'xhtml',
    `<content type="xhtml" xmlns:h="${XHTML}" xmlns:s="urn:svg"> <h:div class="c"><h:p/><h:br/> &lt;<s:g s:a="1"/></h:div></content>`,
    {
      content: {
        type: 'xhtml',
        value: '<p></p><br/> &lt;<g xmlns="urn:svg" xmlns:s="urn:svg" s:a="1"/>',
        divAttributes: { class: 'c' },
      },
    },
  ],
  [
    'XML',
    '<content type="text/xml"><a xmlns="">&amp;<b/></a></content>',
    { content: { type: 'text/xml', value: '<a>&amp;<b/></a>' } },
  ],
  [
    'Base64',
    '<summary/><content type="image/png"> AAEC\n</content>',
    { content: { type: 'image/png', value: ' AAEC\n' } },
  ],
  ['src', '<summary/><content src="urn:c"/>', { content: { src: 'urn:c' } }],
  ['white space', '<summary> a&#13;\n</summary>', { summary: { type: 'text', value: ' a\r\n' } }],
  ['a repeated element', '<title>two</title>', { title: 'x', extensions: [{ name: 'atom:title', text: 'two' }] }],
  [
    'prefixes that clash',
    '<dc:a xmlns:dc="urn:1"/><p:b xmlns:p="urn:2">x<p:c xmlns:p="urn:3"/></p:b>',
    {
      extensions: [{ name: 'ns1:a' }, { name: 'p:b', children: ['x', { name: 'ns2:c' }] }],
      namespaces: { ns1: 'urn:1', ns2: 'urn:3', p: 'urn:2' },
    },
  ],
  [
    'attributes of bare strings',
    `<published xmlns:p="urn:p" p:a="1">${day(1)}</published>`,
    { published: day(1), fieldAttributes: { published: { 'p:a': '1' } } },
  ],
  [
    'links',
    '<link rel="http://www.iana.org/assignments/relation/enclosure" href="urn:l" length="12"/><link rel="via" href="urn:m" length="99999999999999999999"/>',
    {
      links: [
        { href: 'https://example.org/x', rel: 'alternate' },
        { href: 'urn:l', rel: 'enclosure', length: 12 },
        { href: 'urn:m', rel: 'via', length: '99999999999999999999' },
      ],
    },
  ],
  [
    "a source's author",
    '<source><author><name>S</name></author></source>',
    { source: { authors: [{ name: 'S' }] }, author: 'S' },
  ],
]) {
  t.test(name, async (t) => {
    const records = await read(withExtra(extra), { strict: true });
    for (const key of Object.keys(expected)) t.strictSame(records[1][key], expected[key], key);
    t.strictSame(await read(await write(records), { strict: true }), records, 'round trip');
  });
}

t.test('bases, in their order', async (t) => {
  const body = '<entry><link href="p"/><summary type="html">s</summary><e xmlns=""/></entry>';
  const links = '<link href="https://site.example/"/><link rel="self" href="https://self.example/f/"/>';
  t.equal((await firstEntry(feed('a', body))).url, 'p');
  t.equal((await firstEntry(feed('a', `<link href="https://site.example/"/>${body}`))).url, 'https://site.example/p');
  fits(t, await firstEntry(feed('a', links + body)), { url: 'https://self.example/f/p', summary: { base: undefined } });
  const base = 'https://given.example/';
  fits(t, await firstEntry(feed('a', links + body), { base }), {
    url: `${base}p`,
    summary: { base },
    extensions: [{ base: undefined }],
  });
  fits(t, await firstEntry(feed('a', body, { attributes: 'xml:base="x/"' }), { base }), {
    url: `${base}x/p`,
    extensions: [{ base: `${base}x/` }],
  });
});

t.test('an inner object has a language only where it differs', async (t) => {
  const record = await firstEntry(withExtra('<summary xml:lang="en"/><rights xml:lang="fr"/>', 'xml:lang="en"'));
  t.same([record.lang, record.summary.lang, record.rights.lang], ['en', undefined, 'fr']);
});

t.test('when the feed record is sent', async (t) => {
  const kinds = async (xml) => (await read(xml)).map(({ kind }) => kind);
  t.same(await kinds(feed('a', `${tombstone('t', day(1))}${entry('x')}<rights>late</rights>`)), [
    'feed',
    'deleted-entry',
    'entry',
    'feed-trailer',
  ]);
  fits(t, await read(`<feed ${NS}>${entry('x')}<title>late</title></feed>`), [{ title: 'late' }, { kind: 'entry' }]);
  t.equal(
    (await kinds(`<feed ${NS}>${manyEntries(8000)}<title>late</title></feed>`)).at(-1),
    'feed-trailer',
    'after 8 MiB',
  );
});

t.test('a root entry or tombstone belongs to no feed, and stays a document of its own', async (t) => {
  fits(t, (await read(feed('a') + asRoot(entry('x'))))[1], { standalone: true, author: undefined });
  const records = await read(asRoot(tombstone('x', day(1))));
  t.strictSame(await read(await write(records)), records);
  t.equal((await read(await write([...records, { ...records[0], ref: 'urn:y' }])))[0].kind, 'feed');
});
