import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { SAXParser } from 'sax';
import t from 'tap';
import { applyTombstones, merge } from '../../dist/lib/index.js';
import { allowedText, anyText, events, feedOfEvents, feedRecords, holds } from '../support/arbitraries.js';
import { day } from '../support/feeds.js';
import { entriesIn, errorsIn, outcome, read, through, transformed, write } from '../support/library.js';

const now = day(20);
const merged = async (...inputs) => write(await transformed(inputs.join(''), merge({ now })));

async function assertWellFormed(xml) {
  new SAXParser(true, { xmlns: true, strictEntities: true }).write(xml).close();
  await read(xml, { strict: true });
}

t.test('records survive a round trip', (t) =>
  holds(
    t,
    fc.asyncProperty(feedRecords(allowedText), async (input) => {
      const records = await read(await write(input), { strict: true });
      for (const [index, { rights, categories = [] }] of input.entries()) {
        assert.equal(records[index].rights?.value, rights?.value);
        assert.deepEqual(records[index].categories ?? [], categories);
      }
      assert.deepEqual(await read(await write(records)), records);
      assert.equal(
        await write(await read(await write(records, { to: 'json' })), { to: 'json' }),
        records.map((r) => `${JSON.stringify(r)}\n`).join(''),
      );
    }),
  ),
);

t.test('whatever strings a record holds, the XML is well formed', (t) =>
  holds(
    t,
    fc.asyncProperty(feedRecords(anyText), async (records) => assertWellFormed(await write(records))),
  ),
);

t.test('what is written from valid input is valid', (t) =>
  holds(
    t,
    fc.asyncProperty(feedRecords(allowedText), feedRecords(allowedText), async (first, second) => {
      const [a, b] = [await write(first), await write(second)];
      for (const xml of [a, await merged(a, b), await write(await transformed(a, applyTombstones()))])
        assert.deepEqual(await errorsIn(xml), []);
    }),
  ),
);

const SAMPLES = ['feed.atom', 'weather.rss'].map((name) =>
  readFileSync(new URL(`../../examples/${name}`, import.meta.url)),
);
SAMPLES.push(Buffer.from(await write(await read(SAMPLES[0]), { to: 'json' })), Buffer.concat(SAMPLES));
const SCRAPS = [
  '',
  '<',
  '>',
  '&',
  '"',
  '</',
  '<b>',
  '</p>',
  '<entry>',
  '</feed>',
  '<![CDATA[',
  ']]>',
  '<!--',
  '<?',
  '\r\n',
  '\0',
  '\xE9',
  '&#x',
  ':',
  '{',
  '}',
  '\\',
];

const mutants = fc
  .tuple(
    fc.constantFrom(...SAMPLES),
    fc.array(fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom(...SCRAPS)), { maxLength: 3 }),
  )
  .map(([sample, edits]) =>
    edits.reduce((bytes, [place, removed, scrap]) => {
      const at = place % bytes.length;
      return Buffer.concat([bytes.subarray(0, at), Buffer.from(scrap, 'latin1'), bytes.subarray(at + removed)]);
    }, sample),
  );

t.test('damaged input gives a typed error, or records that can be written', (t) =>
  holds(
    t,
    fc.asyncProperty(mutants, async (bytes) => {
      const { records } = await outcome([bytes]);
      if (records) await assertWellFormed(await write(await through(records, merge({ now }))));
    }),
    2000,
  ),
);

/** The reason and column of a JSON syntax error are V8's, and on Node 24 have differed between two reads of one input. */
function comparable(result) {
  return result.error?.message.startsWith('not valid JSON') ? { code: result.error.code } : result;
}

t.test('where the input is cut into chunks changes nothing', (t) =>
  holds(
    t,
    fc.asyncProperty(mutants, fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), async (bytes, sizes) => {
      const chunks = [];
      for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
        chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
      assert.deepEqual(comparable(await outcome(chunks)), comparable(await outcome([bytes])));
    }),
    1000,
  ),
);

t.test('merging is idempotent', (t) =>
  holds(
    t,
    fc.asyncProperty(
      fc.array(fc.tuple(fc.constantFrom('x', 'y'), events(fc.constantFrom(undefined, 'x', 'z'))), {
        minLength: 1,
        maxLength: 3,
      }),
      async (feeds) => {
        const once = await merged(...feeds.map(([name, list]) => feedOfEvents(name, list)));
        assert.equal(await merged(once), once);
      },
    ),
    400,
  ),
);

t.test('merging in parts gives the ids and dates of merging at once', (t) => {
  const part = fc.array(fc.tuple(fc.constantFrom('x', 'y', 'z'), events()), { minLength: 1, maxLength: 3 });
  const outline = async (xml) => (await read(xml)).slice(1).map(({ id, ref, timestamp }) => [id, ref, timestamp]);
  return holds(
    t,
    fc.asyncProperty(part, part, async (...parts) => {
      const [first, second] = parts.map((feeds) => feeds.map(([name, list]) => feedOfEvents(name, list, name)));
      assert.deepEqual(
        await outline(await merged(await merged(...first), await merged(...second))),
        await outline(await merged(...first, ...second)),
      );
    }),
    300,
  );
});

t.test('applyTombstones agrees with a naive model of RFC 6721 section 3', (t) =>
  holds(
    t,
    fc.asyncProperty(events(), async (list) => {
      const tombstones = list.filter((event) => event.isTombstone);
      const entries = list.filter((event) => !event.isTombstone);
      const kept = entries.filter((entry) => !tombstones.some(({ name, on }) => name === entry.name && on >= entry.on));
      const standing = tombstones.filter(
        (tombstone) => !list.some(({ name, on }) => name === tombstone.name && on > tombstone.on),
      );
      const label = ({ name, on }) => `urn:e:${name} ${day(on)}`;

      const [, ...records] = await transformed(feedOfEvents('x', list), applyTombstones());
      const ahead = records.slice(0, records.length - kept.length);
      assert.deepEqual(
        entriesIn(records).map(({ id, updated }) => `${id} ${updated}`),
        kept.map(label),
      );
      assert.deepEqual(ahead.map(({ ref, when }) => `${ref} ${when}`).sort(), [...new Set(standing.map(label))].sort());
    }),
    500,
  ),
);
