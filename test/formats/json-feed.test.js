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

const IDS_OF_VERSION_4 = [
  'urn:uuid:8a66bab7-7ceb-5ffb-90d1-a721a7ff8d5d',
  'urn:uuid:b3696f7e-ee72-53be-bdc1-04590d33e1fd',
  'urn:uuid:6a765ea9-e764-5d7a-a79d-948e4c8819c3',
];

t.test(
  'a title that reads as HTML is decoded, keeps the id that its markup has given, and is written back',
  async (t) => {
    const items = [{ title: 'I&#039;m' }, { id: '1', title: 'A <em>b</em>' }, { id: '2', title: 'Vec<T> & co' }];
    const json = JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', title: 'Q&amp;A', items });
    const records = await read(json);
    t.same(
      records.map(({ title }) => title),
      ['Q&A', "I'm", 'A b', 'Vec<T> & co'],
    );
    const ids = (await read(await write(records))).map(({ id }) => id);
    t.same(ids.slice(0, 3), IDS_OF_VERSION_4);
    const again = JSON.parse(await write(records, { to: 'jsonfeed' }));
    t.same([again.title, ...again.items.map(({ title }) => title)], ['Q&amp;A', ...items.map(({ title }) => title)]);
  },
);

t.test('a title that only looks like HTML stays text on its way through a JSON Feed', async (t) => {
  const title = 'What &amp; and </b> mean';
  const json = await write(await read(JSON.stringify({ kind: 'entry', id: 'urn:a', title })), { to: 'jsonfeed' });
  t.same([JSON.parse(json).items[0].title, (await read(json))[1].title], [title, title]);
});
