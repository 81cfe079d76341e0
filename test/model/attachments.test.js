import t from 'tap';
import { filter } from '../../dist/lib/index.js';
import { item, jsonFeed, rss } from '../support/feeds.js';
import { firstEntry, through, write } from '../support/library.js';
import { jsonLines, workshop } from '../support/shell.js';

const media = (xml) => xml.replace(/^<[\w:]+/, '$& xmlns:media="http://search.yahoo.com/mrss/"');
const at = (name) => name && `https://site.example/${name}`;

t.test('enclosure and image, from wherever feeds put them', async (t) => {
  for (const [extra, enclosure, image] of [
    ['<enclosure url="i.jpg" type="image/jpeg"/><enclosure url="a" type="audio/mpeg"/>', 'a', 'i.jpg'],
    ['<itunes:image href="i"/>', undefined, 'i'],
    [media('<media:group><media:content url="v" medium="video"/><media:thumbnail url="i"/></media:group>'), 'v', 'i'],
    [media('<media:content url="i" medium="image"/>'), undefined, 'i'],
    ['<description>&lt;img src="p" width="1">&lt;img alt="" src="i?a&amp;amp;b"></description>', undefined, 'i?a&b'],
    ['', undefined, undefined],
  ]) {
    const entry = await firstEntry(rss(item('x', { link: at('post'), extra })));
    t.same([entry.enclosure, entry.image], [at(enclosure), at(image)], extra);
  }
  t.equal((await firstEntry(jsonFeed([{ id: '1', image: at('i') }]))).image, at('i'));
});

t.test('--text', async (t) => {
  const input = rss(
    item('x', {
      extra:
        '<description>s</description><content:encoded>&lt;p>a &amp;amp; &lt;a href="u">b&lt;/a>&lt;p>c</content:encoded>',
    }) +
      item('y', { extra: '<description>s</description>' }) +
      item('z'),
  );
  const { out, err } = await workshop(t).sh('atom2json -e --text | atom-filter', { input });
  t.same([jsonLines(out).map(({ text }) => text), err], [['a & b\n\nc', 's', undefined], '']);
});

t.test("written by hand they are shorthand; in stored records, the user's own values stay", async (t) => {
  const shorthand = { enclosure: at('a'), image: at('i'), text: 'words' };
  const entry = await firstEntry(await write([shorthand]));
  t.same([entry.enclosure, entry.image, entry.content.value], Object.values(shorthand));
  const own = { enclosure: 'mine', image: { width: 1 }, text: 7 };
  const codes = [];
  const [kept] = await through(
    [{ kind: 'entry', authors: [], contributors: [], categories: [], links: [], extensions: [], ...own }],
    filter({ onWarning: ({ code }) => codes.push(code) }),
  );
  t.same(
    [kept.enclosure, kept.image, kept.text, codes],
    [...Object.values(own), ['unknown-key', 'unknown-key', 'enclosure-ignored']],
  );
});
