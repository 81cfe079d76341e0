import t from 'tap';
import { merge, writeFeed } from '../../dist/lib/index.js';
import { item, jsonFeed, rss } from '../support/feeds.js';
import { read, transformed, write } from '../support/library.js';

const MP3 = '<enclosure url="https://site.example/1.mp3" type="audio/mpeg" length="1"/>';
const asRss = async (records) =>
  (await write(records, { to: 'rss' })).replace(/>\s+</g, '><').replace(/ xmlns:\w+="[^"]*"/g, '');

t.test('a key with a well-known prefix becomes its element', async (t) => {
  for (const [key, value, xml] of [
    ['itunes:explicit', true, '<itunes:explicit>true</itunes:explicit>'],
    ['itunes:block', true, '<itunes:block>Yes</itunes:block>'],
    [
      'itunes:category',
      ['Arts', 'Science > Nature'],
      '<itunes:category text="Arts"/><itunes:category text="Science"><itunes:category text="Nature"/></itunes:category>',
    ],
    [
      'itunes:owner',
      { name: 'Ada', email: 'a@b.example' },
      '<itunes:owner><itunes:name>Ada</itunes:name><itunes:email>a@b.example</itunes:email></itunes:owner>',
    ],
    [
      'podcast:transcript',
      'https://a.example/1.vtt',
      '<podcast:transcript url="https://a.example/1.vtt" type="text/vtt"/>',
    ],
    [
      'podcast:funding',
      { url: 'https://a.example/', text: 'Give' },
      '<podcast:funding url="https://a.example/">Give</podcast:funding>',
    ],
    ['image', 'https://a.example/a.jpg', '<itunes:image href="https://a.example/a.jpg"/>'],
  ])
    t.match(await asRss([{ kind: 'feed', title: 'T', [key]: value }]), xml, key);
});

t.test('one warning names what directories require', async (t) => {
  const warnings = [];
  const entries = [1, 2].map((n) => ({ title: `${n}`, enclosure: `https://a.example/${n}.mp3` }));
  await writeFeed(
    { title: 'T', url: 'https://a.example/', lang: 'en', entries },
    { to: 'rss', onWarning: ({ message }) => warnings.push(message) },
  );
  t.same(warnings, [
    "podcast directories require what this feed lacks: description (subtitle), itunes:image (image), itunes:category, itunes:explicit, an enclosure's length",
  ]);
});

t.test('an episode has its recording first, and what its show said of it', async (t) => {
  const picture = '<enclosure url="https://site.example/1.jpg" type="image/jpeg" length="1"/>';
  const value =
    '<p:value xmlns:p="https://podcastindex.org/namespace/1.0" type="lightning"><p:valueRecipient split="100"/></p:value>';
  const show = rss(item('1', { extra: picture + MP3 }), `<itunes:block>Yes</itunes:block>${value}`);
  t.match(await asRss(await read(show)), /1\.mp3.*1\.jpg/);
  t.match(
    await asRss(await transformed(show, merge({ title: 'All' }))),
    /<item>.*<itunes:block>Yes.*<podcast:value type="lightning"><podcast:valueRecipient/,
  );
});

t.test('pictures cross between JSON Feed and XML', async (t) => {
  const head =
    '<itunes:image href="https://site.example/art.jpg"/><a:link rel="self" href="https://site.example/rss"/>';
  const json = await write(await read(rss(item('1', { extra: MP3 }), head)), { to: 'jsonfeed' });
  const { icon, feed_url: address, items } = JSON.parse(json);
  t.same([icon, items[0].image, address], ['https://site.example/art.jpg', 'https://site.example/art.jpg', undefined]);
  t.match(await asRss(await read(json)), /<itunes:image href="[^"]*art\.jpg"\/>.*<item>.*<itunes:image /);
  const post = await read(jsonFeed([{ id: '1', content_text: 'x', image: 'https://site.example/e.png' }]));
  for (const to of ['rss', 'atom']) t.match(await write(post, { to }), /<media:thumbnail [^>]*e\.png/, to);
});
