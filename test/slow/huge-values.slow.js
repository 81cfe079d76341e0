import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
import { firstEntry, write } from '../support/library.js';

const withExtra = (extra) => feed('a', entry('x', day(1), { extra }));
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');

t.test('very wide elements', async (t) => {
  const wide = `<w xmlns=""${times(100_000, (n) => ` xmlns:p${n}="urn:${n}" p${n}:a="1"`)}/>`;
  const record = await firstEntry(withExtra(wide + times(100_000, (n) => `<category term="${n}"/>`)));
  t.equal(Object.keys(record.namespaces).length, 100_000);
  t.equal(record.categories.length, 100_000);
  t.equal(Object.keys((await firstEntry(await write([record]))).extensions[0].attributes).length, 100_000);
});

t.test('a 30 MB attribute, text node and JSON line', async (t) => {
  const long = 'a'.repeat(30e6);
  t.ok((await firstEntry(withExtra(`<category term="${long}"/>`))).categories[0].term === long);
  t.ok((await firstEntry(withExtra(`<summary>${long}</summary>`))).summary.value === long);
  t.ok((await firstEntry(`{"kind":"entry","title":"${long}"}\n`)).title === long);
});
