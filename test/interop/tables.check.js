import t from 'tap';
import { workshop } from '../support/shell.js';

const TITLES = ['Crème, "brûlée"', '日本語; שלום', '=1+1'];
const shop = workshop(t, { posts: TITLES.map((title) => JSON.stringify({ title, summary: 'a\nb' })).join('\n') });
await shop.ok('json2atom posts | atom-format --to csv --fields title,summary -o posts.csv');

t.test('sqlite imports the table', async (t) => {
  const rows = JSON.parse(await shop.ok("sqlite3 :memory: '.import --csv posts.csv t' '.mode json' 'select * from t'"));
  t.same(
    rows,
    [TITLES[0], TITLES[1], "'=1+1"].map((title) => ({ title, summary: 'a\nb' })),
  );
});

t.test('LibreOffice reads the table as text, and runs no formula', async (t) => {
  // With no dialog to show it in, LibreOffice does not look for a byte-order mark. 76 stands for UTF-8.
  await shop.ok('soffice --headless --infilter=CSV:44,34,76 --convert-to fods posts.csv', { env: { HOME: shop.cwd } });
  const sheet = shop.read('posts.fods');
  for (const text of ['>title<', 'Crème, &quot;brûlée&quot;', TITLES[1], '=1+1']) t.match(sheet, text);
  t.notMatch(sheet, 'table:formula');
});
