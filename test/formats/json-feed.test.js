import t from 'tap';
import { converts } from '../support/converts.js';
import { day } from '../support/feeds.js';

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
