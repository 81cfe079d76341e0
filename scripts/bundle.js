// Bundles each executable into one file: loading modules one by one would double the time of a usual run.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { XML_ENTITIES } from 'sax';
import { offersOf } from '../dist/lib/cli/offers.js';
import { OUTPUTS } from '../dist/lib/formats/lookup.js';
import { COMMANDS } from '../dist/lib/cli/manual/commands.js';
import { noticesFor } from './notices.js';

const { version, bin } = JSON.parse(readFileSync('package.json', 'utf8'));

/** What src/lazy.ts loads and is many modules. Each becomes one file, read only by the runs that need it. */
const LIBRARIES = {
  yargs: 'yargs',
  htmlparser2: 'htmlparser2',
  'entities/decode': 'entities',
  parse5: 'parse5',
  'hast-util-sanitize': 'hast-util-sanitize',
  liquidjs: 'liquidjs',
  undici: 'undici',
};

/** What a library's bundle holds, if that is not all that the library exports. */
const PARTS = {
  yargs: "import yargs from 'yargs'; module.exports = yargs;",
  liquidjs: "module.exports = require('liquidjs');",
  // Its fetch(), WebSocket, cache and mocks are most of it. Of the methods that its index adds, a tunnel needs connect().
  undici: `require('undici/lib/dispatcher/dispatcher.js').prototype.connect = require('undici/lib/api/api-connect.js');
    module.exports = { Agent: require('undici/lib/dispatcher/agent.js'), ProxyAgent: require('undici/lib/dispatcher/proxy-agent.js') };`,
};

const SAMPLE = 'examples/feed.atom';
const SAMPLES = [SAMPLE, 'examples/weather.rss'];
const SCRATCH = 'dist/bin/scratch';
/** V8's code is saved after one run of each executable: on the sample, but for these. */
const USUAL_RUNS = {
  atom2json: SAMPLES,
  'atom-merge': SAMPLES,
  'atom-format': SAMPLES,
  'atom-filter': ['--to=json', ...SAMPLES],
  atompipe: ['--version'],
  'atom-crypto': ['--version'],
  'atom-each': ['--mark-seen', '--seen', `${SCRATCH}/seen.atom`, ...SAMPLES],
  'atom-fetch': ['--version'],
  'atom-diff': [SAMPLE, SAMPLE],
  'atom-site': ['--dir', SCRATCH, ...SAMPLES],
};

const SAX_ENTITIES = `export const XML_ENTITIES = ${JSON.stringify(XML_ENTITIES)}, ENTITIES = XML_ENTITIES;`;

/** Puts `contents` in place of a module. test/build/bundle.test.js holds each dependency to what this assumes of it. */
function replacing(filter, contents, importers = /./) {
  return {
    name: `replace ${filter}`,
    setup(bundler) {
      let isUsed = false;
      bundler.onResolve({ filter }, ({ path, importer }) => {
        if (!importers.test(importer)) return undefined;
        isUsed = true;
        return { path, namespace: 'replaced' };
      });
      bundler.onLoad({ filter, namespace: 'replaced' }, () => ({ contents, resolveDir: '.' }));
      bundler.onEnd(() => ({ errors: isUsed ? [] : [{ text: `nothing imports ${filter} any more` }] }));
    },
  };
}

/** The result is a function for bin/load.js, in ASCII: one other character would double the string that V8 holds. */
async function bundle(contents, name, { prologue = '', ...options }) {
  const { outputFiles, metafile } = await build({
    write: false,
    metafile: true,
    stdin: { contents, resolveDir: 'src/cli' },
    outfile: `dist/bin/${name}.cjs`,
    bundle: true,
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    format: 'cjs',
    minifyWhitespace: true,
    minifySyntax: true,
    // To profile, build with KEEP_NAMES=1.
    minifyIdentifiers: !process.env.KEEP_NAMES,
    logLevel: 'warning',
    ...options,
  });
  const [{ path, text }] = outputFiles;
  const ascii = text.replace(
    /[^\0-\x7F]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  writeFileSync(path, `(function(module,require,load,__filename){'use strict';${prologue}${ascii}\n})`);
  return Object.keys(metafile.inputs);
}

rmSync('dist/bin', { recursive: true, force: true });
mkdirSync(SCRATCH, { recursive: true });

const listed = JSON.stringify(COMMANDS.map(({ name, job, summary }) => ({ name, job, summary })));
const release = `{ version: '${version}', offers: () => JSON.parse(${JSON.stringify(JSON.stringify(offersOf(COMMANDS)))}) }`;

/** The table of formats would bring every writer into every executable, and setting one up costs start-up time. */
function withoutUnofferedWriters({ name, flags }) {
  const offered = flags.find((flag) => flag.name === 'to')?.choices ?? [];
  const views = OUTPUTS.filter((output) => output.isView && !offered.includes(output.name)).map((view) => view.name);
  const folders = name === 'atom2json' ? '[\\w-]+' : views.join('|');
  const index = new RegExp(`formats.(${folders}).index\\.ts$`);
  return folders ? [replacing(/^\.\/write\.js$|loose-writer\.js$/, 'module.exports = {}', index)] : [];
}

const executables = COMMANDS.map(({ name, flags }) =>
  bundle(
    `import { main } from './main.js'; import { command } from './commands/${name}.js'; main(command, ${release});`,
    name,
    {
      external: ['xml-crypto', '@xmldom/xmldom'],
      define: { 'import.meta.url': '__filename' },
      plugins: [
        ...withoutUnofferedWriters({ name, flags }),
        // The parser alone, without sax's stream classes or its table of HTML entities, which strictEntities never reads.
        replacing(/^sax$/, "export * from './node_modules/sax/dist/esm/parser.js'"),
        replacing(/^\.\/entities\.js$/, SAX_ENTITIES, /node_modules.sax/),
        replacing(
          /^node:module$/,
          `const bundled = ${JSON.stringify(LIBRARIES)};
         export const createRequire = () => (name) => (name in bundled ? load(bundled[name]) : require(name));`,
        ),
      ],
    },
  ),
);

// It holds no command, and so costs a command's start-up next to nothing.
const toolkit = bundle(
  `import { runToolkit } from './toolkit.js'; runToolkit(${listed}, '${version}', load);`,
  'atompipe',
  {
    define: { 'import.meta.url': '__filename' },
  },
);

const libraries = Object.entries(LIBRARIES).map(([name, file]) =>
  bundle(PARTS[name] ?? `export * from '${name}'`, file, {
    define: { 'import.meta.url': 'importMetaUrl', 'process.stdout.columns': 'undefined' },
    prologue: "const importMetaUrl='file://'+encodeURI(__filename).replace(/[#?]/g,encodeURIComponent);",
    plugins:
      name !== 'yargs'
        ? []
        : [
            // Over half of yargs's start-up goes to laying out help text, and ours is laid out by src/cli/help.ts.
            replacing(/^(string-width|cliui)$/, 'export default (text) => text.length'),
            // Loading node:assert takes longer than parsing the flags, and yargs fails one on purpose if it finds no package.json.
            replacing(
              /^assert$/,
              `const check = (holds) => { if (!holds) throw new Error('an assertion of yargs failed'); };
         export const strictEqual = (a, b) => check(Object.is(a, b));
         export const notStrictEqual = (a, b) => check(!Object.is(a, b));`,
            ),
          ],
  }),
);

const bundled = await Promise.all([...executables, toolkit, ...libraries]);
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(bundled.flat()));

const saveCode = (...args) => execFileSync(process.execPath, ['-r', './scripts/save-compiled-code.cjs', ...args]);
saveCode('--eval', "require('./bin/load.js').load('undici')");
saveCode(bin['atom-format'], '--to=html', SAMPLE);
for (const name of Object.keys(bin)) saveCode(bin[name], ...(USUAL_RUNS[name] ?? [SAMPLE]), '--quiet');
rmSync(SCRATCH, { recursive: true });
