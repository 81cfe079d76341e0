import t from 'tap';
import { parse, sanitize } from '../../dist/lib/index.js';
import { day, entry, feed, item, rss, tombstone, XHTML } from '../support/feeds.js';
import { entriesIn, errorsIn, read, through, transformed } from '../support/library.js';
import { workshop } from '../support/shell.js';

const BAD = '&lt;b onclick="bad()">b&lt;/b>&lt;script>bad()&lt;/script>';

t.test('every text and address of every record is cleaned, once and for all', async (t) => {
  const texts = (...names) => names.map((name) => `<${name} type="html">${BAD}</${name}>`).join('');
  const links = '<link rel="via" href=" JavaScript:bad()"/><link rel="enclosure" href="data:text/html,bad()"/>';
  const atom = feed(
    'a',
    `${texts('subtitle', 'rights')}${links}<icon>javascript:bad()</icon>${tombstone('x', day(1), texts('at:comment'))}
     <entry><id>urn:e:1</id>${texts('title', 'summary', 'rights')}${links}<author><name>A</name><uri>javascript:bad()</uri></author>
       <source>${texts('title')}${links}</source><script xmlns="${XHTML}">bad()</script>
       <content type="xhtml"><h:div xmlns:h="${XHTML}" onclick="bad()"><h:script/><h:p>kept<h:br/></h:p><h:script>bad()</h:script></h:div></content></entry>
     ${entry('2', day(1), { extra: `<content type="text/html">${BAD}</content>` })}
     ${entry('3', day(1), { extra: '<content type="image/svg+xml"><svg xmlns="http://www.w3.org/2000/svg" onload="bad()"/></content>' })}
     ${entry('4', day(1), { extra: '<content src="javascript:bad()"/>' })}`,
  );
  const podcast = rss(
    item('x', {
      extra: `<description>${BAD}</description><description>${BAD}</description><itunes:summary>${BAD}</itunes:summary><itunes:image href="javascript:bad()"/><comments>javascript:bad()</comments><enclosure url="javascript:bad()" length="x"/>`,
    }),
  );
  const shop = workshop(t);
  for (const input of [atom, podcast]) {
    for (const to of ['atom', 'rss', 'jsonfeed', 'json']) {
      const clean = await shop.ok(`atom-sanitize --to ${to}`, { input });
      t.notMatch(clean, 'bad()', to);
      t.equal(await shop.ok(`atom-sanitize --to ${to}`, { input: clean }), clean, `${to} again`);
    }
  }
  const clean = await shop.ok('atom-sanitize', { input: atom });
  t.same([entriesIn(await read(clean))[0].content.value, await errorsIn(clean)], ['<p>kept<br/></p>', []]);
});

t.test('plain text is left alone', async (t) => {
  const input = rss(
    item('JavaScript: &lt;script>', {
      extra:
        '<itunes:subtitle>JavaScript: a &lt; b, Vec&lt;T></itunes:subtitle><itunes:title>&lt;b>x&lt;/b></itunes:title>',
    }),
  );
  t.same(await transformed(input, sanitize()), await read(input));
});

t.test("the base is the document's, else the entry's address, else the user's, else the feed's", async (t) => {
  const body = (attribute = '') => `<summary type="html" ${attribute}>&lt;img src="p"></summary>`;
  const input = feed(
    'a',
    `<link rel="self" href="https://feed.example/"/>${entry('1', day(1), { extra: body('xml:base="https://own.example/"') })}${entry('2', day(1), { extra: body() })}<entry>${body()}</entry>`,
  );
  const hosts = (records) => entriesIn(records).map(({ summary }) => /\/\/(\w+)/.exec(summary.value)[1]);
  const shop = workshop(t);
  t.same(hosts(await read(await shop.ok('atom-sanitize', { input }))), ['own', 'example', 'feed']);
  t.same(hosts(await read(await shop.ok('atom-sanitize --base https://own.example/', { input }))), [
    'own',
    'example',
    'own',
  ]);
  const base = 'https://user.example/';
  t.same(hosts(await through([input], parse({ base }), sanitize({ base }))), ['own', 'example', 'user']);
});

t.test('an id that is made from the text stays what it was', async (t) => {
  const input = rss(`<item><description>${BAD}</description></item>`);
  const ids = async (line) => entriesIn(await read(await workshop(t).ok(line, { input }))).map(({ id }) => id);
  t.same(await ids('atom-sanitize'), await ids('json2atom'));
});
