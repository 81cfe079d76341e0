import t from 'tap';
import { day, entry, feed, item, posts, rss, tombstone } from '../support/feeds.js';
import { archiveOf, into, read, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

const titlesAfter = async (inputs, options) => (await archiveOf(inputs, options)).map(({ title }) => title);
const titlesOf = async (shop, name) =>
  titlesIn(await read(shop.read(name)))
    .sort()
    .join(' ');
const post = (id, title, on, text = title) =>
  `<entry><id>urn:e:${id}</id><link href="https://example.org/${id === 'old' || id.startsWith('new') ? 'tides' : id}"/><title>${title}</title><updated>${day(on).replace('00:00:00', '10:11:12')}</updated><summary>${text}</summary></entry>`;

t.test('a post whose id alone has changed takes a later edit, and a tombstone for its new id', async (t) => {
  const renamed = ['old', 'new', 'newer'].map((id) => feed('a', post(id, 'Tides', 1)));
  t.same(await titlesAfter([...renamed, feed('a', post('newer', 'Ebb', 2))]), ['Ebb']);
  t.same(await titlesAfter([...renamed, feed('a', tombstone('newer', day(3)))]), []);
});

t.test("a new post may take an old post's id while that one moves", async (t) => {
  const slug = (id, title, on) =>
    item(title, { guid: `https://site.example/${id}`, link: `https://site.example/${id}`, on });
  for (const [wrap, one] of [
    [rss, slug],
    [(body) => feed('a', body), post],
  ]) {
    const before = wrap(one('n2', 'Anchors', 10) + one('n1', 'Ropes', 1));
    const after = wrap(one('n2', 'Lanterns', 20) + one('n3', 'Anchors', 10) + one('n1', 'Ropes', 1));
    t.same(await titlesAfter([before, after, after], { now: day(25) }), ['Lanterns', 'Anchors', 'Ropes']);
    const told = await workshop(t, { before, after }).ok(
      'for f in before after after; do atom-each --seen s $f -- printenv ATOM_TITLE; done',
    );
    t.equal(told, 'Ropes\nAnchors\nLanterns\n');
  }
});

t.test("in a feed of several sites, a site's oldest post scrolls off, and one above it is deleted", async (t) => {
  const mixed = (...days) =>
    rss(
      days
        .map((on) =>
          item(String(on), { guid: `p${on}`, link: `https://${on > 9 ? 'busy' : 'quiet'}.example/${on}`, on }),
        )
        .join(''),
    );
  const after = async (...days) =>
    (await titlesAfter([mixed(13, 12, 11, 3, 2, 1), mixed(...days)], { inferDeletions: true })).join(' ');
  t.same([await after(13, 12, 3, 2, 1), await after(13, 11, 3, 2, 1)], ['13 12 11 3 2 1', '13 11 3 2 1']);
});

t.test('under --since, a feed that stamps its posts anew gives the same at the second run', async (t) => {
  const stamped = (on) => rss([3, 2, 1].map((n) => item(String(n), { guid: `s${n}`, on })).join(''));
  const first = await into(await into(undefined, stamped(1)), stamped(19), { since: day(10) });
  t.equal(await into(first, stamped(19), { since: day(10) }), first);
});

t.test('merging a trash back undoes the last edit, once', async (t) => {
  const shop = workshop(
    t,
    Object.fromEntries(['First', 'Good', 'Spoilt'].map((title) => [title, feed('a', entry('1', day(1), { title }))])),
  );
  await shop.ok('for f in First Good Spoilt trash trash; do atom-merge --deleted-to trash --into all $f; done');
  t.same([await titlesOf(shop, 'all'), await titlesOf(shop, 'trash')], ['Good', 'First Good Spoilt']);
  t.notMatch(shop.read('all'), 'trashed');
});

t.test('a hidden post stays hidden when its feed is removed and comes back', async (t) => {
  const shop = workshop(t, { a: feed('a', entry('1') + entry('2')), b: feed('b', entry('3')) });
  await shop.ok(
    'atom-merge --into all a b; atom-prune --id urn:e:2 --in-place all; atom-prune --feed "Feed a" --in-place all',
  );
  t.notMatch(shop.read('all'), '<title>Feed a<');
  await shop.ok('atom-merge --into all a b');
  t.equal(await titlesOf(shop, 'all'), '1 3');
});

t.test('a merge conflict in an archive is damage, to an update and to a rewrite', async (t) => {
  const shop = workshop(t, { a: posts(2, 1) });
  await shop.ok('atom-merge --into all a');
  const damaged = shop.read('all').replace('  <entry', '<<<<<<< HEAD\n$&');
  shop.write('all', damaged);
  for (const line of ['atom-merge --into all a', 'atom-prune --in-place all'])
    t.match(await shop.sh(line), { status: 1, err: /all:\d+:\d+: .*damaged/ });
  t.equal(shop.read('all'), damaged);
});
