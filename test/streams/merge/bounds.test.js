import t from 'tap';
import { filter, merge } from '../../../dist/lib/index.js';
import { day, entry, feed, item, posts, rss } from '../../support/feeds.js';
import { archiveOf, entriesIn, into, read, titlesIn, transformed } from '../../support/library.js';

const elsewhere = (xml) => xml.replace('site.example', 'other.example');

t.test('--since, --until and --limit-per-source', async (t) => {
  const titles = async (input, options) => titlesIn(await transformed(input, merge(options)));
  t.same(
    await titles(posts(9, 5, 2).replace('</channel>', `${item('u')}</channel>`), { since: day(5), until: day(9) }),
    ['5', 'u'],
  );
  t.same(await titles(posts(9, 8, 7) + elsewhere(posts(2)), { limitPerSource: 2 }), ['9', '8', '2']);
  t.same(await titles(feed('a', entry('x')) + feed('a', entry('x', day(30), { title: 'future' })), { until: day(9) }), [
    'x',
  ]);
});

t.test('what --since dropped does not come back as new', async (t) => {
  const input = posts(9, 2).replace('</channel>', `${item('u')}</channel>`);
  const first = await into(undefined, input, { now: day(3) });
  const bounded = await into(first, posts(9), { since: day(5) });
  t.same(
    entriesIn(await read(bounded)).map(({ title, updated }) => [title, updated]),
    [
      ['9', day(9)],
      ['u', day(3)],
    ],
  );
  t.equal(await into(bounded, input, { since: day(6) }), bounded);
  t.same(titlesIn(await transformed(posts(10, 9, 2), filter({ notIn: await read(bounded) }))), ['10']);
  t.same(titlesIn(await transformed(elsewhere(posts(1)), filter({ notIn: await read(bounded) }))), ['1']);
});

const story = (guid, link, on = 1, title = 'Story', extra = '') => item(title, { guid, link, on, extra });

t.test('--dedupe link keeps the original or stored copy', async (t) => {
  const copy = elsewhere(
    rss(story('urn:copy', 'http://www.news.example/s/?utm_source=x&amp;id=1&amp;fbclid=2', 2, 'Copy')),
  );
  const original = rss(
    story('urn:original', 'https://news.example/s?id=1') + story('urn:other', 'https://news.example/s?id=2'),
  );
  const ids = (entries) => entries.map(({ id }) => id);
  t.same(ids(entriesIn(await transformed(copy + original, merge({ dedupe: ['link'] })))), [
    'urn:original',
    'urn:other',
  ]);
  t.same(ids(await archiveOf([copy, original, copy], { dedupe: ['link'] })), ['urn:copy', 'urn:other']);
});

t.test(
  'a feed whose guids change at every fetch leaves the archive still, once the first change is noted',
  async (t) => {
    for (const dedupe of [['link'], ['title'], []]) {
      const fetched = (build) =>
        rss([1, 2].map((n) => story(build + n, `https://site.example/${n}`, n, `Story ${n}`)).join(''));
      const options = { dedupe, inferDeletions: true };
      const noted = await into(await into(undefined, fetched('a'), options), fetched('b'), options);
      t.equal(await into(noted, fetched('c'), options), noted);
    }
  },
);

t.test('entries that only share a link or a title stay apart', async (t) => {
  const file = (name) => `<enclosure url="https://site.example/${name}.mp3"/>`;
  for (const items of [
    story('1', 'https://site.example/', 1, 'a') + story('2', 'https://site.example/', 2, 'b'),
    story('1', 'https://site.example/show', 1, 'a', file(1)) + story('2', 'https://site.example/show', 2, 'b', file(2)),
    story('1', 'https://site.example/log#1', 1) + story('2', 'https://site.example/log#2', 2),
  ]) {
    t.equal(titlesIn(await transformed(rss(items), merge({ dedupe: ['link', 'title'] }))).length, 2);
  }
});

t.test('one link under two titles is a corrected headline, and under three a page that lists them', async (t) => {
  const left = async (...titles) => {
    const items = titles.map((title, index) => story(title, 'https://site.example/news', index + 1, title));
    return titlesIn(await transformed(rss(items.join('')), merge({ dedupe: ['link'] }))).length;
  };
  t.same([await left('a', 'b'), await left('a', 'b', 'c')], [1, 3]);
});

t.test('what an archive notes of undated posts that it had no room for does not grow without end', async (t) => {
  let archive;
  for (const batch of 'ab') {
    const items = Array.from({ length: 300 }, (_, n) => item(batch + n, { guid: batch + n }));
    archive = await into(archive, rss(items.join('')), { limit: 1 });
  }
  const groups = (await read(archive))[0].extensions.at(-1).attributes.dropped.split('; ');
  t.equal(groups.flatMap((group) => group.split(' ').slice(2)).length, 500);
});
