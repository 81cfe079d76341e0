import { readFileSync } from 'node:fs';
import t from 'tap';
import { keyFiles } from '../support/crypto.js';
import { ROOT, workshop } from '../support/shell.js';

const { bin, version } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
const CONSUMER = `import { Readable } from 'node:stream';
import { type AtomRecord, filter, parse } from 'atompipe';

const feed = '<feed xmlns="http://www.w3.org/2005/Atom"><entry><title type="html">a &amp;amp; b</title></entry></feed>';
const records: AsyncIterable<AtomRecord> = Readable.from([feed]).pipe(parse()).pipe(filter({ where: ['@.title'] }));
for await (const record of records) if (record.kind === 'entry') console.log(record.title?.toUpperCase());
// @ts-expect-error: the types are real
export const wrong = () => filter({ limit: 'ten' });
`;

// The settings that `npm run` passes down would point these installs at the checkout.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_config_.*prefix$/.test(name))
    .map((name) => [name, undefined]),
);
const store = workshop(t);
await store.ok(`git clone -q "${ROOT}" clone && cd clone && npm ci && npm pack --pack-destination ..`, { env });
const tarball = store.path(`atompipe-${version}.tgz`);

async function allEightRun(t, shop, folder) {
  const script = `set -e; PATH="$PWD/${folder}:$PATH"
    for tool in ${Object.keys(bin).join(' ')}; do test "$(command -v $tool)" = "$PWD/${folder}/$tool"; done
    iconv -t utf-16 "${ROOT}examples/feed.atom" | atom2json | atom-filter -w @.title | atom-source | atom-prune | atom-merge | json2atom |
      atom-crypto sign --key own.key | atom-crypto verify --cert own.pem | tee out.atom | atom-validate -q
    grep -c '<entry' out.atom`;
  t.equal(await shop.ok(script), '2\n');
}

t.test('the package holds only what users need', async (t) => {
  const files = (await store.ok(`tar tzf ${tarball}`)).trim().split('\n');
  const wanted =
    /^package\/(bin\/|docs\/|dist\/(bin|man|completions|lib(?!\/(cli|manual)))\/|dist\/records\.schema\.json|README\.md|LICENSE|package\.json)/;
  t.same(
    files.filter((file) => !wanted.test(file)),
    [],
  );
  t.ok(files.includes('package/dist/records.schema.json'));
});

for (const [from, specifier] of [
  ['the tarball', tarball],
  ['git', `git+file://${store.path('clone')}`],
]) {
  t.test(`globally, from ${from}`, async (t) => {
    const shop = workshop(t, keyFiles('own'));
    await shop.ok(`npm install --global --prefix "$PWD/global" ${specifier}`, { env });
    await allEightRun(t, shop, 'global/bin');
  });

  t.test(`into a project, from ${from}`, async (t) => {
    const shop = workshop(t, { ...keyFiles('own'), 'package.json': '{"type":"module"}', 'use.ts': CONSUMER });
    await shop.ok(`npm install ${specifier}`, { env });
    await allEightRun(t, shop, 'node_modules/.bin');
    t.equal(
      await shop.ok(`"${ROOT}node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts && node use.js`),
      'A & B\n',
    );
  });
}
