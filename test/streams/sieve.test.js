import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { sieveFor } from '../../dist/lib/streams/filter/sieve.js';
import { holds } from '../support/arbitraries.js';
import { day, entry, feed, XHTML } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

const html = (text) => `<content type="html"><![CDATA[${text}]]></content>`;
const BODIES = [
  html('a zebra'),
  html('<b>Z</b>ebra'),
  html('ze<!-- c -->b<i>r</i>a'),
  html('&#122;ebra, &#x6B;oala and &fjlig;ord'),
  html('<a title="zebra">horse</a>'),
  `<summary type="xhtml"><div xmlns="${XHTML}">ze<em>bra</em> koala</div></summary>`,
  '<summary>\u212Aoala and hor\u017Fe</summary>',
  '<summary>zeb ra, zbra, Zürich &amp; a+b</summary>',
  '',
];
const PIECES = [
  'zebra',
  'koala',
  'fjord',
  'horse',
  'Zürich',
  'z',
  'e?',
  'e{0}',
  'bra',
  '|',
  '(x|zeb)',
  '[z]',
  '\\b',
  '\\+',
  '\\x7a',
  ' ',
  '.*',
  '(?!mule)',
];

t.test('a search of a sealed file finds what a search of its parsed entries finds', async (t) => {
  const shop = workshop(t, { input: feed('a', BODIES.map((extra, n) => entry(n, day(1), { extra })).join('')) });
  await shop.ok('atom-merge --into sealed input');
  t.match(shop.read('sealed'), /crc32/);
  shop.write('plain', shop.read('sealed').replace(/crc32 \w+/, 'crc32 00000000'));
  const patterns = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 3 }).map((some) => some.join(''));
  await holds(
    t,
    fc.asyncProperty(patterns, fc.constantFrom('', '-v'), async (pattern, flag) => {
      const search = (file) => shop.ok(`atom-filter ${flag} --grep '${pattern}' ${file}`);
      assert.equal(await search('sealed'), await search('plain'));
    }),
  );
});

t.test('an entry without the word is held back unread, but only where each match needs a word', async (t) => {
  t.same(['a zebra', 'a horse'].map(sieveFor([/zebras?|koala/i])), [true, false]);
  t.equal(sieveFor([/zebra|\d+/i]), undefined);
});
