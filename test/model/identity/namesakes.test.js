import t from 'tap';
import { filter, merge } from '../../../dist/lib/index.js';
import { day, entry, feed, item, rss, tombstone } from '../../support/feeds.js';
import { entriesIn, errorsIn, into, read, titlesIn, transformed, write } from '../../support/library.js';

const GUID = 'http://localhost/?p=1';
const blog = (site, ...items) => rss(items.join('')).replace('site.', `${site}.`);
const post = (site, title, on, rest) =>
  blog(site, item(title, { guid: GUID, link: `https://${site}.example/1`, on, ...rest }));
const show = (name, link, on) =>
  rss(
    item(name, { guid: '1', link, on, extra: `<enclosure url="https://site.example/${name}.mp3" type="audio/mpeg"/>` }),
  ).replace('>Site<', `>${name}<`);
const atom = (name, title, path, on = 1) => feed(name, entry('x', day(on), { title }).replace('org/x', `org/${path}`));
const fires = (...points) =>
  rss(
    points
      .map((point) => item('Fire', { extra: `<g:point xmlns:g="http://www.georss.org/georss">${point}</g:point>` }))
      .join(''),
  );
const commented = (count) =>
  rss(item('Note', { extra: `<s:comments xmlns:s="http://purl.org/rss/1.0/modules/slash/">${count}</s:comments>` }));
const northAndSouth = (...names) =>
  feed('a', names.map((name) => entry('x', day(1), { title: name }).replace('org/x', `org/${name}`)).join(''));

for (const [name, count, ...inputs] of [
  ['two blogs with one guid', 2, post('a', 'A', 1), post('b', 'B', 2)],
  ['two blogs with one guid and title', 2, post('a', 'Hello', 1), post('b', 'Hello', 1)],
  ['three blogs', 3, post('a', 'A', 1), post('b', 'B', 2), post('c', 'C', 3)],
  [
    "a site's feed and its category's",
    1,
    post('a', 'A', 1),
    post('b', 'A', 1, { link: 'http://a.example/1/?utm_source=x' }),
  ],
  ['two Atom feeds with one id', 2, atom('a', 'A', 'a'), atom('b', 'B', 'b')],
  ['two Atom feeds with one post', 1, atom('a', 'A', 'a'), atom('b', 'A', 'a')],
  ['two shows of one site', 2, show('A', 'https://site.example/a', 1), show('B', 'https://site.example/b', 2)],
  ['two shows that link to one page', 2, show('A', 'https://site.example/', 1), show('B', 'https://site.example/', 2)],
  ['an Atom id that is used again', 2, atom('a', 'A', 'a', 1), atom('a', 'B', 'b', 2)],
  ['an Atom entry that is edited', 1, atom('a', 'A', 'a', 1), atom('a', 'B', 'a', 2)],
  [
    'one id and date, and two links',
    2,
    northAndSouth('North'),
    northAndSouth('South', 'North'),
    northAndSouth('South'),
  ],
  ['twenty such entries', 20, northAndSouth(...'abcdefghijklmnopqrst')],
  ['items that differ in a place', 3, fires('1 2', '3 4'), fires('5 6', '3 4')],
  ['such items, one at a time', 2, fires('1 2'), fires('3 4')],
  ['a count of comments', 1, commented(1), commented(2)],
]) {
  t.test(name, async (t) => {
    let [archive, news] = [undefined, 0];
    for (const input of inputs) {
      const before = archive ? entriesIn(await read(archive)) : [];
      news += entriesIn(await transformed(input, filter({ notIn: archive ? await read(archive) : [] }))).length;
      archive = await into(archive, input);
      const ids = entriesIn(await read(archive)).map(({ id }) => id);
      t.same(
        before.filter(({ id }) => !ids.includes(id)),
        [],
        'stored posts keep their ids',
      );
      t.equal(await into(archive, input), archive, 'a second run changes nothing');
    }
    const merged = await write(await transformed(inputs.join(''), merge({ now: day(20) })));
    for (const xml of [archive, merged])
      t.same([new Set(entriesIn(await read(xml)).map(({ id }) => id)).size, await errorsIn(xml)], [count, []]);
    t.equal(news, count);
    t.equal(
      entriesIn(await transformed(merged + inputs.join(''), merge({ now: day(20) }))).length,
      count,
      'merged again',
    );
  });
}

t.test('two shows of one day are told apart by their names', async (t) => {
  const shows = show('A', 'https://site.example/a', 1) + show('B', 'https://site.example/b', 1);
  const archive = await into(undefined, shows);
  t.same([titlesIn(await read(archive)).sort(), await into(archive, shows)], [['A', 'B'], archive]);
});

t.test('the older post keeps the id, in whatever order the feeds come', async (t) => {
  for (const input of [post('a', 'A', 1) + post('b', 'B', 2), post('b', 'B', 2) + post('a', 'A', 1)])
    t.equal(entriesIn(await transformed(input, merge())).find(({ id }) => id === GUID).title, 'A');
});

t.test('--exact-ids and --per-source', async (t) => {
  const input = post('a', 'A', 1) + post('b', 'B', 2);
  t.same(titlesIn(await transformed(input, merge({ exactIds: true }))), ['B']);
  t.same(
    entriesIn(await transformed(input, merge({ perSource: true }))).map(({ id }) => id),
    [GUID, GUID],
  );
});

t.test('only the feed that brought a post changes or deletes it', async (t) => {
  const archive = await into(undefined, atom('a', 'Mine', 'a') + atom('c', 'Other', 'c'));
  const after = async (...inputs) => {
    let next = archive;
    for (const input of inputs) next = await into(next, input);
    return titlesIn(await read(next)).sort();
  };
  t.same(await after(atom('b', 'Theirs', 'a', 2), feed('b', tombstone('x', day(3)))), ['Mine', 'Other']);
  t.same(await after(atom('a', 'Edited', 'a', 2), atom('c', 'Too', 'c', 2)), ['Edited', 'Too']);
  t.same(await after(feed('a', tombstone('x', day(3)))), ['Other']);
  t.same(await after(feed('c', tombstone('x', day(3)))), ['Mine']);
});
