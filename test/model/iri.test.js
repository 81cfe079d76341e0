import t from 'tap';
import { resolveIri } from '../../dist/lib/model/iri.js';

t.test('references resolve as URL resolves them, where it rewrites nothing', async (t) => {
  const base = 'https://example.org/one/two/three?q';
  for (const reference of [
    'x',
    './x/',
    '/x',
    '//other.example/x',
    '?y',
    '#f',
    '',
    '.',
    '..',
    '../..',
    '../../../../x',
    'x/../y?a/../b',
  ]) {
    t.equal(resolveIri(reference, base), new URL(reference, base).href, reference);
  }
});

t.test('nothing is normalised', async (t) => {
  t.equal(resolveIri('HTTP://Example.org:80/a/../é', 'https://base.example/'), 'HTTP://Example.org:80/a/../é');
  t.equal(resolveIri('é', 'https://Bücher.example'), 'https://Bücher.example/é');
  t.equal(resolveIri('../../x', 'a/'), '../x');
  t.equal(resolveIri('x', undefined), 'x');
});
