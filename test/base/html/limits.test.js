import t from 'tap';
import { day, entry, feed } from '../../support/feeds.js';
import { jsonLines, workshop } from '../../support/shell.js';

const holding = (html) =>
  feed('a', entry('Heavy', day(1), { extra: `<content type="html"><![CDATA[${html}]]></content>` }) + entry('Plain'));

t.test('a post past the limits becomes text, with a warning, and the run goes on', async (t) => {
  for (const html of [`${'<div>'.repeat(300)}<b>word</b>`, `${'<br>'.repeat(100_001)}<b>word</b>`]) {
    const shop = workshop(t, { in: holding(html) });
    t.match(await shop.sh('atom-site --dir public in'), { status: 0, err: /warning: the markup of "Heavy" is over/ });
    t.match(shop.read('public/index.html'), /Plain/);
    t.match(shop.read('public/index.html'), /<div class="body" dir="auto">word<\/div>/);
  }
});

t.test('text and addresses are found at any depth', async (t) => {
  const html = '<div>a&amp;<a href="x">b</a><script>no</script>'.repeat(600);
  const shop = workshop(t, { in: holding(html) });
  const [{ text }] = jsonLines(await shop.ok('atom-filter --grep "a&b a" in | atom2json --text --entries'));
  t.equal(text, Array(600).fill('a&b').join(' '));
  const { items } = JSON.parse(await shop.ok('atom-format --to jsonfeed --base https://b.example/ in'));
  t.equal(items[0].content_html, html.replaceAll('"x"', '"https://b.example/x"'));
});

t.test('code in a right-to-left post runs left to right, in a page and in mail', async (t) => {
  const shop = workshop(t, { in: holding('<p>שלום עולם <code>f()</code></p><pre>def main():</pre>') });
  for (const format of ['html', 'mail']) {
    const written = (await shop.ok(`atom-format --to ${format} in`)).replace(/=\r?\n/g, '').replaceAll('=3D', '=');
    t.match(written, /<code dir="ltr">f\(\).*<pre dir="ltr">def/s, format);
  }
});
