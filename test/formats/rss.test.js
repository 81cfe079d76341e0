import t from 'tap';
import { converts } from '../support/converts.js';
import { day, rss } from '../support/feeds.js';
import { firstEntry } from '../support/library.js';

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
        links: [{ rel: 'enclosure', href: 'https://site.example/f/1.mp3', length: 9 }, { rel: 'alternate' }],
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
