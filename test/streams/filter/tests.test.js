import t from 'tap';
import { filter } from '../../../dist/lib/index.js';
import { day, entry, feed, source, tombstone } from '../../support/feeds.js';
import { fits } from '../../support/fits.js';
import { refsIn, titlesIn, transformed } from '../../support/library.js';

t.test('filter', async (t) => {
  const xml = feed(
    'a',
    entry('one', day(1), {
      extra: '<category term="t" label="Straße"/><summary type="html">&lt;b>big&lt;/b> news</summary>',
    }) +
      entry('two', day(2), { extra: '<author><name>Bo</name></author>' }) +
      entry('undated', '') +
      tombstone('gone', day(1)),
  );
  for (const [options, titles] of [
    [{ since: day(2) }, ['two']],
    [{ until: new Date(day(2)) }, ['one']],
    [{ since: day(2), invert: true }, ['one', 'undated']],
    [{ id: ['urn:e:two', 'urn:e:ONE'] }, ['two']],
    [{ category: ['STRASSE'] }, ['one']],
    [{ author: [/Desk/g] }, ['one', 'undated']],
    [{ grep: [/big news/] }, ['one']],
    [{ title: [/o/], author: [/Bo/] }, ['two']],
    [{ where: ['$.categories[?(@.term == "t")]'] }, ['one']],
    [{ where: ['@.summary.value.match(/@|big/)', '@.title == "two" && "a@b".length == 3'] }, ['one', 'two']],
    [{ notIn: new Set(['urn:e:one']), limit: 1 }, ['two']],
  ]) {
    const records = await transformed(xml, filter(options));
    t.same([titlesIn(records), refsIn(records)], [titles, ['urn:e:gone']], JSON.stringify(options));
  }
  for (const bad of ['@.title ==', 'title == "x"', '@.title = "x"', '$.a[', '$.title == "x"', '$.a[?(@.b ==)]', '']) {
    t.throws(() => filter({ where: [bad] }), { code: 'usage' }, bad);
  }
  const left = await transformed(
    feed('a', entry('old', day(1), { extra: source('s') }) + entry('future', day(9))),
    filter({ limit: 0, tombstone: true, now: day(5) }),
  );
  fits(t, left, [{}, { ref: 'urn:e:old', when: day(5), source: { id: 'urn:feed:s' } }, { when: day(9) }]);
});
