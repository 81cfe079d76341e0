import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseFragment as parseHtml } from 'parse5';
import t from 'tap';
import { sanitizedHtml } from '../../dist/lib/html/sanitize.js';
import { parseFragment } from '../../dist/lib/xml/fragment.js';
import { holds } from '../support/arbitraries.js';
import { HOSTILE } from '../support/hostile.js';

const base = 'https://site.example/blog/1';

t.test('what articles use stays', async (t) => {
  for (const html of [
    '<table><tbody><tr><th scope="col" colspan="2">a &amp; b</th></tr></tbody></table>',
    '<pre>\n\n<code class="language-js">a &lt; b</code></pre>',
    '<figure><img src="https://x.example/a%20b.png?a=1&amp;b" alt="&quot;a&quot;"><figcaption>c</figcaption></figure>',
    '<video controls=""><source src="https://x.example/v" type="video/mp4"></video><a href="mailto:a@b.example">m</a>',
  ]) {
    t.equal(sanitizedHtml(html, { base }), html);
  }
});

t.test('addresses become absolute, frames links, and the rest gives way to its text', async (t) => {
  for (const [html, wanted] of [
    ['<a href="#n" id="x" class="y" target="_top">a</a>', `<a href="${base}#n">a</a>`],
    [
      '<img src="//c.example/a" srcset="a,1.png 1x,/b.png 2x, data:x">',
      '<img src="https://c.example/a" srcset="https://site.example/blog/a,1.png 1x, https://site.example/b.png 2x">',
    ],
    ['<video poster="../p" autoplay></video>', '<video poster="https://site.example/p" controls=""></video>'],
    ['<iframe src="/v" title="A film">x</iframe>', '<a href="https://site.example/v">A film</a>'],
    ['<center><font color=red>a</font><style>p{}</style><p>b', 'a<p>b</p>'],
    ['<img src="data:image/svg+xml,x"><a href="HTTP://X.example/">a</a>', '<img><a href="http://X.example/">a</a>'],
  ]) {
    t.equal(sanitizedHtml(html, { base }), wanted);
  }
});

function activeParts({ tagName, attrs = [], childNodes = [] }) {
  const isActive = ({ name, value }) =>
    /^(on|style|srcdoc|action)/.test(name) || (name !== 'title' && /^\s*(java\s*script|data):/i.test(value));
  const own = /^(script|svg|math|iframe|object|meta|base|form|input|style)$/.test(tagName) ? [tagName] : [];
  return [...own, ...attrs.filter(isActive), ...childNodes.flatMap(activeParts)];
}

t.test('any mixture comes out harmless, well formed as XHTML, and unchanged a second time', (t) => {
  const scraps = [
    '<table>',
    '<td>',
    '<a href=x>',
    '</a>',
    '<p>',
    '</p>',
    '<pre>',
    '\n',
    '<li>',
    '<b>',
    '"',
    '<',
    '&#13;',
    '<h1>',
    '<select>',
    '<frameset>',
    '<iframe src=y>',
    '</body>',
  ];
  const mixtures = fc.array(fc.constantFrom(...HOSTILE, ...scraps, ...scraps), { maxLength: 8 });
  return holds(
    t,
    fc.property(mixtures, (parts) => {
      const clean = sanitizedHtml(parts.join(''), { base });
      assert.deepEqual(activeParts(parseHtml(clean)), []);
      assert.equal(sanitizedHtml(clean, { base }), clean);
      parseFragment(sanitizedHtml(parts.join(''), { base, isXhtml: true }));
    }),
    400,
  );
});

t.test('past the limit of depth, only the text is kept', async (t) => {
  let told = 0;
  t.equal(
    sanitizedHtml(`${'<div>'.repeat(5000)}a &lt; b<script>x</script>`, { onTooComplex: () => told++ }),
    'a &lt; b',
  );
  t.equal(told, 1);
});
