import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
import { attempt } from '../support/library.js';
import { workshop } from '../support/shell.js';

t.test('a repair that loses and guesses nothing is told only with --verbose', async (t) => {
  const extra = '<published>2026-01-01 10:00 GMT</published><summary type="html">a<br>b</summary><dc:x/>';
  const xml = `\n<?xml version="1.0"?>${feed('a', entry('x', day(1), { title: 'a&nbsp;b & c', extra }))}`;
  const shop = workshop(t, { 'f.xml': xml, 'lossy.xml': xml.replace('a&', '\b&') });
  t.equal((await shop.sh('atom-merge f.xml')).err, '');
  t.equal((await shop.sh('atom-merge --verbose f.xml')).err.match(/^atom-merge: f\.xml:2:\d+: warning/gm).length, 7);
  t.equal((await attempt(xml)).warnings.length, 7, 'the library tells all');
  t.equal((await shop.sh('atom-merge --strict f.xml')).status, 1);
  t.match(
    (await shop.sh('atom-merge lossy.xml')).err,
    /^atom-merge: lossy\.xml:2:\d+: warning: [^\n]*U\+0008[^\n]*\n$/,
  );
});

t.test('a warning names its file, also when it comes after the reading; repeats are counted', async (t) => {
  const odd = feed('a', Array.from({ length: 9 }, (_, n) => entry(n, `soon ${n}`)).join(''));
  const shop = workshop(t, { 'odd.xml': odd, 'b.xml': feed('b') });
  for (const line of ['atom-merge odd.xml b.xml', 'atom-prune odd.xml', 'json2atom -k odd.xml']) {
    const lines = (await shop.sh(line)).err.trimEnd().split('\n');
    t.same(
      lines.filter((text) => !/^[\w-]+: odd\.xml:/.test(text)),
      [],
      line,
    );
    t.equal(lines.length, 7, line);
  }
  t.match((await shop.sh('json2atom --standalone odd.xml')).err, /odd\.xml: --standalone/);
});
