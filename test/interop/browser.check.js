import t from 'tap';
import { HOSTILE, RUN } from '../support/hostile.js';
import { workshop } from '../support/shell.js';

const CHROMIUM = [
  'chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking',
  '--disable-component-update --disable-sync --host-resolver-rules="MAP * ~NOTFOUND" --user-data-dir=profile',
  process.getuid() === 0 ? '--no-sandbox' : '',
  '--virtual-time-budget=3000 --dump-dom',
].join(' ');
/** Follows every link whose address is a script, as a reader might. */
const CLICKER = `<script>onload = () => { for (const a of document.links) if (a.protocol == 'javascript:') a.click(); document.body.id = 'clicked'; }</script>`;

const shop = workshop(t);
const records = HOSTILE.map((html, id) => ({
  id: `urn:e:${id}`,
  title: html,
  author: html,
  url: `javascript:${RUN}`,
  enclosure: `javascript:${RUN}//.mp3`,
  content: { type: 'html', value: html },
}));
const input = await shop.ok('json2atom --title Safe', { input: JSON.stringify(records) });

async function loaded(page) {
  shop.write('page.html', page);
  const dom = await shop.ok(`${CHROMIUM} "file://$PWD/page.html"`);
  return {
    title: /<title>(.*?)<\/title>/.exec(dom)[1],
    wasClicked: dom.includes('<body id="clicked"'),
    articles: dom.match(/<article/g)?.length,
  };
}

t.test('the check can fail: a handler and a script link both run in a page that is not cleaned', async (t) => {
  for (const html of [HOSTILE[1], HOSTILE[3].replace(RUN, `void(${RUN})`)])
    t.equal((await loaded(`<title>Safe</title>${CLICKER}${html}`)).title, 'ran');
});

t.test('nothing runs in the page, even without its Content-Security-Policy', async (t) => {
  const page = await shop.ok('atom-format --to html', { input });
  t.same(
    await loaded(page + CLICKER),
    { title: 'Safe', wasClicked: false, articles: HOSTILE.length },
    'the policy stops even our own script',
  );
  const unguarded = page.replace(/<meta http-equiv="Content-Security-Policy".*/, CLICKER);
  t.same(await loaded(unguarded), { title: 'Safe', wasClicked: true, articles: HOSTILE.length });
});

t.test("a formula is laid out as one, and each footnote leads to its own post's note", async (t) => {
  const value = '<math><mfrac><mn>1</mn><mn>2</mn></mfrac></math><a class="note" href="#n">1</a><p id="n">Note</p>';
  const posts = ['urn:a', 'urn:b'].map((id) => ({ id, title: id, content: { type: 'html', value } }));
  const page = await shop.ok('json2atom --title Safe | atom-format --to html', { input: JSON.stringify(posts) });
  const probe = `<script>onload = () => { document.title = [...document.querySelectorAll('article')].map((post) => {
    const [above, below] = [...post.querySelectorAll('mn')].map((part) => part.getBoundingClientRect().top);
    return above < below && post.contains(document.getElementById(post.querySelector('.body a').hash.slice(1)));
  }); }</script>`;
  t.equal((await loaded(page.replace(/<meta http-equiv="Content-Security-Policy".*/, probe))).title, 'true,true');
});
