import t from 'tap';
import { diff } from '../../dist/lib/index.js';
import { item, posts, rss } from '../support/feeds.js';
import { errorsIn, read, titlesIn, transformed } from '../support/library.js';
import { jsonLines, workshop } from '../support/shell.js';

const FILES = { old: posts(5, 4, 3, 2, 1), new: posts(6, 5, 3, 2).replace('<title>3<', '<title>3!<') };
const outline = (records) => records.map(({ kind, title, change }) => (change ? `${change} ${title}` : kind));
const CHANGES = ['feed', 'deleted-entry', 'new 6', 'edited 3!'];

t.test('new, edited and removed, against a snapshot or an archive', async (t) => {
  const shop = workshop(t, FILES);
  await shop.ok('atom-merge --into archive old');
  for (const old of ['old', 'archive'])
    t.same(outline(jsonLines(await shop.ok(`atom-diff --to json ${old} -`, { input: FILES.new }))), CHANGES);
  t.same(outline(jsonLines(await shop.ok('atom-diff --to json archive old'))), ['feed']);
  t.same(outline(jsonLines(await shop.ok('atom-diff --complete --to json old -', { input: posts(5, 4, 3, 2) }))), [
    'feed',
    'deleted-entry',
  ]);
  t.same(outline(await transformed(FILES.old + FILES.new, diff())), CHANGES);
  t.same(outline(await transformed(FILES.new, diff({ old: await read(FILES.old) }))), CHANGES);
  t.equal((await shop.sh('atom-diff old')).status, 2);
});

t.test('merging it applies it, infers nothing more, and leaves no trace of the diff', async (t) => {
  const shop = workshop(t, FILES);
  t.same(await errorsIn(await shop.ok('atom-diff old new')), []);
  for (const to of ['atom', 'json', 'rss']) {
    const merged = await shop.ok(`atom-diff --to ${to} old new | atom-merge --infer-deletions --to json old -`);
    t.same(titlesIn(jsonLines(merged)), ['6', '5', '3!', '2', '1'], to);
    t.notMatch(merged, /partial|change/);
  }
});

t.test('undated items with no guid do not count as changed', async (t) => {
  const shop = workshop(t, { f: rss(item('a') + item('b', { guid: '1' }) + item('c', { guid: '1' })) });
  await shop.ok('atom-merge --into archive f');
  for (const old of ['f', 'archive'])
    t.same(outline(jsonLines(await shop.ok(`atom-diff --to json ${old} f`))), ['feed']);
});
