// scripts/bundle.js replaces parts of dependencies. These tests fail if an upgrade breaks what it assumes of them.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import * as sax from 'sax';
import t from 'tap';
import * as parserAlone from '../../node_modules/sax/dist/esm/parser.js';
import { day, entry, feed } from '../support/feeds.js';
import { ROOT, workshop } from '../support/shell.js';

const source = (path) => readFileSync(join(ROOT, 'node_modules', path), 'utf8');

t.test("sax's parser.js is the parser, and with strictEntities reads only XML's table", async (t) => {
  const [alone, whole] = [parserAlone, sax].map(({ SAXParser }) => Object.getOwnPropertyNames(SAXParser.prototype));
  t.same(alone, whole);
  t.match(source('sax/dist/esm/index.js'), /import \{[^}]*\bSAXParser\b[^}]*\} from '\.\/parser\.js'/);
  const table = new sax.SAXParser(true, { strictEntities: true }).ENTITIES;
  t.equal(Object.getPrototypeOf(table), sax.XML_ENTITIES);
  const uses = source('sax/dist/esm/parser.js')
    .replace(/^import .*|\/\/.*/gm, '')
    .match(/.*[^.\w]ENTITIES\b.*/g);
  t.same(
    uses.map((line) => line.trim()),
    ['ENTITIES;', 'this.ENTITIES = Object.create(this.opt.strictEntities ? XML_ENTITIES : ENTITIES);'],
  );
});

t.test('yargs needs of node:assert only two functions, and of cliui and string-width only help text', async (t) => {
  t.match(source('yargs/lib/platform-shims/esm.mjs'), /^import \{ ?notStrictEqual, strictEqual ?\} from 'assert'/m);
  const files = readdirSync(join(ROOT, 'node_modules/yargs/build/lib'), { recursive: true });
  const users = files.filter(
    (name) => name.endsWith('.js') && /\b(cliui|stringWidth)\b/.test(source(`yargs/build/lib/${name}`)),
  );
  t.same(users, ['usage.js']);
});

t.test("undici's agents are where the build takes them from", async (t) => {
  const index = source('undici/index.js');
  t.match(index, "const Agent = require('./lib/dispatcher/agent')");
  t.match(index, "const ProxyAgent = require('./lib/dispatcher/proxy-agent')");
  t.same(source('undici/lib/dispatcher/proxy-agent.js').match(/\.(connect|request|stream|pipeline|upgrade)\(/g), [
    '.connect(',
  ]);
});

t.test('only src/lazy.ts asks for node:module', async (t) => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  t.same(
    files.filter((name) => readFileSync(join(ROOT, 'src', name), 'utf8').includes("'node:module'")),
    ['lazy.ts'],
  );
});

t.test('a bundle does what the modules do, in each library that is loaded late', async (t) => {
  const extra = '<summary type="html">&lt;b>caf&eacute;&lt;/b> \xC4</summary>';
  const shop = workshop(t, {
    f: Buffer.from(feed('a', entry('x', day(1), { extra })), 'latin1'),
    entities: feed('a', entry('x', day(1), { title: '&eacute; &amp; &#233; &nothing;' })),
    page: '<!doctype html><link rel="alternate" type="application/atom+xml" href="/feed">',
  });
  for (const line of [
    `atom-filter -vn1 --to=json --grep tea -w '@.title == "x"' --encoding koi8-r --verbose f`,
    'atom-format --to html f',
    'atom-filter -z f',
    'atom-filter f --limit',
    'atom-filter --invert=3 f',
    'atom-filter --limt 3 f',
    'atom-sanitize f',
    'atom-format --to text f',
    'atom-format --to mail --from me@example.org f',
    'atom-validate entities',
    'atom2json --text entities',
    'atom2json page',
  ]) {
    const env = { SOURCE_DATE_EPOCH: '0' };
    t.same(await shop.sh(`command ${line}`, { env }), await shop.sh(line, { env }), line);
  }
});

t.test('the notices have the licence of every package that a bundle holds', async (t) => {
  const late = readdirSync(join(ROOT, 'dist/bin')).filter((name) => name.endsWith('.cjs') && !/atom/.test(name));
  const commands = readdirSync(join(ROOT, 'src/cli/commands')).map((name) => `./src/cli/commands/${name}`);
  const contents = [...commands, './src/cli/main.ts', ...late.map((name) => name.slice(0, -4))]
    .map((name) => `import('${name}');`)
    .join('');
  // What the build leaves out or replaces.
  const external = ['xml-crypto', '@xmldom/xmldom', 'cliui', 'string-width'];
  const { metafile } = await build({
    stdin: { contents, resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
    external,
  });
  const packages = new Set(
    Object.keys(metafile.inputs).flatMap(
      (path) => /(?<=^node_modules\/)(.*node_modules\/)?(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
    ),
  );
  const notices = readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  const licenceOf = (name) =>
    source(`${name}/${readdirSync(join(ROOT, 'node_modules', name)).find((file) => /^licen/i.test(file))}`).trim();
  t.ok(['sax', 'yargs', 'yargs-parser', 'entities', 'htmlparser2'].every((name) => packages.has(name)));
  t.same(
    [...packages].filter(
      (name) => !notices.includes(`\n${name.replace(/.*node_modules\//, '')} `) || !notices.includes(licenceOf(name)),
    ),
    [],
  );
});
