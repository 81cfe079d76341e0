import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { paragraphsOf } from '../../../dist/lib/base/html/paragraphs.js';
import { holds } from '../../support/arbitraries.js';
import { HOSTILE } from '../../support/hostile.js';

const base = 'https://site.example/';

t.test('text says what the page says', async (t) => {
  for (const [html, words, withAddresses = words] of [
    [
      '10<sup>6</sup> m<sup>n+1</sup>, the 1<sup>st</sup> H<sub>2</sub>O x<sub>i</sub>',
      '10^6 m^(n+1), the 1st H₂O x_i',
    ],
    ['So.<sup><a href="#n">1</a></sup><p id="n">Note</p>', 'So.[1]\n\nNote'],
    ['<del>Monday</del> <ins>Friday</ins> <q>sharp</q>', '[struck: Monday] [added: Friday] “sharp”'],
    ['<img src="/g" alt="Gull" title="Joke">', 'Gull (Joke)', `Gull (Joke) [${base}g]`],
    ['a<img src="/g" alt="Gull">', 'a', `a Gull [${base}g]`],
    ['<a href="/m">more</a> <a href="javascript:x">no</a>', 'more no', `more [${base}m] no`],
    ['<audio><source src="/a.mp3">No player</audio><video src="/v"/>b', `Audio: ${base}a.mp3\nVideo: ${base}v\nb`],
    ['<iframe src="/v" title="Film"></iframe>', `Film [${base}v]`],
    [
      '<math><mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><msup><mi>b</mi><mn>2</mn></msup></mfrac></math>',
      '(a+1)/(b^2)',
    ],
    ['a<br><br>&nbsp;<br><br><a href="#">b</a><pre>c\n\n\nd</pre>', 'a\n\nb\n\nc\n\n\nd'],
    ['<li>a<li>b', ' * a\n * b'],
    ['<table><tr><td>a b<td>c<tr><td>d<td>e</table>', 'a b | c\nd | e'],
    ['a<body>b</body>c<p hidden>d</p>', 'abc'],
    ['Notes.\n\n00:00  <b>Intro</b>\n05:10  Tides', 'Notes.\n\n00:00  Intro\n05:10  Tides'],
    ['\n    one sentence,\n    indented\n  ', 'one sentence, indented'],
    ['<ol type="i" start="10000"><li>a</ol><ol type="a" start="-3"><li>b</ol>', ' 10000. a\n\n -3. b'],
  ]) {
    t.same([paragraphsOf(html, base), paragraphsOf(html, base, 80)], [words, withAddresses], html);
  }
});

t.test('lines are wrapped by their width, inside their lists and quotations', async (t) => {
  for (const [html, wanted] of [
    ['<blockquote><ul><li>one two three four five</ul></blockquote>', '>  * one two three\n>    four five'],
    ['潮汐随月亮而变化潮汐。随月亮', '潮汐随月亮而变化潮\n汐。随月亮'],
    ['see https://a.example/潮汐随月亮而变化潮汐', 'see\nhttps://a.example/潮汐随月亮而变化潮汐'],
    ['<pre>  one two three four five six\nb</pre>', '  one two three four five six\nb'],
  ]) {
    t.equal(paragraphsOf(html, base, 20), wanted);
  }
});

t.test('no markup stops a run', async (t) => {
  const odd = [
    '<ol start=1e9 type=I>',
    '<ol start=x type=a>',
    '<li value=-1>',
    '<td colspan=99999>',
    '<table>',
    '<math><mroot>',
    '<pre>',
    '<sup>',
    'a',
  ];
  t.equal(paragraphsOf(`${'<ul><li>'.repeat(3000)}a`, base, 80), 'a');
  await holds(
    t,
    fc.property(fc.array(fc.constantFrom(...odd, ...odd, ...HOSTILE), { maxLength: 10 }), (parts) =>
      assert.match(paragraphsOf(`start${parts.join('')}`, base, 80), /^start/),
    ),
  );
});
