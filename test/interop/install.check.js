import { readFileSync } from 'node:fs';
import t from 'tap';
import { keyFiles } from '../support/crypto.js';
import { NO_PROXIES, site } from '../support/server.js';
import { ROOT, workshop } from '../support/shell.js';

const { bin, version } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
const CONSUMER = `import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type AtomRecord, type Feed, filter, parse, read, serialize, validate, write } from 'atompipe';
import { sign } from 'atompipe/crypto';

const feed = '<feed xmlns="http://www.w3.org/2005/Atom"><entry><title type="html">a &amp;amp; b</title></entry></feed>';
for await (const record of Readable.from([feed]).pipe(parse()).pipe(filter({ where: ['@.title'] }))) {
  if (record.kind === 'entry') console.log(record.title?.toUpperCase());
  // @ts-expect-error: iterated records have their type
  record.nothing;
}
for await (const record of read(new Response(feed))) {
  // @ts-expect-error: and so have these
  record.nothing;
}
let xml = '';
for await (const piece of write([{ title: 'a', updated: new Date(0), summary: 's', authors: ['A'], links: ['urn:l'] }])) xml += piece;
const findings = await validate(await sign(xml, { key: readFileSync('own.key') }));
console.log(findings.filter(({ severity }) => severity === 'error').length);
async function* own(records: AsyncIterable<AtomRecord>): AsyncIterable<AtomRecord> {
  yield* records;
}
await pipeline(read(feed), filter({ title: 'A' }), own, serialize({ to: 'list' }), async (pieces) => {
  for await (const piece of pieces) console.log(String(piece).includes('a & b'));
});
export const format: Feed['format'] = 'rss-2.0';
// @ts-expect-error: the types are real
export const wrong = () => [filter({ limit: 'ten' })];
// @ts-expect-error: and name the formats
export const unknown = () => write([], { to: 'pdf' });
// @ts-expect-error: and the fields
export const misspelt = () => write([{ titel: 'a' }]);
`;

// The settings that `npm run` passes down would point these installs at the checkout.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_config_.*prefix$/.test(name))
    .map((name) => [name, undefined]),
);
const store = workshop(t);
await store.ok(
  `git clone -q "${ROOT}" clone && cd clone && npm ci && npm pack --pack-destination .. && git diff --exit-code`,
  { env },
);
const tarball = store.path(`atompipe-${version}.tgz`);

/** From git, npm first installs the dependencies to build with, and so checks their engines too. */
async function install(t, shop, what) {
  const isTarball = what.endsWith(tarball);
  const { status, err } = await shop.sh(
    `npm install --loglevel=warn ${isTarball ? '--engine-strict' : '--allow-git=all'} ${what}`,
    {
      env,
    },
  );
  t.equal(status, 0, err);
  // A newer npm remarks on the prepare script, which a tarball does not need.
  if (isTarball) t.notMatch(err, /warn (?!install-scripts)/);
}

async function allRun(t, shop, folder, installed) {
  const web = await site(t, {
    '/': readFileSync(`${ROOT}examples/feed.atom`, 'utf8').replace('2026-03-04T08:00:00Z', '4 Mai 2026'),
  });
  const script = `set -e; PATH="$PWD/${folder}:$PATH"
    for tool in ${Object.keys(bin).join(' ')}; do
      test "$(command -v $tool)" = "$PWD/${folder}/$tool"
      ls ${installed}/dist/{man/man1/$tool.1,completions/{bash/$tool,zsh/_$tool,fish/$tool.fish}} > /dev/null
      MANPATH="$PWD/${installed}/dist/man:" man $tool | grep -c SYNOPSIS > /dev/null
    done
    atom-fetch --dir feeds ${web.url('/')}
    sed 1d feeds/* | iconv -t utf-16 | atom2json --text | atom-filter -w @.title | atom-source | atom-prune | atom-merge | atom-sanitize | json2atom |
      atom-crypto sign --key own.key | atom-crypto verify --cert own.pem | tee out.atom | atom-validate -q
    atom-format --to html out.atom | grep -c '<article'
    atom-format --to mail out.atom | grep -c ^Subject > /dev/null
    atompipe site --dir public out.atom && grep -c '<article' public/index.html && test -s public/style.css
    atom-diff out.atom out.atom | atom-each --seen seen - out.atom -- echo run
    grep -c 2026-05-04 feeds/* > /dev/null`;
  t.equal(await shop.ok(script, { env: NO_PROXIES }), '2\n2\nrun\nrun\n');
}

t.test('the package holds only what users need', async (t) => {
  const files = (await store.ok(`tar tzf ${tarball}`)).trim().split('\n');
  const wanted =
    /^package\/(node_modules\/(sax|jsonpath-plus|jsep|@jsep-plugin)\/|bin\/|docs\/|templates\/|CHANGELOG|dist\/(bin|man|completions|lib(?!\/(cli|manual)))\/|dist\/(records\.schema\.json|(months|templates)\.json|THIRD-PARTY-NOTICES)|README\.md|LICENSE|package\.json)/;
  t.same(
    files.filter((file) => !wanted.test(file)),
    [],
  );
  for (const name of ['records.schema.json', 'THIRD-PARTY-NOTICES.txt'])
    t.ok(files.includes(`package/dist/${name}`), name);
});

for (const [from, specifier] of [
  ['the tarball', tarball],
  ['git', `git+file://${store.path('clone')}`],
]) {
  t.test(`globally, from ${from}`, async (t) => {
    const shop = workshop(t, keyFiles('own'));
    await install(t, shop, `--global --prefix "$PWD/global" ${specifier}`);
    await allRun(t, shop, 'global/bin', 'global/lib/node_modules/atompipe');
  });

  t.test(`into a project, from ${from}`, async (t) => {
    const shop = workshop(t, { ...keyFiles('own'), 'package.json': '{"type":"module"}', 'use.ts': CONSUMER });
    await install(t, shop, specifier);
    t.equal(await shop.ok('npx --no-install atompipe merge --version', { env }), `atom-merge (atompipe) ${version}\n`);
    await allRun(t, shop, 'node_modules/.bin', 'node_modules/atompipe');
    t.equal(
      await shop.ok(`"${ROOT}node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts && node use.js`),
      'A & B\n0\ntrue\n',
    );
  });
}
