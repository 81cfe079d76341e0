import { chmodSync, existsSync, statSync } from 'node:fs';
import t from 'tap';
import { day, posts } from '../support/feeds.js';
import { into, read, titlesIn } from '../support/library.js';
import { workshop } from '../support/shell.js';

const on = (number) => ({ env: { SOURCE_DATE_EPOCH: String(Date.parse(day(number)) / 1000) } });
const titlesOf = async (shop, file) =>
  existsSync(shop.path(file))
    ? titlesIn(await read(shop.read(file)))
        .sort()
        .join(' ')
    : undefined;
const modeOf = (shop, file) => statSync(shop.path(file)).mode & 0o777;
const ARCHIVE = await into(undefined, posts(3, 2, 1));

for (const [line, trash, file = ARCHIVE] of [
  ['atom-merge --limit 2 --into f other', '1 2'],
  ['atom-filter --title 3 --in-place f', '1 2', posts(3, 2, 1)],
  ['atom-filter --title 3 -o f f', '1 2', posts(3, 2, 1)],
  ['atom-format -o f --to html f', '1 2 3'],
  ['atom-merge -o f other', '1 2'],
  ['atom2json f | grep -vw p2 | json2atom -o f', '2', posts(3, 2, 1)],
  ['atom-merge -o f other', undefined, posts(3, 2, 1)],
  ['atom-merge --into f other', undefined],
  ['atom-source --in-place f', undefined],
  ['atom-filter --title 3 --deleted-to /dev/null --in-place f', undefined],
]) {
  t.test(`${line} keeps ${trash ?? 'nothing'}`, async (t) => {
    const shop = workshop(t, { f: file, other: posts(4, 3) });
    await shop.ok(line);
    t.equal(await titlesOf(shop, '.f.deleted'), trash);
    if (trash) t.equal(modeOf(shop, '.f.deleted'), 0o600);
  });
}

t.test('the hidden trash forgets, and is not read until it is due to', async (t) => {
  const shop = workshop(t, { f: ARCHIVE, same: posts(3) });
  await shop.ok('atom-prune --id p1 --in-place f', on(10));
  await shop.ok('atom-prune --id p2 --in-place f', on(50));
  await shop.ok(
    'cp -p .f.deleted kept; echo junk >.f.deleted; touch -r kept .f.deleted; atom-merge --into f same; mv kept .f.deleted',
    on(99),
  );
  await shop.ok('atom-merge --into f same', on(101));
  t.equal(await titlesOf(shop, '.f.deleted'), '2');
  await shop.ok('atom-prune --in-place f', on(141));
  t.equal(await titlesOf(shop, '.f.deleted'), undefined);
});

t.test('a named trash keeps everything, with no wider rights than the archive', async (t) => {
  const shop = workshop(t, { f: ARCHIVE });
  chmodSync(shop.path('f'), 0o640);
  await shop.ok('atom-prune --id p1 --deleted-to gone --in-place f', on(10));
  await shop.ok('atom-prune --id p2 --deleted-to gone --in-place f', on(500));
  t.same([await titlesOf(shop, 'gone'), modeOf(shop, 'gone'), shop.list()], ['1 2', 0o640, ['f', 'gone']]);
});
