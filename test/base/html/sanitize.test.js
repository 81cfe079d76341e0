import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseFragment as parseHtml } from 'parse5';
import t from 'tap';
import { sanitizedHtml } from '../../../dist/lib/base/html/sanitize.js';
import { parseFragment } from '../../../dist/lib/base/xml/fragment.js';
import { holds } from '../../support/arbitraries.js';
import { HOSTILE } from '../../support/hostile.js';

const base = 'https://site.example/blog/1';
const options = { base, idPrefix: 'e1-' };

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
    ['<center><font color=red>a</font><style>p{}</style><p>b', '<div>a<p>b</p></div>'],
    ['<img src="data:image/svg+xml,x"><a href="HTTP://X.example/">a</a>', '<img><a href="http://X.example/">a</a>'],
  ]) {
    t.equal(sanitizedHtml(html, { base }), wanted);
  }
});

t.test('what the author meant outlasts the scripts, styles and classes that said it', async (t) => {
  const picture = '<img src="https://site.example/p.jpg">';
  const formula = '<math display="block"><mfrac><mi>a</mi><mn>2</mn></mfrac></math>';
  const link = (path) => `<a href="https://site.example/${path}">https://site.example/${path}</a>`;
  for (const [html, wanted] of [
    ['a<iframe src="/v"/>b<iframe src="/w"></iframe>c', `a${link('v')}b${link('w')}c`],
    ['a<script src="x"/>b<script>x()</script>c<style/>d<title />e', 'abcde'],
    ['<textarea>a <b></textarea>', '<pre>a &lt;b&gt;</pre>'],
    ['a<iframe data-src="/v">b', `a${link('v')}b`],
    ['a<script>cut(', 'a'],
    ['a<html><head><title>t</title></head><body>b</body></html>c', 'abc'],
    ['<nav>a</nav><form>b</form><td>c</td><td>d</td>', '<div>a</div><div>b</div><div>c</div><div>d</div>'],
    ['<li>a</li> <li>b</li>c', '<ul><li>a</li> <li>b</li></ul>c'],
    ['<p style="white-space: pre-wrap">a\n  <b>b\nc</b></p>', '<p>a<br>\xA0\xA0<b>b<br>c</b></p>'],
    ['<p style="white-space:pre-line">a\n  b</p><p style="white-space:nowrap">c\nd</p>', '<p>a<br>  b</p><p>c\nd</p>'],
    ['<span style="text-decoration: line-through">a</span>', '<span><s>a</s></span>'],
    [formula.replace('<mi>', '<mi href="javascript:x" onclick="x">'), formula],
    [`<span>${formula}<span class="katex-html">a2</span></span>`, `<span>${formula}</span>`],
    ['<span class="katex-html" aria-hidden="true">a2</span>', '<span>a2</span>'],
    ['<script type="math/tex">a^2</script>', '<code>a^2</code>'],
    ['<img src="/0.gif" srcset="/0.gif" data-lazy-src="/p.jpg" width="1" height="1" hidden>', picture],
    ['<img src="data:image/gif;base64,R0" data-src="/p.jpg"> <noscript><img src="/p.jpg"></noscript>', ` ${picture}`],
    ['<img src="/c" width="1" height="1"><img src="/c" style="width:0px"><p style="display: none">a</p>', ''],
    ['<img src="/p.jpg" width="600" height="1">', picture.replace('>', ' width="600" height="1">')],
    ['<img class="emoji" alt="👩‍🚒" src="/e.png"><img alt="🎉" src="/p.jpg">', `👩‍🚒<img alt="🎉" ${picture.slice(5)}`],
    [
      `<a href="#fn%3A1" id="r">1</a><p id="fn:1"><a href="${base}#r">back</a></p><p id="other">c</p>`,
      '<a href="#e1-fn:1" id="e1-r">1</a><p id="e1-fn:1"><a href="#e1-r">back</a></p><p>c</p>',
    ],
    ['<a href="#n">1</a><a name="n"></a>', '<a href="#e1-n">1</a><a id="e1-n"></a>'],
  ]) {
    t.equal(sanitizedHtml(html, options), wanted, html);
  }
});

function activeParts({ tagName, attrs = [], childNodes = [] }) {
  const isActive = ({ name, value }) =>
    /^(on|style|srcdoc|action|name|xlink)/.test(name) ||
    (name === 'id' && !value.startsWith('e1-')) ||
    (name !== 'title' && /^\s*(java\s*script|data):/i.test(value));
  const own = /^(script|svg|mglyph|annotation-xml|maction|iframe|object|meta|base|form|input|style)$/.test(tagName)
    ? [tagName]
    : [];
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
    ...[
      '<math>',
      '</math>',
      '<mtext>',
      '<mi>',
      '<noscript>',
      '<script/>',
      '<center>',
      '<span style="white-space:pre">',
    ],
    ...['<a href="#n">', '<p id=n>', '<font id=n>', '<img data-src=/p width=1>', '  '],
  ];
  const mixtures = fc.array(fc.constantFrom(...HOSTILE, ...scraps, ...scraps), { maxLength: 8 });
  return holds(
    t,
    fc.property(mixtures, (parts) => {
      const clean = sanitizedHtml(parts.join(''), options);
      assert.deepEqual(activeParts(parseHtml(clean)), []);
      assert.equal(sanitizedHtml(clean, options), clean);
      parseFragment(sanitizedHtml(parts.join(''), { ...options, isXhtml: true }));
    }),
    Number(process.env.RUNS ?? 600),
  );
});

t.test('a page loads pictures and recordings lazily, and text that names their tags stays text', async (t) => {
  const html = '<p><img alt="<img>" loading="eager"><img>&lt;video&gt;<audio></audio></p>';
  t.equal(
    sanitizedHtml(html, { isForPage: true }),
    '<p><img alt="&lt;img&gt;" loading="lazy"><img loading="lazy">&lt;video&gt;<audio controls="" preload="none"></audio></p>',
  );
  t.equal(sanitizedHtml('<img alt="a/">', { isForPage: true, isXhtml: true }), '<img alt="a/" loading="lazy"/>');
});

t.test('a page and a feed each get their own result, whichever is made first', async (t) => {
  const cases = [
    ['a\nb', 'a\nb', 'a<br>b'],
    ['c\nd', 'c\nd', 'c<br>d'],
    [' <p>a</p>', ' <p>a</p>', '<p>a</p>'],
    ['<p hidden>x</p>a\nb', 'a\nb', 'a<br>b'],
    ['<img alt="a">', '<img alt="a">', '<img alt="a" loading="lazy">'],
  ];
  for (const [html, forFeed, forPage] of cases) {
    const inTurn = (idPrefix, ...uses) => uses.map((isForPage) => sanitizedHtml(html, { idPrefix, isForPage }));
    t.same([...inTurn('a', false, true), ...inTurn('b', true, false)], [forFeed, forPage, forPage, forFeed]);
  }
});

t.test('past the limit of depth, only the text is kept', async (t) => {
  let told = 0;
  t.equal(
    sanitizedHtml(`${'<div>'.repeat(5000)}a &lt; b<script>x</script>`, { onTooComplex: () => told++ }),
    'a &lt; b',
  );
  t.equal(told, 1);
});
