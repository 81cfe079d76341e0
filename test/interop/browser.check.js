import t from 'tap';
import { day, entry, feed } from '../support/feeds.js';
import { HOSTILE, RUN } from '../support/hostile.js';
import { workshop } from '../support/shell.js';
import { post, postsOn } from '../support/site.js';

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

/** Opens a site from disk in a frame of that width, clicks each selector in turn, and reports on every page. */
async function browsed(width, clicks, flags = '') {
  const script = `const frame = document.querySelector('iframe'), clicks = ${JSON.stringify(clicks)}, seen = [];
    frame.onload = () => {
      const page = frame.contentDocument, { scrollWidth, clientWidth } = page.documentElement;
      const first = page.querySelector('a');
      seen.push({ title: page.title, fits: scrollWidth <= clientWidth, skipsTo: page.querySelector(first.hash).tagName,
        background: frame.contentWindow.getComputedStyle(page.body).backgroundColor });
      document.body.dataset.seen = encodeURIComponent(JSON.stringify(seen));
      if (clicks.length > 0) page.querySelector(clicks.shift()).click();
    };
    frame.src = 'public/index.html';`;
  shop.write('frame.html', `<body><iframe width="${width}" height="700"></iframe><script>${script}</script>`);
  const dom = await shop.ok(`${CHROMIUM} --allow-file-access-from-files ${flags} "file://$PWD/frame.html"`);
  return JSON.parse(decodeURIComponent(/data-seen="(.*?)"/.exec(dom)[1]));
}

t.test('a site is browsed from disk: on a phone and a desktop, in light and dark', async (t) => {
  const wide = `<summary type="html">&lt;pre>${'wide '.repeat(80)}&lt;/pre></summary>`;
  shop.write(
    'posts',
    feed('a', postsOn('p', 70, () => 5) + post('old', -5) + entry('x'.repeat(200), day(6), { extra: wide })),
  );
  await shop.ok('atom-site --dir public --title Safe posts -', { input });
  const clicks = [
    'nav a[href*=months]',
    '.months a[aria-label="January 2026"]',
    'a[rel=next]',
    '.from',
    'nav a[href*=sources]',
    'h1 a',
  ];
  const titles = [
    'Safe',
    'Archive · Safe',
    'January 2026 · Safe',
    'January 2026 · Safe',
    'Feed a · Safe',
    'Feeds · Safe',
    'Safe',
  ];
  const pages = (background) => titles.map((title) => ({ title, fits: true, skipsTo: 'MAIN', background }));
  t.same(await browsed(1200, clicks), pages('rgb(246, 244, 239)'));
  t.same(await browsed(320, clicks, '--blink-settings=preferredColorScheme=0'), pages('rgb(21, 23, 26)'));
});

/** What `measure` gives of a page that is 360 px wide. It runs in the browser. */
async function onPhone(page, measure) {
  shop.write('framed.html', page);
  const script = `onload = () => { document.title = encodeURIComponent(JSON.stringify((${measure})(frames[0].document))); }`;
  shop.write('frame.html', `<title></title><iframe width="360" src="framed.html"></iframe><script>${script}</script>`);
  const dom = await shop.ok(`${CHROMIUM} --allow-file-access-from-files "file://$PWD/frame.html"`);
  return JSON.parse(decodeURIComponent(/<title>(.*?)<\/title>/.exec(dom)[1]));
}

const writtenAs = (format, bodies) =>
  shop.ok(`json2atom --title Safe | atom-format --to ${format}`, {
    input: JSON.stringify(
      bodies.map((value, id) => ({ id: `urn:${id}`, title: 'T', content: { type: 'html', value } })),
    ),
  });

t.test('on a phone, no number of a list is cut off, and deep lists leave room for their text', async (t) => {
  const page = await writtenAs('html', [
    `<ol>${'<li>a'.repeat(99)}</ol>`,
    `<ol>${'<li>a'.repeat(1000)}</ol>`,
    '<ol start="99998"><li>مرحبا</ol>',
    `<ol type="I">${'<li>a'.repeat(88)}</ol>`,
    '<ol><li>a'.repeat(4),
  ]);
  const lists = await onPhone(page, (document) =>
    Array.from(document.querySelectorAll('.body ol'), (list) => {
      const { font, paddingInlineStart, listStylePosition } = document.defaultView.getComputedStyle(list);
      const pen = Object.assign(document.createElement('canvas').getContext('2d'), { font });
      const widest = list.type === 'I' ? 'LXXXVIII' : list.start + list.children.length - 1;
      const isWhole =
        listStylePosition === 'inside' || pen.measureText(`${widest}. `).width <= parseFloat(paddingInlineStart);
      return isWhole && list.firstElementChild.clientWidth >= 180;
    }),
  );
  t.same(lists, Array(8).fill(true));
});

t.test('on a phone, a page and a mail fit, and code in a right-to-left post runs left to right', async (t) => {
  const bodies = [
    `<p>שלום עולם https://a.example/${'x'.repeat(200)}</p><pre>def main():</pre><table><td>${'y'.repeat(200)}</table>`,
  ];
  const htmlPart = `python3 -c "import email, email.policy, sys; print(email.message_from_binary_file(sys.stdin.buffer, policy=email.policy.default).get_body().get_content())"`;
  for (const page of [await writtenAs('html', bodies), await writtenAs(`mail | ${htmlPart}`, bodies)]) {
    const seen = await onPhone(page, (document) => {
      const { scrollWidth, clientWidth } = document.documentElement;
      const { direction } = document.defaultView.getComputedStyle(document.querySelector('pre'));
      return [scrollWidth <= clientWidth, direction, document.querySelector('[name=viewport]') !== null];
    });
    t.same(seen, [true, 'ltr', true]);
  }
});
