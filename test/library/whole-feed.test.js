import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import t from 'tap';
import { readFeed, write, writeFeed } from '../../dist/lib/index.js';
import { ROOT, workshop } from '../support/shell.js';

const XML = `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:at="http://purl.org/atompub/tombstones/1.0">
<id>urn:f</id><title>Café</title><updated>2026-01-02T00:00:00Z</updated><author><name>Ada</name></author>
<at:deleted-entry ref="urn:0" when="2026-01-01T00:00:00Z"/>
<entry><id>urn:1</id><title>Sails</title><updated>2026-01-02T00:00:00Z</updated><content type="html">&lt;p>Up&lt;/p></content></entry>
<rights>Late</rights></feed>`;

t.test('readFeed gives the object of atom2json --document, and writeFeed takes it back', async (t) => {
  const shop = workshop(t, { f: XML });
  const feed = await readFeed(XML);
  t.strictSame(feed, JSON.parse(await shop.ok('atom2json --document f')));
  t.equal(await writeFeed(feed), await shop.ok('atom2json --document f | json2atom'));
  t.match(await writeFeed({ ...feed, title: 'New' }, { to: 'rss' }), /<channel>\s*<title>New</);
  t.match(await writeFeed({ title: 'No posts yet' }), /<feed.*No posts yet/s);
  t.match(await readFeed('<entry xmlns="http://www.w3.org/2005/Atom"><title>One</title></entry>'), {
    kind: 'feed',
    entries: [{ title: 'One' }],
  });
  await t.rejects(readFeed(XML + XML), { code: 'second-feed' });
  await t.rejects(writeFeed([feed]), { code: 'usage' });
});

t.test('write gives bytes to a Response, and strings to a loop', async (t) => {
  const feed = await readFeed(XML);
  t.equal(await new Response(write([feed])).text(), await writeFeed(feed));
  for await (const piece of write([feed])) t.type(piece, 'string');
  await t.rejects(new Response(write([{ kind: 'nothing' }])).text(), { code: 'bad-record' });
});

for (const [format, file] of [
  ['cjs', 'main.cjs'],
  ['esm', 'main.mjs'],
]) {
  t.test(`a program bundles as ${format}, and runs away from the package`, async (t) => {
    const shop = workshop(t, {});
    const contents = `import { readFeed, writeFeed, filter } from './dist/lib/index.js';
      readFeed(${JSON.stringify(XML)}).then((feed) => writeFeed(feed, { to: 'html' })).then(console.log);
      filter({ where: '@.title' });`;
    const js =
      format === 'esm'
        ? 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);'
        : '';
    buildSync({
      stdin: { contents, resolveDir: ROOT },
      bundle: true,
      platform: 'node',
      format,
      banner: { js },
      outfile: shop.path(file),
    });
    t.match(execFileSync(process.execPath, [join(shop.cwd, file)], { encoding: 'utf8' }), /<p>Up<\/p>/);
  });
}
