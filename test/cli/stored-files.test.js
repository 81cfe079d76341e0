import { cpSync, readdirSync } from 'node:fs';
import t from 'tap';
import { entriesIn, read } from '../support/library.js';
import { NO_PROXIES, site } from '../support/server.js';
import { ROOT, workshop } from '../support/shell.js';

const FEEDS = 'diary.feed harbour.feed notices.feed radio.feed';
const NEW_POST = '<item><title>Sails</title><guid>4</guid><pubDate>11 Jan 2026 10:00:00 GMT</pubDate></item>';
const env = { ...NO_PROXIES, SOURCE_DATE_EPOCH: '1768176000' };

/** The feeds are among the files of version 2. */
function storedFiles(t, version) {
  const shop = workshop(t);
  for (const each of [2, version]) cpSync(`${ROOT}test/fixtures/version-${each}`, shop.cwd, { recursive: true });
  return Object.assign(shop, {
    ids: async (name) =>
      entriesIn(await read(shop.read(name), { strict: true }))
        .map(({ id }) => id)
        .sort(),
    publish: () => shop.write('radio.feed', shop.read('radio.feed').replace('<item>', `${NEW_POST}<item>`)),
    told: (seen, inputs) => shop.ok(`atom-each --seen ${seen} ${inputs} -- printenv ATOM_TITLE`, { env }),
  });
}

for (const version of [2, 3, 4]) {
  t.test(`version ${version}: an archive opens whole, and takes only what is new`, async (t) => {
    const shop = storedFiles(t, version);
    const stored = await shop.ids('archive');
    t.equal(stored.length, 16);
    await shop.ok(`atom-merge --infer-deletions --into archive ${FEEDS}`, { env });
    t.same(await shop.ids('archive'), stored);
    shop.publish();
    await shop.ok(`atom-merge --infer-deletions --into archive ${FEEDS}`, { env });
    const ids = await shop.ids('archive');
    t.same([ids.length, ids.filter((id) => stored.includes(id))], [17, stored]);
  });

  t.test(`version ${version}: a seen file tells only what is new`, async (t) => {
    const shop = storedFiles(t, version);
    t.equal(await shop.told('seen', FEEDS), '');
    shop.publish();
    t.same([await shop.told('seen', FEEDS), await shop.told('seen', FEEDS)], ['Sails\n', '']);
  });

  t.test(`version ${version}: a folder of copies keeps its names, state and ids`, async (t) => {
    const shop = storedFiles(t, version);
    const proxy = await site(t);
    const asked = [];
    for (const address of shop.read('list.txt').match(/^\S+/gm)) {
      proxy.routes[address] = (request, response) => {
        asked.push(request.headers['if-none-match']);
        response.end(shop.read(address.split('/').at(-1)));
      };
    }
    const [names, stored] = [readdirSync(shop.path('copies')), await shop.ids('archive-of-copies')];
    shop.publish();
    await shop.ok('atom-fetch --dir copies --list list.txt --remove-unlisted', {
      env: { ...env, http_proxy: proxy.origin },
    });
    t.same(asked.sort().join(' ').replaceAll('"', ''), FEEDS);
    t.same(readdirSync(shop.path('copies')), names);
    await shop.ok('atom-merge --per-source --infer-deletions --into archive-of-copies copies/*', { env });
    const ids = await shop.ids('archive-of-copies');
    t.same([ids.length, ids.filter((id) => stored.includes(id))], [17, stored]);
    t.equal(await shop.told('seen-of-copies', 'copies/*'), 'Sails\n');
  });
}

t.test('version 4: a hidden post stays hidden, until what was deleted is merged back', async (t) => {
  const shop = storedFiles(t, 4);
  await shop.ok(`atom-merge --into pruned ${FEEDS}`, { env });
  t.equal((await shop.ids('pruned')).length, 15);
  await shop.ok('atom-merge --into pruned deleted', { env });
  t.same(await shop.ids('pruned'), await shop.ids('archive'));
});

t.test('version 4: saved records give what their feed gives, with no warning', async (t) => {
  const shop = storedFiles(t, 4);
  t.same(await shop.sh('json2atom records', { env }), await shop.sh('json2atom radio.feed', { env }));
});

for (const version of [3, 4])
  t.test(`version ${version}: a site keeps its pages and the ids in its feed`, async (t) => {
    const shop = storedFiles(t, version);
    const files = () => readdirSync(shop.path('public'), { recursive: true }).sort();
    const [before, ids] = [files(), await shop.ids('public/feed.atom')];
    await shop.ok('atom-site --dir public archive-of-copies', { env });
    t.same([files(), await shop.ids('public/feed.atom')], [before, ids]);
  });
