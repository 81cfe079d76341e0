import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import fc from 'fast-check';
import t from 'tap';
import { COMMANDS } from '../../../dist/lib/cli/manual/commands.js';
import { generatedFiles } from '../../../dist/lib/cli/manual/generated-files.js';
import { allowedText, feedRecords, holds } from '../../support/arbitraries.js';
import { keyFiles } from '../../support/crypto.js';
import { read, titlesIn, write } from '../../support/library.js';
import { site } from '../../support/server.js';
import { jsonLines, ROOT, workshop } from '../../support/shell.js';

const text = (path) => readFileSync(join(ROOT, path), 'utf8');
const manifest = JSON.parse(text('package.json'));

t.test('each command has an executable, help, a version and a man page', async (t) => {
  const shop = workshop(t);
  for (const { name, flags } of COMMANDS) {
    const help = await shop.ok(`${name} -h`);
    t.same(
      flags.filter((flag) => !help.includes(`--${flag.name}`)),
      [],
    );
    t.equal(await shop.ok(`${name} --version`), `${name} (atompipe) ${manifest.version}\n`);
    t.ok(manifest.man.includes(`dist/man/man1/${name}.1`));
  }
});

t.test('the JSON Schema fits real output, and no more', async (t) => {
  const schema = JSON.parse(text('dist/records.schema.json'));
  // The shipped schema leaves room for later fields; today's output must need none.
  for (const definition of Object.values(schema.definitions)) definition.additionalProperties = false;
  const isValid = new Ajv().compile(schema);
  const records = jsonLines((await workshop(t).sh(`atom2json "${ROOT}"examples/* nope`)).out);
  t.same(
    [...new Set(records.filter((record) => isValid(record)).map(({ kind }) => kind))],
    ['feed', 'deleted-entry', 'entry', 'error'],
  );
  t.same(
    records.filter((record) => !isValid(record)),
    [],
  );
  await holds(
    t,
    fc.asyncProperty(feedRecords(allowedText), async (input) =>
      (await read(await write(input))).every((record) => isValid(record)),
    ),
  );
  for (const change of [{ title: 1 }, { links: undefined }, { kind: 'entry' }])
    t.notOk(isValid({ ...records[0], ...change }));
});

t.test("the README's first command runs", async (t) => {
  const shop = workshop(t);
  const [, command, shown] = /```sh\nnpm ci && (bin\/.*?)\n```.*?```\n(.*?)```/s.exec(text('README.md'));
  const output = await shop.ok(`cd "${ROOT}" && ${command}`);
  for (const piece of shown
    .trim()
    .split(/…\}?\n?/)
    .filter(Boolean))
    t.match(output, piece);
});

t.test('the examples of the library run', async (t) => {
  const [digest, pruning, archiving, signing] = [...text('docs/library.md').matchAll(/```js\n(.*?)```/gs)].map(
    ([, code]) => code,
  );
  const sample = text('examples/feed.atom');
  const shop = workshop(t, { ...keyFiles('own'), 'feed.atom': sample });
  mkdirSync(shop.path('node_modules'));
  symlinkSync(ROOT, shop.path('node_modules/atompipe'));
  const env = { url: (await site(t, { '/': sample })).url('/') };
  const run = async (input) => read(await shop.ok('node --input-type=module', { input, env }));
  t.same(titlesIn(await run(digest)), titlesIn(await read(sample)));
  t.same(await run(pruning), await read(await shop.ok('atom-prune feed.atom')));
  t.match(await shop.ok('node --input-type=module', { input: archiving, env }), /^new Spring tides/);
  t.same(titlesIn(await run(signing)), titlesIn(await read(sample)));
});

t.test('links between pages lead somewhere', async (t) => {
  for (const page of [
    'README.md',
    'CONTRIBUTING.md',
    'CHANGELOG.md',
    ...readdirSync(join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ]) {
    for (const [, file, anchor] of text(page).matchAll(/\]\(([\w./-]+)(?:#([\w-]+))?\)/g)) {
      const target = join(dirname(page), file);
      t.ok(
        existsSync(join(ROOT, target)) &&
          (!anchor || new RegExp(`^#+ ${anchor}$`.replaceAll('-', ' '), 'im').test(text(target))),
        `${page}: ${file}`,
      );
    }
  }
});

t.test('generated files are up to date (npm run docs)', async (t) => {
  process.chdir(ROOT);
  for (const [path, wanted] of generatedFiles()) t.equal(text(path), wanted, path);
});

t.test('package.json, bin/ and src/cli/commands/ name the same commands', async (t) => {
  const names = COMMANDS.map(({ name }) => name).sort();
  const executables = [...names, 'atompipe'].sort();
  t.same(manifest.bin, Object.fromEntries(executables.map((name) => [name, `bin/${name}`])));
  t.same(readdirSync(join(ROOT, 'src/cli/commands')).sort(), names.map((name) => `${name}.ts`).sort());
  t.same(
    readdirSync(join(ROOT, 'bin'))
      .filter((name) => !name.includes('.'))
      .sort(),
    executables,
  );
  t.same(
    names.filter((name) => !text('README.md').includes(`| \`${name}\` |`)),
    [],
    "in the README's table",
  );
});
