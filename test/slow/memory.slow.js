import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
import { workshop } from '../support/shell.js';

t.test('what is kept of each feed does not hold its whole text in memory', async (t) => {
  const extra = `<summary>${'wörd € '.repeat(5000)}</summary>`;
  const names = Array.from({ length: 1500 }, (_, n) => `a-long-name-${n}`);
  const shop = workshop(t, Object.fromEntries(names.map((name) => [name, feed(name, entry(name, day(1), { extra }))])));
  for (const line of ['atom-merge --infer-deletions --into .archive', 'atom-each --mark-seen --seen .seen'])
    t.match(await shop.sh(`NODE_OPTIONS=--max-old-space-size=64 ${line} a-*`), { status: 0, err: /^$/ }, line);
});
