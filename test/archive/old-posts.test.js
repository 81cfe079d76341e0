import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { Collection } from '../../dist/lib/reconcile/collection.js';
import { holds } from '../support/arbitraries.js';
import { day, entry, feed, item, rss, source, tombstone, withoutComments } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

// These tests watch the decider, so the commands must run in this process.
delete process.env.ATOMPIPE_TEST_SPAWN;

const env = { SOURCE_DATE_EPOCH: String(Date.parse(day(60)) / 1000) };
const INTO = 'atom-merge --verbose --into FILE input';
const EACH = 'atom-each --batch --seen FILE input -- cat';

/**
 * Runs each step, an input or `[input, line]`, on a FILE that keeps its seal and on one that loses it. Gives how many stored
 * posts the last run has left undecided.
 */
async function bothWays(t, steps, usual = INTO) {
  const shop = workshop(t);
  const decisions = t.capture(Collection.prototype, 'decide', Collection.prototype.decide);
  const run = async (line, file) => {
    const { status, out, err } = await shop.sh(line.replace('FILE', file), { env });
    const result = { status, out, err: err.replaceAll(file, ''), file: withoutComments(shop.read(file)) };
    return { result, leftOut: decisions().at(-1).receiver.bystanders.size };
  };
  let fast;
  for (const [index, step] of steps.entries()) {
    const [input, line = usual] = [step].flat();
    shop.write('input', input);
    if (index > 0) shop.write('full', withoutComments(shop.read('full')));
    fast = await run(line, 'fast');
    assert.deepEqual(await run(line, 'full'), { result: fast.result, leftOut: 0 });
    assert.equal(fast.result.status, 0);
  }
  decisions.restore();
  return fast.leftOut;
}

/** Twenty posts, two for each day, the newest first. */
const NUMBERS = Array.from({ length: 20 }, (_, index) => 19 - index);
const dayOf = (number) => 10 + Math.floor(number / 2);
const entryOf = (number, { on = dayOf(number), ...rest } = {}) => entry(String(number), day(on), rest);
const itemOf = (number, { title = `Post ${number}`, ...rest } = {}) =>
  item(title, { guid: `p${number}`, link: `https://site.example/${number}`, on: dayOf(number), ...rest });
const TEXT = { extra: '<description>Text</description>' };
const atom = (...items) => feed('a', items.join(''));
const ATOM = atom(...NUMBERS.map((number) => entryOf(number)));
const RSS = rss(NUMBERS.map((number) => itemOf(number)).join(''));

t.test('the old posts of a feed that has news are not decided again', async (t) => {
  t.equal(await bothWays(t, [ATOM, atom(entryOf(20))]), 18);
  t.equal(await bothWays(t, [RSS, rss(itemOf(20))], EACH), 18);
});

t.test('an old post is decided, with all that are newer, if the run touches it', async (t) => {
  const renamed = rss(itemOf(4, { guid: 'new', ...TEXT }));
  const underBothSchemes = (items) => rss('') + rss(items).replace('https:', 'http:');
  const published = (number) => ({ extra: `<published>${day(dayOf(number))}</published>` });
  const dated = atom(...NUMBERS.map((number) => entryOf(number, published(number))));
  const headings = rss(NUMBERS.map((number) => itemOf(number, { guid: undefined })).join(''));
  const rows = {
    'by its id': [4, ATOM, atom(entryOf(4, { on: 30 }))],
    'by a tombstone': [4, ATOM, atom(tombstone('4', day(30)))],
    'by its date': [4, RSS, renamed],
    'by its alias': [4, RSS, renamed, rss(itemOf(4, { guid: 'new', on: 30 }))],
    'by its guid, at a new address': [4, ATOM + RSS, underBothSchemes(itemOf(4, { on: 30 }))],
    'by the day it was published': [4, dated, atom(entry('new', day(30), { title: '4', ...published(4) }))],
    'by a day of publication after its date': [
      4,
      ATOM.replace(entryOf(4), entryOf(4, published(40))),
      atom(entry('new', day(30), { title: '4', ...published(40) })),
    ],
    'as a new post stands beside it': [4, ATOM, atom(entry('new', day(dayOf(4)), published(40)) + entryOf(19))],
    'among the latest': [
      14,
      rss(NUMBERS.map((number) => itemOf(number, TEXT)).join('')),
      rss([16, 15, 14].map((number) => itemOf(number, { guid: `new${number}`, on: 30, ...TEXT })).join('')),
    ],
    'by its heading': [0, ATOM + headings, underBothSchemes(itemOf(4, { guid: undefined, on: 30 }))],
    'as a new post may be of any age': [0, RSS, rss(itemOf(20, { on: undefined }))],
  };
  for (const [name, [leftOut, ...steps]] of Object.entries(rows)) t.equal(await bothWays(t, steps), leftOut, name);
});

t.test('some runs decide on every post', async (t) => {
  const news = atom(entryOf(20));
  const planet = atom(...NUMBERS.map((number) => entryOf(number, { extra: number % 2 ? '' : source('z') })));
  const revisions = [atom(entryOf(0, { on: 11 })), `${INTO} --keep-revisions`];
  for (const flag of ['--infer-deletions', '--limit 30', '--sort none', '--per-source --since 2026-01-11'])
    t.equal(
      await bothWays(t, [
        [ATOM, `${INTO} --per-source`],
        [news, `${INTO} ${flag}`],
      ]),
      0,
      flag,
    );
  t.equal(await bothWays(t, [planet, news]), 0, "a planet's own feed");
  t.equal(await bothWays(t, [planet, feed('z')]), 0, "a member's feed in the archive of its planet");
  t.equal(await bothWays(t, [ATOM, revisions, news]), 0, 'revisions');
});

const number = fc.integer({ min: 0, max: 24 });
const often = (usual, ...others) => fc.constantFrom(...others.flatMap(() => [usual, usual, usual]), ...others);
const entries = fc
  .tuple(number, often('', 'new', 'gone'), often(0, 20, -3), often(0, 2), often('', 'z'))
  .map(([number, fate, shift, age, origin]) => {
    if (fate === 'gone') return tombstone(String(number), day(dayOf(number) + shift));
    const extra = `<published>${day(dayOf(number) - age)}</published>${origin && source(origin)}`;
    return entry(fate + number, day(dayOf(number) + shift), { title: String(number), extra });
  });
const items = fc
  .tuple(number, often('p', 'q', 'https://site.example/', ''), often(0, 20, -3, Number.NaN), often('', 'Edited'))
  .map(([number, prefix, shift, title]) =>
    itemOf(number, { guid: prefix && prefix + number, on: dayOf(number) + shift, title: title || undefined }),
  );
const few = (arbitrary) => fc.array(arbitrary, { minLength: 1, maxLength: 3 }).map((list) => list.join(''));
const atoms = fc.tuple(often('a', 'b'), few(entries)).map(([name, body]) => feed(name, body));
const rsses = fc
  .tuple(often('https:', 'http:'), few(items))
  .map(([scheme, body]) => rss(body).replace('https:', scheme));
const lines = fc.constantFrom(
  EACH,
  ...['', '', '--per-source', '--sort published', '--keep-revisions', '--exact-ids'].map((flag) => `${INTO} ${flag}`),
);
const historyOf = (first, snapshots) =>
  fc.array(snapshots, { minLength: 2, maxLength: 5 }).map((later) => [first, ...later]);

t.test('leaving old posts undecided gives what deciding them gives', async (t) => {
  const histories = fc.oneof(
    historyOf(ATOM, atoms),
    historyOf(RSS, rsses),
    historyOf(
      ATOM + RSS,
      fc.oneof(
        atoms,
        rsses,
        fc.tuple(atoms, rsses).map((both) => both.join('')),
      ),
    ),
  );
  let leftOut = 0;
  const property = fc.asyncProperty(histories, lines, async (steps, line) => {
    leftOut += await bothWays(t, steps, line);
  });
  await holds(t, property, Number(process.env.RUNS ?? 80));
  t.ok(leftOut > 0, `${leftOut} stored posts were left out`);
});
