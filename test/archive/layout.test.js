import t from 'tap';
import { cutIntoItems, itemEndIn, outlineIn } from '../../dist/lib/archive/layout.js';
import { day, entry, feed, source, tombstone, XHTML } from '../support/feeds.js';
import { read, write } from '../support/library.js';

t.test('an end tag that only begins like that of the entry or its content ends nothing', async (t) => {
  const markup = '<em>\n  </em>\n    <source><id>urn:feed:wrong</id></source>';
  const extra = `<contributor><name>C</name></contributor><content type="xhtml"><div xmlns="${XHTML}">${markup}</div></content>`;
  const xml = await write(
    await read(feed('a', entry('x', day(1), { extra }) + entry('y', day(1), { extra: source('s') }))),
  );
  const [first, second] = [xml.indexOf('  <entry'), xml.lastIndexOf('  <entry')];
  t.equal(itemEndIn(xml, first), second);
  t.equal(outlineIn(xml.slice(first, second)).source, undefined);
  t.same(outlineIn(xml.slice(second)).source, { id: 'urn:feed:s' });
});

t.test('a document is cut into its head, its items and the rest, and no character is lost', async (t) => {
  const written = async (body) => write(await read(feed('é', body)));
  const whole = await written(tombstone('z', day(1)) + entry('é') + entry('y'));
  for (const [xml, count] of [
    [whole, 5],
    [await written(''), 2],
    [whole.slice(0, -30), 4],
    ['', 1],
  ]) {
    const pieces = cutIntoItems(xml);
    t.same([pieces.length, pieces.join('')], [count, xml]);
  }
});
