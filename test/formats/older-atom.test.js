import t from 'tap';
import { converts } from '../support/converts.js';
import { XHTML } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { attempt } from '../support/library.js';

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
    fits(t, await attempt(`<feed xmlns="${ns}"><entry><title>x</title></entry></feed>`), {
      records: [{}, { title: 'x' }],
      warnings: [{ code: 'feed-namespace' }],
    });
  }
});
