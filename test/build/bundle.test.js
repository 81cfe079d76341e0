import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
import { ROOT, workshop } from '../support/shell.js';

t.test('the executables find each library that is loaded late', async (t) => {
  const extra = '<summary type="html">&lt;b>caf&eacute;&lt;/b> \xC4</summary>';
  const shop = workshop(t, { f: Buffer.from(feed('a', entry('x', day(1), { extra })), 'latin1') });
  for (const [line, expected] of [
    [`atom-filter --to=json -w '@.title.match(/x/)' --encoding koi8-r f`, '</b> д'],
    ['atom-format --to html f', '<b>café</b> Ä'],
    ['atom-format --to text f', 'café Ä'],
    ['atom-format --to mail f', 'caf=C3=A9'],
  ])
    t.match(await shop.ok(line), expected, line);
});

t.test('the notices have the licences of the bundled packages', async (t) => {
  const notices = readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['sax', 'through2', 'readable-stream', 'yargs', 'cliui', 'undici', 'liquidjs', 'parse5'])
    t.match(notices, new RegExp(`^${name} [\\d.]+ \\(.*\\)\n\n[^]*?(Copyright|Licen[cs]e)`, 'm'), name);
});
