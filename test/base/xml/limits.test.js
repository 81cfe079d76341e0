import t from 'tap';
import { day, entry, feed } from '../../support/feeds.js';
import { attempt, read, write } from '../../support/library.js';

const withExtra = (extra) => feed('a', entry('x', day(1), { extra }));
const nested = (depth) => withExtra(`${'<x:a xmlns:x="urn:x">'.repeat(depth)}${'</x:a>'.repeat(depth)}`);
const codeOf = async (input, options) => (await attempt(input, options)).error?.code;
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');

t.test('nesting', async (t) => {
  const records = await read(nested(1022));
  const again = await read(await write(await read(await write(records, { to: 'json' }))));
  t.equal(JSON.stringify(again), JSON.stringify(records), '1,024 levels survive JSON and XML');
  t.equal(await codeOf(nested(1023)), 'nested-too-deep');
  t.equal(await codeOf('['.repeat(100_000)), 'nested-too-deep');
  t.equal(await codeOf(`${'{"a":'.repeat(1025)}1${'}'.repeat(1025)}\n`), 'nested-too-deep');
});

t.test('record size', async (t) => {
  const options = { maxRecordSize: 1000 };
  t.equal(
    await codeOf(
      feed(
        'a',
        times(50, (n) => entry(n)),
      ),
      options,
    ),
    undefined,
  );
  for (const input of [
    withExtra(`<summary>${'a'.repeat(1000)}</summary>`),
    withExtra(`<summary>& ${'a'.repeat(1000)}</summary>`),
    `${JSON.stringify({ kind: 'entry', title: 'a'.repeat(1000) })}\n`,
    `<!--${'a'.repeat(2000)}`,
  ]) {
    t.equal(await codeOf(input, options), 'record-too-large');
  }
});

t.test('entity expansion', async (t) => {
  const using = (declarations, text) => `<!DOCTYPE feed [${declarations}]>${withExtra(`<summary>${text}</summary>`)}`;
  const tower = times(12, (n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
  t.equal(await codeOf(using(`<!ENTITY e0 "ha">${tower}`, '&e12;')), 'entity-expansion');
  t.equal(await codeOf(using(`<!ENTITY e0 "">${tower}`, '&e12;')), undefined);
  t.equal(await codeOf(using('<!ENTITY a "&a;">', '&a;')), 'entity-expansion');
  t.equal(await codeOf(using(`<!ENTITY k "${'k'.repeat(1024)}">`, '&k;'.repeat(1024))), undefined);
  t.equal(await codeOf(using(`<!ENTITY k "${'k'.repeat(1024)}">`, '&k;'.repeat(1025))), 'entity-expansion');
});

t.test('__proto__ is just a name', async (t) => {
  const records = await read(withExtra('<__proto__:a xmlns:__proto__="urn:p" __proto__="1" constructor="2"/>'));
  t.equal(JSON.stringify(records[1].namespaces), '{"__proto__":"urn:p"}');
  t.equal(JSON.stringify(records[1].extensions[0].attributes), '{"__proto__":"1","constructor":"2"}');
  t.equal(JSON.stringify(await read(await write(records))), JSON.stringify(records));
});
