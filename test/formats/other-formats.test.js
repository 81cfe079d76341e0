import t from 'tap';
import { day, rss, XHTML } from '../support/feeds.js';
import { attempt, errorsIn, firstEntry, read, write } from '../support/library.js';

async function converts(t, input, expected) {
  const records = await read(input, { strict: true });
  t.has(records, expected);
  t.same(await errorsIn(await write(records)), [], 'valid as Atom 1.0');
}

t.test('Atom 0.3', (t) =>
  converts(
    t,
    `<feed version="0.3" xmlns="http://purl.org/atom/ns#"><title mode="base64">w6k=</title><tagline>old</tagline><subtitle>new</subtitle>
    <copyright>c</copyright><modified>2004-01-02T03:04Z</modified><generator url="urn:g">G</generator><author><name>A</name><url>urn:a</url></author>
    <entry><issued>2004-01-01T00:00:00</issued><created>then</created><summary type="text/html" mode="escaped">&lt;b>s&lt;/b></summary>
    <content type="application/xhtml+xml"><p xmlns="${XHTML}">c</p></content></entry></feed>`,
    [
      {
        ...{
          format: 'atom-0.3',
          title: 'é',
          subtitle: { value: 'new' },
          rights: { value: 'c' },
          updated: '2004-01-02T03:04:00Z',
        },
        ...{
          generator: { uri: 'urn:g' },
          authors: [{ uri: 'urn:a' }],
          extensions: [{ name: 'ns1:tagline', text: 'old' }],
        },
      },
      {
        published: '2004-01-01T00:00:00Z',
        summary: { type: 'html', value: '<b>s</b>' },
        content: { type: 'xhtml', value: '<p>c</p>' },
        extensions: [{ name: 'ns1:created', text: 'then' }],
      },
    ],
  ),
);

t.test('draft 04', async (t) => {
  const ns = 'xmlns="http://purl.org/atom/ns#draft-ietf-atompub-format-04"';
  const item = `<title type="XHTML">a <b xmlns="${XHTML}">b</b></title><edit href="urn:edit"/><host>h</host><head><title>Origin</title></head>`;
  const expected = {
    title: 'a b',
    links: [{ rel: 'edit', href: 'urn:edit' }],
    source: { title: 'Origin' },
    extensions: [{ text: 'h' }],
  };
  await converts(
    t,
    `<feed ${ns} version="x"><head><title>T</title><post href="urn:post"/></head><entry>${item}</entry></feed>`,
    [{ format: 'atom-draft-04', title: 'T', links: [{ rel: 'post' }] }, expected],
  );
  await converts(t, `<entry ${ns} version="x">${item}</entry>`, [{ ...expected, standalone: true }]);
});

t.test('a feed in no namespace or a wrong one', async (t) => {
  for (const ns of ['', 'http://www.w3.org/2005/atom', 'http://purl.org/echo/']) {
    t.has(await attempt(`<feed xmlns="${ns}"><entry><title>x</title></entry></feed>`), {
      records: [{}, { title: 'x' }],
      warnings: [{ code: 'feed-namespace' }],
    });
  }
});

t.test('RSS 2.0', (t) =>
  converts(
    t,
    rss(
      `<item><title>a &lt; b</title><guid>https://site.example/1</guid><author>a@site.example (Ada L)</author><dc:creator>Bo</dc:creator>
      <category domain="urn:d">c</category><dc:subject>s</dc:subject><enclosure url="1.mp3" type="audio/mpeg" length="9"/>
      <pubDate>Thu, 01 Jan 2026 00:00:00 GMT</pubDate><description>&lt;p>d</description><content:encoded>e</content:encoded><comments>u</comments></item>`,
      '<language>de</language><ttl>60</ttl><a:link rel="self" href="https://site.example/f/rss"/>',
    ),
    [
      { format: 'rss-2.0', lang: 'de', url: 'https://site.example/', extensions: [{ name: 'ttl', text: '60' }] },
      {
        ...{
          id: 'https://site.example/1',
          url: 'https://site.example/1',
          title: 'a < b',
          published: day(1),
          lang: 'de',
        },
        authors: [{ name: 'Ada L', email: 'a@site.example' }, { name: 'Bo' }],
        categories: [{ term: 'c', scheme: 'urn:d' }, { term: 's' }],
        links: [{ rel: 'enclosure', href: 'https://site.example/f/1.mp3', length: 9 }],
        ...{
          summary: { type: 'html', value: '<p>d' },
          content: { type: 'html', value: 'e' },
          extensions: [{ name: 'comments' }, { name: 'guid', text: 'https://site.example/1' }],
        },
      },
    ],
  ),
);

t.test('what RSS allows and Atom does not still gives valid Atom', (t) =>
  converts(
    t,
    rss(
      `<item><link>https://site.example/1</link><a:link href="https://site.example/1"/><category domain="Site tags">c</category>
      <enclosure url="https://site.example/a.mp3" type="" length="unknown"/></item>`,
      '<language>en_US</language>',
    ),
    [{ lang: 'en-US' }, { url: 'https://site.example/1', categories: [{ term: 'c' }] }],
  ),
);

t.test('a guid that is no IRI depends on the feed, and not on the text', async (t) => {
  const item = (title) => `<item><title>${title}</title><guid isPermaLink="false">7</guid></item>`;
  const first = await firstEntry(rss(item('a')));
  t.match(first, { id: /^urn:uuid:/, url: undefined, extensions: [{ name: 'guid', text: '7' }] });
  t.equal((await firstEntry(rss(item('b')))).id, first.id);
  t.not((await firstEntry(rss(item('a')).replace('site.example', 'other.example'))).id, first.id);
});

t.test('RSS 1.0', (t) =>
  converts(
    t,
    `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/">
    <channel r:about="urn:c"><title>T</title><link>urn:site</link></channel>
    <item r:about="urn:i"><title>It&amp;#8217;s</title><dc:date>2026-01-01</dc:date></item></r:RDF>`,
    [
      { format: 'rss-1.0', title: 'T' },
      { id: 'urn:i', title: 'It’s', updated: day(1) },
    ],
  ),
);

t.test('JSON Feed', (t) =>
  converts(
    t,
    JSON.stringify({
      ...{
        version: 'https://jsonfeed.org/version/1.1',
        title: 'T',
        feed_url: 'https://j.example/f',
        author: { name: 'A' },
        _x: { y: 1 },
      },
      items: [
        {
          id: 7,
          url: '/7',
          content_html: '<p>c',
          content_text: 'c',
          tags: ['t'],
          date_published: day(1),
          attachments: [{ url: 'urn:a', size_in_bytes: 3 }],
        },
      ],
    }),
    [
      { format: 'json-feed', author: 'A', extensions: [{ name: 'jsonfeed:_x', text: '{"y":1}' }] },
      {
        ...{
          url: 'https://j.example/7',
          published: day(1),
          categories: [{ term: 't' }],
          content: { type: 'html', value: '<p>c' },
        },
        links: [{}, { rel: 'enclosure', length: 3 }],
        extensions: [{ name: 'jsonfeed:id', text: '7' }, { name: 'jsonfeed:content_text' }],
      },
    ],
  ),
);
