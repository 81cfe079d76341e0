import t from 'tap';
import { filter } from '../../../dist/lib/index.js';
import { day, entry, feed, rss } from '../../support/feeds.js';
import { entriesIn, errorsIn, into, read, transformed } from '../../support/library.js';

const at = (on, time = '08:10') => day(on).replace('00:00', time);
const tag = (name, text) => (text ? `<${name}>${text}</${name}>` : '');
const WRITERS = {
  RSS: (posts, head = '') =>
    rss(
      posts
        .map(({ id, title, link, date, text, file }) =>
          tag(
            'item',
            tag('guid', id) +
              tag('title', title) +
              tag('link', link) +
              tag('pubDate', date) +
              tag('description', text) +
              (file ? `<enclosure url="https://cdn.example/${file}"/>` : ''),
          ),
        )
        .join(''),
      tag('lastBuildDate', head),
    ),
  Atom: (posts, head = day(9)) =>
    feed(
      'a',
      posts
        .map(({ id, title, link, date, text, file }) =>
          tag(
            'entry',
            `${tag('id', id) + tag('title', title)}<link href="${link}"/>${tag('updated', date)}${tag('summary', text)}${file ? `<link rel="enclosure" href="https://cdn.example/${file}"/>` : ''}`,
          ),
        )
        .join(''),
      { updated: head },
    ),
};
const post = (title, on, more) => ({
  id: `urn:${title}`,
  title,
  link: `https://site.example/${title}`,
  date: at(on),
  text: `About ${title}`,
  ...more,
});
const reused = (title, on, file) => post(title, on, { id: 'urn:same', file });
const dayInId = (title, on, more) =>
  post(title, on, { id: `tag:site.example,${day(on).slice(0, 10)}:/${title}`, ...more });
const nurse = (number, time) =>
  post('Nurse', 5, {
    id: `urn:${number}`,
    link: `https://site.example/${number}`,
    text: `Ward ${number}`,
    date: at(5, time),
  });
const stamped = (on, ...titles) => titles.map((title) => post(title, on));

/** Each post of the archive as `title@day`, and how many were news. Each run is made twice. */
async function after(t, inputs, now = day(400)) {
  let [archive, news] = [undefined, 0];
  for (const input of inputs) {
    news += entriesIn(await transformed(input, filter({ notIn: archive ? await read(archive) : [] }))).length;
    archive = await into(archive, input, { now });
    if ((await into(archive, input, { now })) !== archive) t.fail('a second run changed the archive');
  }
  const dayOf = ({ published, updated }) =>
    Math.ceil((Date.parse(published ?? updated) - Date.parse(day(0)) + 1) / 86400_000) - 1;
  const entries = entriesIn(await read(archive));
  t.same([news, await errorsIn(archive)], [entries.length, []]);
  return entries.map((each) => `${each.title}@${dayOf(each)}`).join(' ');
}

for (const [format, write] of Object.entries(WRITERS)) {
  for (const [name, expected, ...snapshots] of [
    [
      'a daily show uses its guid again',
      'We@3 Tu@2 Mo@1',
      [reused('Mo', 1, '1/a.mp3')],
      [reused('Tu', 2, '2/a.mp3')],
      [reused('We', 3, '3/a.mp3')],
    ],
    [
      'the second post under a guid is edited',
      'Tu!@2 Mo@1',
      [reused('Mo', 1, '1.mp3')],
      [reused('Tu', 2, '2.mp3')],
      [{ ...reused('Tu', 2, '2.mp3'), title: 'Tu!' }],
    ],
    ['a guid comes again after months', 'New@92 Old@1', [reused('Old', 1)], [reused('New', 92)]],
    [
      'a guid comes again within weeks, with a new picture',
      'Over@20 Storm@1',
      [reused('Storm', 1, '1.jpg')],
      [reused('Over', 20, '2.jpg')],
    ],
    ['two notices at a local midnight', 'Nurse@5 Nurse@5', [nurse(1, '23:00')], [nurse(2, '23:00')]],
    ['one notice at an exact time', 'Nurse@5', [nurse(1, '23:17')], [nurse(2, '23:17')]],
    [
      'a post is dated anew, and its id holds the date',
      'B@9 C@3 A@1',
      [dayInId('C', 3), dayInId('B', 2), dayInId('A', 1)],
      [dayInId('B', 9), dayInId('C', 3), dayInId('A', 1)],
    ],
    [
      'a weekly thread has scrolled off',
      'Open@8 A@2 Open@1',
      [dayInId('A', 2), dayInId('Open', 1)],
      [dayInId('Open', 8), dayInId('A', 2)],
    ],
    [
      'each build stamps every item',
      'C@5 A@2 B@2',
      stamped(2, 'A', 'B'),
      stamped(5, 'C', 'A', 'B'),
      stamped(8, 'C', 'A', 'B'),
    ],
    ['a build stamps one known item and a new one', 'B@5 A@2', stamped(2, 'A'), stamped(5, 'B', 'A')],
    ['a single date is corrected', 'B@4 A@1', [post('B', 2), post('A', 1)], [post('B', 4), post('A', 1)]],
    [
      "a day is corrected to that of the feed's other post",
      'B@4 A@4',
      ...[1, 4].map((on) => [post('B', 4, { date: day(4) }), post('A', on, { date: day(on) })]),
    ],
    ['the date of the only item is corrected', 'A@4', [post('A', 1)], [post('A', 4)]],
  ]) {
    t.test(`${format}: ${name}`, async (t) =>
      t.equal(
        await after(
          t,
          snapshots.map((posts) => write(posts)),
        ),
        expected,
      ),
    );
  }

  t.test(`${format}: a date in the future is corrected, and a stale copy replaces nothing`, async (t) => {
    const dated = (title, on, built) => write([{ ...post('A', on), title }], day(built));
    const [wrong, right] = [dated('Wrong', 9000, 2), dated('Right', 1, 3)];
    t.equal(await after(t, [wrong, right, wrong]), 'Right@1');
    t.equal(await after(t, [dated('Wrong', 9000, 9000), right]), 'Right@1', 'though the feed had that date too');
    t.equal(await after(t, [dated('Wrong', 30, 2), right]), 'Right@1', 'though that day has passed since');
    t.equal(await after(t, [dated('Right', 2, 3), dated('Wrong', 1, 1)]), 'Right@2');
  });
}

t.test('an edit is taken from a feed that stamps every item', async (t) => {
  const edited = [post('A', 5, { title: 'A!' }), post('B', 5)];
  t.equal(
    await after(
      t,
      [stamped(2, 'A', 'B'), edited].map((posts) => WRITERS.RSS(posts)),
    ),
    'A!@2 B@2',
  );
});

t.test('two releases of one day name the same file', async (t) => {
  const release = (title) => WRITERS.RSS([{ title, date: '2026-01-05', text: `In ${title}`, file: 'latest.zip' }]);
  t.equal(await after(t, [release('2.0'), release('2.1')]), '2.0@5 2.1@5');
});

t.test('a feed moves', async (t) => {
  const entries = (site, titles, source = '') =>
    titles
      .map((on) =>
        entry(on, at(on), { extra: `<summary>About ${on}</summary>${source}` }).replace(
          'urn:e:',
          `tag:${site.slice(site.indexOf('/') + 2)},2020:`,
        ),
      )
      .join('');
  const blog = (site, ...titles) =>
    feed('a', `<link href="${site}"/>${entries(site, titles)}`).replace('urn:feed:a', site);
  const [old, plain, secure] = ['http://old.example', 'http://new.example', 'https://new.example'];
  t.equal(
    await after(t, [blog(old, 2, 1), blog(plain, 3, 2, 1), blog(secure, 4, 2)]),
    '4@4 3@3 2@2 1@1',
    'and later to https',
  );
  const single = (site) =>
    WRITERS.RSS([post('One', 5, { id: 'show01', link: '' })]).replace('https://site.example/', site);
  t.equal(await after(t, [single(old), single(secure)]), 'One@5', 'with one item');
  const planet = (site, ...titles) =>
    feed('planet', entry('9', at(9)) + entries(site, titles, `<source><id>${site}</id><title>Ann</title></source>`));
  t.equal(
    await after(t, [planet(old, 2, 1), planet(plain, 3, 2, 1), planet(plain, 3)]),
    '9@9 3@3 2@2 1@1',
    'inside a planet',
  );
});
