import t from 'tap';
import { merge } from '../../../dist/lib/index.js';
import { asRoot, day, entry, feed, source, tombstone } from '../../support/feeds.js';
import { fits } from '../../support/fits.js';
import { entriesIn, refsIn, through, titlesIn, transformed } from '../../support/library.js';

t.test('merge', async (t) => {
  const merged = (inputs, options) => transformed(inputs.join(''), merge(options));
  const copy = (title, updated = day(1), extra = '') => entry('x', updated, { title, extra });
  t.same(titlesIn(await merged([feed('a', copy('new', day(2))), feed('b', copy('old'))])), ['new']);
  t.same(titlesIn(await merged([feed('a', copy('own')), feed('b', copy('relayed', day(1), source('a')))])), ['own']);
  t.same(titlesIn(await merged([feed('a', copy('first')), feed('b', copy('last'))])), ['last']);
  t.same(titlesIn(await merged([feed('a', copy('first')), feed('b', copy('last'))], { perSource: true })), [
    'first',
    'last',
  ]);

  const history = [
    feed('a', copy('1') + tombstone('x', day(2))),
    feed('a', copy('3', day(3))),
    feed('a', copy('4', day(4))),
  ];
  const revisions = await merged(history, { keepRevisions: true });
  t.same([titlesIn(revisions), refsIn(revisions)], [['4', '3'], ['urn:e:x']]);

  const three = [
    feed('a', entry('c') + entry('b', day(2)) + entry('a', day(1), { extra: `<published>${day(3)}</published>` })),
  ];
  t.same(titlesIn(await merged(three)), ['b', 'c', 'a']);
  t.same(titlesIn(await merged(three, { sort: 'published', limit: 2 })), ['a', 'b']);
  t.same(titlesIn(await merged(three, { sort: 'none' })), ['c', 'b', 'a']);

  const snapshots = await merged([
    feed('a', `<rights>new</rights>${entry('x')}`),
    feed('a', entry('y'), { updated: day(2) }),
  ]);
  fits(t, snapshots, [{ id: 'urn:feed:a', rights: { value: 'new' } }, { source: undefined }, { source: undefined }]);

  const two = [feed('b', entry('x'), { attributes: 'xml:lang="fr"' }), feed('a', entry('y', day(2)))];
  const [head, ...entries] = await merged(two);
  fits(t, head, { title: 'Feed a, Feed b', author: 'Feed a, Feed b', updated: day(2), lang: undefined });
  fits(t, entries, [
    { author: 'Desk a', lang: undefined },
    { author: 'Desk b', lang: 'fr' },
  ]);
  t.equal((await merged(two.toReversed()))[0].id, head.id);
  fits(t, (await merged(two, { self: 'urn:self', title: 'P' }))[0], { id: 'urn:self', title: 'P', author: 'P' });

  const anonymous = await merged([feed('a', entry('x')), asRoot(tombstone('x', day(2)))]);
  t.equal(
    entriesIn(await through(anonymous, merge())).length,
    1,
    "a tombstone from no feed does not become the feed's own",
  );
});
