import { readFileSync } from 'node:fs';
import t from 'tap';
import { item, rss } from '../support/feeds.js';
import { entriesIn, read } from '../support/library.js';
import { NO_PROXIES, site } from '../support/server.js';
import { ROOT, workshop } from '../support/shell.js';

const sections = readFileSync(`${ROOT}docs/planet.md`, 'utf8').split(/^## /m).slice(1);
const blocksIn = (text, language) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code).join('');

t.test('the commands of "Running a planet" run under sh, and do what it says', async (t) => {
  const web = await site(t);
  const serve = (member, ...posts) => {
    const items = posts.map(([title, on]) => item(title, { guid: title, link: web.url(`/${member}/${title}`), on }));
    web.routes[`/${member}/feed`] = rss(items.join('')).replace('https://site.example/', web.url(`/${member}/`));
  };
  serve('ada', ['oops', 3], ['tides', 1]);
  serve('bob', ['nets', 2]);
  serve('cy', ['c6', 6], ['c5', 5], ['c4', 4]);
  const shop = workshop(t, { 'planet/.keep': '' });
  const run = (script) =>
    shop.sh('cd planet && sh -eu -c "$SCRIPT"', {
      env: {
        ...NO_PROXIES,
        SCRIPT: script.replace(/https:..(ada|bob|cy).example/g, web.url('/$1')).replace('/bob.example/', '/bob.feed/'),
      },
    });
  const shown = async (folder = 'planet') =>
    entriesIn(await read(shop.read(`${folder}/public/feed.atom`)))
      .map(({ source, title }) => `${source.title}:${title}`)
      .sort()
      .join(' ');
  const CY = 'Cy:c4 Cy:c5 Cy:c6';
  const EXPECTED = {
    Start: 'Ada Lovelace:oops Ada Lovelace:tides Bob:nets',
    'Add a member': `Ada Lovelace:oops Ada Lovelace:tides Bob:nets ${CY}`,
    'Rename a member': `Ada:oops Ada:tides Bob:nets ${CY}`,
    'Remove a member': `Ada:oops Ada:tides ${CY}`,
    'Hide a post': `Ada:tides ${CY}`,
    Undo: `Ada:oops Ada:tides Bob:nets ${CY}`,
  };
  for (const section of sections) {
    const [heading] = section.split('\n');
    if (heading.startsWith('See why')) {
      serve('cy', ['c7', 7], ['c6', 6], ['c4', 4]);
      const [, line] = /^(?:\S+ ){5}(.*)/.exec(blocksIn(sections[0], 'crontab'));
      t.match(await shop.sh('sh -c "$LINE"', { env: { ...NO_PROXIES, LINE: line.replace('/usr/local/bin:', '') } }), {
        status: 0,
        out: /^$/,
        err: /^$/,
      });
    }
    const { status, err } = await run(blocksIn(section, 'sh'));
    t.match([status, err], [0, heading.startsWith('See why') ? /^atom-merge: Cy .*waiting "c5"/ : /^$/], heading);
    if (EXPECTED[heading]) t.equal(await shown(), EXPECTED[heading], heading);
    if (heading.startsWith('Rename')) t.notMatch(shop.read('planet/archive.atom'), 'Lovelace');
  }
  t.equal(await shown('moved'), await shown());
  t.equal(shop.read('moved/archive.atom'), shop.read('planet/archive.atom'));
});
