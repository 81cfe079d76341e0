import t from 'tap';
import { converts } from '../support/converts.js';
import { day, entry, feed, item, rss, tombstone } from '../support/feeds.js';
import { read, write } from '../support/library.js';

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

t.test('JSON Feed comes back as it was', async (t) => {
  const document = {
    version: 'https://jsonfeed.org/version/1.1',
    title: 'Site',
    home_page_url: 'https://site.example/',
    expired: true,
    authors: [{ name: 'Ann', avatar: 'https://site.example/a.png' }],
    hubs: [{ type: 'WebSub', url: 'https://hub.example/' }],
    items: [
      {
        id: 'post:1',
        content_html: '<p>a</p>',
        content_text: 'a',
        summary: 's',
        image: 'https://site.example/i.png',
        tags: ['t'],
        _own: { a: [1] },
      },
      {
        id: '2',
        content_text: '<b>',
        date_published: day(1),
        date_modified: day(1),
        attachments: [{ url: 'https://site.example/2', mime_type: 'audio/mpeg', duration_in_seconds: 3 }],
      },
    ],
  };
  t.same(JSON.parse(await write(await read(JSON.stringify(document)), { to: 'jsonfeed' })), document);
});

t.test('JSON Feed from RSS and Atom', async (t) => {
  const extra =
    '<description>&lt;b>d&lt;/b></description><enclosure url="https://site.example/1.mp3" length="9" type="audio/mpeg"/><itunes:duration>1:02</itunes:duration>';
  t.same(
    JSON.parse(await write(await read(rss(item('x', { guid: 'ep 1', on: 1, extra }))), { to: 'jsonfeed' })).items,
    [
      {
        id: 'ep 1',
        title: 'x',
        content_html: '<b>d</b>',
        date_published: day(1),
        attachments: [
          { url: 'https://site.example/1.mp3', mime_type: 'audio/mpeg', size_in_bytes: 9, duration_in_seconds: 62 },
        ],
      },
    ],
  );
  const codes = [];
  const records = await read(feed('a', tombstone('y', day(1)) + tombstone('z', day(1)) + entry('x')));
  const { items } = JSON.parse(await write(records, { to: 'jsonfeed', onWarning: ({ code }) => codes.push(code) }));
  t.same([items.map(({ id }) => id), codes], [['urn:e:x'], ['tombstones-left-out']]);
});
