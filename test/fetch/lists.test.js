import t from 'tap';
import { createReporter } from '../../dist/lib/base/diagnostics.js';
import { readList } from '../../dist/lib/fetch/lists.js';

const A = 'https://a.example/feed';
const listed = async (text, file) =>
  (await readList(Buffer.from(text), createReporter(undefined, false), { file })).map(({ title, tags = [] }) => [
    title,
    ...tags,
  ]);

t.test("OPML's categories are tags, beside its folders", async (t) => {
  const opml = `<opml><body><outline text="Mine"><outline category="/News/World, /Boats,plain," xmlUrl="${A}"/></outline></body></opml>`;
  t.same(await listed(opml), [[undefined, 'Mine', 'News/World', 'Boats', 'plain']]);
});

t.test("newsboat's list has tags after the address", async (t) => {
  for (const [text, expected, file] of [
    [
      `${A} tech "~Mill \\"pond\\"" ! # no tag\r\n${A}2 News`,
      [
        ['Mill "pond"', 'tech'],
        [undefined, 'News'],
      ],
    ],
    [`${A} tech "boat building"`, [[undefined, 'tech', 'boat building']]],
    [`"query:Unread:unread = \\"yes\\""\nquery:x:age<1\n${A} Tech`, [[undefined, 'Tech']]],
    [`# mine\n${A} tech news`, [[undefined, 'tech', 'news']], '.newsboat/urls'],
  ])
    t.same(await listed(text, file), expected, text);
});

t.test('our own list has a name there', async (t) => {
  for (const name of ['tech news', 'The "Best" Blog', 'Ada "the Countess"', 'Notes ~ on boats'])
    t.same(await listed(`${A} ${name} # not ~this`, 'feeds.txt'), [[name]]);
});
