import { readFileSync } from 'node:fs';
import t from 'tap';
import { feed } from '../support/feeds.js';
import { workshop } from '../support/shell.js';
import { filesIn, post } from '../support/site.js';

const builtIn = (name) => readFileSync(new URL(`../../templates/${name}.liquid`, import.meta.url), 'utf8');
const changed = (name, from, to) => ({ [`theme/${name}.liquid`]: builtIn(name).replace(from, to) });
const inMain = (text) => ({ 'theme/index.liquid': `{% layout 'site' %}{% block main %}${text}{% endblock %}` });
const BUILD = 'atom-site --dir public --templates theme a';

function themeShop(t, theme) {
  const shop = workshop(t, { a: feed('a', post('one', 1)) });
  const ready = shop.ok('mkdir theme && atom-site --dir public a').then(() => {
    for (const [path, text] of Object.entries(theme)) shop.write(path, text);
  });
  return ready.then(() => shop);
}

const MISTAKES = [
  [
    changed('entry', 'entry.body | raw', 'entry.bdy | raw'),
    /entry\.liquid:25:\d+: .*"entry\.bdy"; did you mean "body"/,
  ],
  [changed('entry', 'file.name', 'file.nmae'), /entry\.liquid:22:\d+: .*"file\.nmae"/],
  [changed('index', 'block main', 'block mian'), /index\.liquid:2:1: .*no block "mian"; did you mean "main"/],
  [changed('site', 'block main', 'block mian'), /site\.liquid:\d+:1: .*a block "mian"; did you mean "main"/],
  [changed('site', 'block main', 'block content'), /site\.liquid:.*no block "main"/],
  [inMain('{% for post in entires %}{% endfor %}'), /index\.liquid:1:\d+: .*"entires"; did you mean "entries"/],
  [inMain('{% assign all = entries | reverse %}{% for p in all %}{{ p.description }}{% endfor %}'), /"p\.description"/],
  [
    { ...inMain("{% render 'card', item: entries.first %}"), 'theme/card.liquid': '{{ item.titel }}' },
    /card\.liquid:1:4/,
  ],
  [inMain("{% if false %}{% render 'missing' %}{% endif %}"), /index\.liquid:1:\d+: .*missing/],
  [{ 'theme/index.liquid': "{% layout 'site' %}Hello" }, /only what stands in a block/],
];

t.test('a mistake in a theme is named with its place, and the old site stays', async (t) => {
  const shop = await themeShop(t, {});
  const before = filesIn(shop.path('public'));
  for (const [theme, message] of MISTAKES) {
    await shop.ok('rm -r theme && mkdir theme');
    for (const [path, text] of Object.entries(theme)) shop.write(path, text);
    t.match(await shop.sh(BUILD), { status: 1, err: message });
  }
  t.same(filesIn(shop.path('public')), before);
});

t.test("absent values, a theme's own names and a layout with no aside are no mistakes", async (t) => {
  const shop = await themeShop(t, {
    ...changed('site', '{%- block aside %}{% endblock %}', ''),
    ...inMain(`{{ vars.unset }}{{ entries[0].image }}{{ entries.first.rights.value }}{{ entries.size }}
      {% assign groups = entries | group_by: 'author' %}{% for month in groups %}{{ month.items[0].title }}{% endfor %}
      {% for e in entries offset: continue %}{{ forloop.index }}{{ e.attributes['x:y'] }}{% endfor %}
      {% render 'card' for entries as item %}{% capture text %}a{% endcapture %}{{ text }}`),
    'theme/card.liquid': '{{ item.title }}{{ forloop.last }}',
    'theme/planet.liquid': "{% render 'other' %}",
    'theme/other.liquid': 'for the single page',
  });
  t.match(await shop.sh(BUILD), { status: 0, err: /^$/ });
});

t.test('a template may use every value that it is given', async (t) => {
  const dump = (name) => `{% for pair in ${name} %}${name}.{{ pair[0] }} {% endfor %}`;
  const paths = ['site', 'page', 'entries[0]', 'entries[0].source', 'days[0]', 'months[0]', 'sources[0]'];
  const shop = await themeShop(t, { 'theme/index.liquid': paths.map(dump).join('') });
  await shop.ok(BUILD);
  shop.write('page.liquid', ['feed', 'entries[0]', 'sources[0]'].map(dump).join(''));
  const given = shop.read('public/index.html') + (await shop.ok('atom-format --to html --template page.liquid a'));
  t.match(given, /entries\[0\]\.body .* feed\.name /);
  shop.write('theme/index.liquid', given.replace(/\S+/g, '{{ $& }}'));
  t.match(await shop.sh(BUILD), { status: 0, err: /^$/ });
});

t.test('a template that nothing uses gets a warning, unless a part is chosen by a value', async (t) => {
  const shop = await themeShop(t, { 'theme/sites.liquid': 'x' });
  t.match(await shop.sh(BUILD), { status: 0, err: /sites\.liquid: warning: nothing uses .*did you mean site\.liquid/ });
  shop.write('theme/index.liquid', '{% render vars.part %}');
  t.match(await shop.sh(`${BUILD} --var part=sites`), { status: 0, err: /^$/ });
});

t.test("a single page may show a key of the user's own, and no misspelt one", async (t) => {
  const shop = workshop(t, { good: '{{ entries[0].stars }}', bad: '{{ entries[0].strs }}' });
  const input = '{"kind":"entry","title":"a","stars":5}';
  t.match(await shop.sh('atom-format --to html --template good', { input }), { status: 0, out: /^5$/ });
  t.match(await shop.sh('atom-format --to html --template bad', { input }), { status: 1, out: /^$/, err: /bad:1:4/ });
});
