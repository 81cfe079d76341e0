import t from 'tap';
import { PostMatcher } from '../../../dist/lib/model/identity/matcher.js';
import { traitsOf } from '../../../dist/lib/model/identity/traits.js';
import { day, feed, item, rss, source, tombstone } from '../../support/feeds.js';
import { archiveOf, read, refsIn, titlesIn } from '../../support/library.js';
import { workshop } from '../../support/shell.js';

const upTo = (count) => Array.from({ length: count }, (_, n) => n);
const local = (name, link = `https://${name}.example/`, title = name) =>
  feed(name, `<entry><id>1</id><title>${title}</title><updated>${day(1)}</updated><link href="${link}"/></entry>`);
const merged = async (t, input, flags = '') => read(await workshop(t, { input }).ok(`atom-merge -q ${flags} input`));

t.test(
  'among many feeds with one local id, each post is found again, and so is its copy in another feed',
  async (t) => {
    const feeds = upTo(60).map((n) => local(`s${n}`));
    const input = [
      ...feeds,
      ...feeds,
      local('mirror', 'https://s50.example/', 's50'),
      local('other', undefined, 's50'),
    ].join('');
    t.equal(titlesIn(await merged(t, input)).length, 61);
    t.equal(titlesIn(await merged(t, input, '--per-source')).length, 62);
  },
);

t.test('among many items under one guid, an edited one is found again', async (t) => {
  const report = (n, title = `Report ${n}`, text = 'calm') =>
    item(title, {
      guid: 'g',
      link: `https://site.example/${n}`,
      on: n + 1,
      extra: `<description>${text}</description>`,
    });
  const all = rss(
    upTo(60)
      .map((n) => report(n))
      .join(''),
  );
  const kept = await archiveOf([all, rss(report(50, undefined, 'stormy') + report(40, 'Corrected') + report(61))]);
  t.equal(kept.length, 61);
  t.same(
    kept.filter(({ summary }) => summary?.value === 'stormy').map(({ title }) => title),
    ['Report 50'],
  );
  t.same(
    ['Corrected', 'Report 40'].map((title) => titlesIn(kept).includes(title)),
    [true, false],
  );
});

t.test('each item under one guid is compared with the known posts, whichever comes first', async (t) => {
  const items = [item('a', { guid: '1' }), item('s', { guid: '1', link: 'https://s.example/' })];
  for (const order of [items, items.toReversed()])
    t.same(titlesIn(await merged(t, local('s') + rss(order.join('')))).sort(), ['a', 's']);
});

t.test('the entries that are read to tell namesakes apart grow with their number, not with its square', async (t) => {
  const readsFor = (count, keyOf, trust) => {
    let reads = 0;
    const entryOf = ({ n }) => {
      reads++;
      return { title: `T${n}`, links: [{ rel: 'alternate', href: `https://site.example/${n}` }], extensions: [] };
    };
    const matcher = new PostMatcher({ entryOf, traitsOf: (version) => traitsOf(entryOf(version)) });
    const versionsIn = (n) => [n + 1, n].map((each) => ({ n: each, ...keyOf(each) }));
    const found = upTo(count).flatMap((n) => matcher.identified(versionsIn(n), { trust }));
    t.equal(new Set(found.map(({ post }) => post)).size, count + 1);
    return reads;
  };
  for (const shape of [
    [(n) => ({ id: '1', origin: `urn:feed:${n}` }), 'atom'],
    [() => ({ id: 'urn:x', guid: 'g', origin: 'urn:feed' }), 'loose'],
  ])
    t.ok(readsFor(1000, ...shape) < 15 * readsFor(100, ...shape));
});

t.test('of many tombstones with one ref, each deletes in its own feed alone', async (t) => {
  const entries = upTo(40).map(
    (n) => `<entry><id>urn:e:x</id><title>${n}</title><updated>${day(n % 2 ? 5 : 1)}</updated>${source(n)}</entry>`,
  );
  const tombstones = upTo(38).map((n) => tombstone('x', day(3).replace('00Z', `${n + 10}Z`), source(n)));
  const records = await merged(t, feed('a', [...entries, ...tombstones].join('')), '--per-source');
  t.same(
    titlesIn(records)
      .map(Number)
      .sort((a, b) => a - b),
    upTo(40).filter((n) => n % 2 || n >= 38),
  );
  t.equal(refsIn(records).length, 19);
});

t.test('a long chain of undated snapshots keeps its order, and needs no deep stack', async (t) => {
  const input = upTo(1500).map((n) => rss([n + 1, n].map((each) => item(`T${each}`, { guid: `g${each}` })).join('')));
  const shop = workshop(t, { input: input.join('') });
  const output = await shop.ok('node --stack-size=120 "$(command -v atom-merge)" -q input');
  t.same(
    titlesIn(await read(output)),
    upTo(1501)
      .reverse()
      .map((n) => `T${n}`),
  );
});
