import t from 'tap';
import { injectSource } from '../../dist/lib/index.js';
import { day, entry, feed, source } from '../support/feeds.js';
import { fits } from '../support/fits.js';
import { transformed } from '../support/library.js';

t.test('injectSource', async (t) => {
  const head =
    '<rights>R</rights><link rel="next" href="urn:n"/><link rel="self" href="urn:s"/><p:a xmlns:p="urn:feed-ns"/>';
  const french = entry('x', day(1), { extra: '<p:b xmlns:p="urn:entry-ns"/>' }).replace(
    '<entry',
    '<entry xml:lang="fr"',
  );
  const xml = feed('a', head + french + entry('y', day(1), { extra: source('s') }), { attributes: 'xml:lang="en"' });
  const [, own, other] = await transformed(xml, injectSource());
  fits(t, own, {
    rights: { value: 'R', lang: 'en' },
    source: { id: 'urn:feed:a', lang: 'en', extensions: [{ name: 'ns1:a' }] },
  });
  t.same(own.source.links, [{ href: 'urn:s', rel: 'self' }]);
  t.same(own.namespaces, { ns1: 'urn:feed-ns', p: 'urn:entry-ns' });
  t.same([other.source, other.authors], [{ id: 'urn:feed:s' }, [{ name: 'Desk a' }]]);
  t.same(
    (await transformed(xml, injectSource({ origin: 'urn:o' }))).map((record) => record.source?.id ?? record.id),
    ['urn:o', 'urn:o', 'urn:o'],
  );
});

t.test('an entry with no prefixes of its own binds those of its source, and no others', async (t) => {
  const head = '<p:a xmlns:p="urn:kept"/><link rel="next" href="urn:n" xmlns:q="urn:left" q:b="1"/>';
  const [, own] = await transformed(feed('a', head + entry('x')), injectSource());
  t.same([own.source.extensions[0].name, own.namespaces], ['p:a', { p: 'urn:kept' }]);
});

t.test('an entry and its source share one prefix for each namespace', async (t) => {
  const head = '<p:a xmlns:p="urn:shared"/><z:a xmlns:z="urn:head"/>';
  const using = (prefix) =>
    entry(prefix, day(1), { extra: `<${prefix}:b xmlns:${prefix}="urn:shared"/><c:c xmlns:c="urn:own"/>` });
  const [, same, other] = await transformed(feed('a', head + using('p') + using('q')), injectSource());
  t.same(Object.entries(same.namespaces).flat(), ['c', 'urn:own', 'p', 'urn:shared', 'z', 'urn:head']);
  t.same(
    [other.namespaces, other.source.extensions[0].name],
    [{ c: 'urn:own', q: 'urn:shared', z: 'urn:head' }, 'q:a'],
  );
});
