import t from 'tap';
import { Collection } from '../../dist/lib/reconcile/collection.js';
import { day, entry, feed, item, posts, rss, source, tombstone, withoutComments } from '../support/feeds.js';
import { fetchShop } from '../support/fetching.js';
import { site } from '../support/server.js';

// These tests watch the decider, so the commands must run in this process.
delete process.env.ATOMPIPE_TEST_SPAWN;

const on = (number) => ({ env: { SOURCE_DATE_EPOCH: String(Date.parse(day(number)) / 1000) } });
const numbered = (name, ...days) => feed(name, days.map((number) => entry(name + number, day(number))).join(''));

/**
 * Runs `line` after each change to the feeds, a day apart, on a FILE that keeps its seal and on one that loses it. Gives
 * how many stored posts the last run has left undecided.
 */
async function bothWays(t, line, changes) {
  const server = await site(t);
  const shop = fetchShop(t, { list: Object.keys(changes[0]).map(server.url).join('\n'), other: feed('other') });
  const decisions = t.capture(Collection.prototype, 'decide', Collection.prototype.decide);
  let leftOut;
  for (const [index, { other, ...routes }] of changes.entries()) {
    Object.assign(server.routes, routes);
    if (other) shop.write('other', other);
    await shop.fetch('--list list', index * 3600);
    const run = async (file) => {
      decisions();
      const { status, out, err } = await shop.sh(line.replace('FILE', file), on(20 + index));
      return { status, out, err: err.replaceAll(file, ''), file: withoutComments(shop.read(file)) };
    };
    if (index > 0) shop.write('full', withoutComments(shop.read('full')));
    const [full, fast] = [await run('full'), await run('fast')];
    t.same(fast, { ...full, status: 0 });
    leftOut = decisions()[0]?.receiver.bystanders.size;
  }
  return leftOut;
}

const START = { '/quiet': numbered('q', 6, 4, 4.5, 2), '/busy': numbered('b', 4, 3) };
const NEWS = { '/busy': numbered('b', 7, 5, 4, 3, 1) };

t.test('the posts of an unchanged feed are not decided again, and new ones take their places among them', async (t) => {
  t.equal(await bothWays(t, 'atom-merge --into FILE feeds', [START, NEWS]), 3);
  t.equal(await bothWays(t, 'atom-each --batch --seen FILE feeds -- cat', [START, NEWS]), 3);
  t.equal(await bothWays(t, 'atom-merge --sort none --into FILE feeds', [START, NEWS]), 0);
});

t.test('an unchanged feed loses a post that has become too old', async (t) => {
  t.equal(await bothWays(t, 'atom-merge --per-source --since 18d --into FILE feeds', [START, NEWS]), 0);
});

t.test('a post that waits for its deletion is still explained', async (t) => {
  const line = 'atom-merge --verbose --infer-deletions --into FILE feeds';
  const changes = [{ ...START, '/quiet': posts(9, 8, 7, 6) }, { '/quiet': posts(10, 9, 8, 6) }, {}, NEWS];
  t.equal(await bothWays(t, line, changes), 0);
});

t.test("a stranger's tombstone still meets the post that it names", async (t) => {
  const other = feed('other', tombstone('q4', day(8)));
  t.equal(
    await bothWays(t, 'atom-merge --into FILE feeds other', [
      START,
      { other },
      { other: feed('other'), ...NEWS },
      { '/busy': numbered('b', 8, 1) },
    ]),
    2,
  );
});

t.test("an input with the archive's own id speaks for all its posts", async (t) => {
  const line = 'atom-merge --id urn:feed:all --infer-deletions --complete --into FILE feeds other';
  const other = feed('all', entry('x', day(3), { extra: source('x') }), { updated: day(15) });
  t.equal(await bothWays(t, line, [START, { other }]), 0);
});

t.test('an archive whose posts show an option takes that option', async (t) => {
  const local = rss(item('A', { guid: 'a', on: 5 }) + item('B', { guid: 'post:1', on: 4 }));
  const namesake = numbered('n', 3, 2).replace('urn:e:n2', 'post:1');
  const changes = [{ ...START, '/local': local, '/namesake': feed('n') }, { '/namesake': namesake }, NEWS, START];
  await bothWays(t, 'atom-merge --into FILE feeds', changes);
});

t.test("a feed that brings the new id of another feed's post disturbs that feed", async (t) => {
  const story = (guid, extra) => rss(item('5', { guid, link: 'https://site.example/5', on: 5, extra }));
  const changes = [
    { '/a': rss(''), '/c': story('p5') },
    { '/c': story('https://site.example/5', '<description>Text</description>') },
    { '/a': story('https://site.example/5') },
  ];
  await bothWays(t, 'atom-each --batch --seen FILE feeds -- cat', changes);
});

t.test("a feed's version of a shared post counts again once the other feed has dropped it", async (t) => {
  const story = (extra) => rss(item('1', { guid: 'https://site.example/1', on: 1, extra }));
  const start = { '/a': story('<description>Text</description>'), '/b': feed('b'), '/c': rss('') };
  const changes = [start, { '/c': story() }, { '/b': numbered('b', 1) }, { '/c': rss('') }];
  await bothWays(t, 'atom-each --batch --seen FILE feeds -- cat', changes);
});

t.test('a seen file that is replaced while a command runs is read again', async (t) => {
  const shop = fetchShop(t, { first: numbered('a', 1), more: numbered('b', 2), news: numbered('a', 3) });
  await shop.ok('atom-each --mark-seen --seen seen first; atom-each --mark-seen --seen fuller first more');
  await shop.ok('atom-each --seen seen news -- mv fuller seen');
  t.equal(await shop.ok('atom-each --seen seen first more news -- echo told'), '');
});
