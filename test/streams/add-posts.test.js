import t from 'tap';
import { addPosts } from '../../dist/lib/streams/add-posts.js';
import { checking } from '../../dist/lib/streams/parts/transform.js';
import { day, entry, feed, jsonFeed, posts, tombstone } from '../support/feeds.js';
import { entriesIn, into, read, refsIn, titlesIn, transformed, write } from '../support/library.js';
import { workshop } from '../support/shell.js';

/** What `json2atom --into` makes of a file on that day. */
async function added(file, to, values, on, options = {}) {
  const [records, check] = [[], checking()];
  for (const value of values) check(value, (record) => records.push(record));
  let isUnchanged = false;
  const hooks = { format: () => to, isNewFile: false, onUnchanged: () => (isUnchanged = true) };
  const next = await transformed(file, addPosts({ records, now: day(on), ...options }, hooks));
  return isUnchanged ? file : write(next, { to });
}

const LINK = 'https://site.example/1';
const FILES = {
  atom: feed('a', `<subtitle>Notes</subtitle>${entry('1').replace('https://example.org/1', LINK)}`),
  rss: posts(1),
  jsonfeed: jsonFeed([{ id: 'p1', title: '1', url: LINK, content_text: '', date_published: day(1) }]),
};
const episode = (title, file) => ({
  title,
  url: 'https://site.example/',
  enclosure: { url: `https://site.example/${file}.mp3`, length: 1 },
});

for (const [to, start] of Object.entries(FILES)) {
  t.test(`${to}: posts are added and changed, and the same input again changes nothing`, async (t) => {
    let [file, on] = [start, 10];
    for (const [values, titles, options] of [
      [
        [{ title: 'A & B', url: 'https://site.example/2', content: 'One\n\n<two>', tags: ['x'], author: 'Bo' }],
        'A & B|1',
      ],
      [[{ url: LINK, title: 'One' }], 'A & B|One'],
      [[{ title: 'Done', content: 'Monday' }], 'Done|A & B|One'],
      [[{ title: 'Done', content: { type: 'html', value: '<b>Tuesday</b>' } }], 'Done|Done|A & B|One'],
      [[{ id: 7, title: 'Old', published: day(5) }], 'Done|Done|A & B|Old|One'],
      [[episode('Ep 2', 2), episode('Ep 1', 1)], 'Ep 2|Ep 1|Done', { limit: 3 }],
      [[episode('Episode 1', 1)], 'Ep 2|Episode 1|Done'],
    ]) {
      file = await added(file, to, values, ++on, options);
      t.equal(titlesIn(await read(file)).join('|'), titles);
      t.equal(await added(file, to, values, 100, options), file, titles);
    }
  });

  t.test(`${to}: a correction keeps the post's id and first date, and is dated now`, async (t) => {
    const [before] = entriesIn(await read(start));
    const [after] = entriesIn(await read(await added(start, to, [{ ...before, title: 'One' }], 10)));
    t.match(after, { id: before.id, title: 'One', published: day(1), updated: day(10) });
  });
}

t.test('a post that was retracted comes back newer than its tombstone', async (t) => {
  const records = await read(
    await added(feed('a', tombstone('1', day(10))), 'atom', [{ id: 'urn:e:1', title: '1', updated: day(1) }], 10),
  );
  t.same([refsIn(records), records[1].updated], [[], '2026-01-10T00:00:01Z']);
  t.same(refsIn(await read(await added(FILES.atom, 'atom', [{ ref: LINK }], 10))), ['urn:e:1']);
});

t.test('atom-merge --into keeps the head of a feed that another program wrote', async (t) => {
  let file = FILES.atom;
  for (const input of [feed('b', entry('2')), feed('a', entry('3'), { updated: day(15) })])
    file = await into(file, input);
  t.match((await read(file))[0], { id: 'urn:feed:a', subtitle: { value: 'Notes' }, updated: day(20) });
});

t.test('json2atom --into makes a file, keeps its format, and leaves alone what it need not change', async (t) => {
  const shop = workshop(t, { 'old.xml': posts(1), post: JSON.stringify({ title: '1', url: LINK }) });
  await shop.ok('json2atom --into old.xml post && json2atom --title T --into new.json post');
  t.equal(shop.read('old.xml'), posts(1));
  t.match(JSON.parse(shop.read('new.json')), { title: 'T', items: [{ url: LINK }] });
  t.match(await shop.sh('echo "{" | json2atom --into old.xml'), { status: 1 });
  t.same(shop.list(), ['new.json', 'old.xml', 'post']);
});
