// Bundles each executable into one file: loading modules one by one would double the time of a usual run.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { COMMANDS } from '../dist/lib/cli/manual/commands.js';
import { offersOf } from '../dist/lib/cli/offers.js';
import { noticesFor } from './notices.js';

const { bin } = JSON.parse(readFileSync('package.json', 'utf8'));

/** What is loaded late and is many modules. Each becomes one file, read only by the runs that need it. */
const LIBRARIES = [
  'yargs/yargs',
  'htmlparser2',
  'entities/decode',
  'parse5',
  'hast-util-sanitize',
  'liquidjs',
  'undici',
];

/** These are loaded from node_modules, by the few runs that need them. */
const UNBUNDLED = [
  ...['xml-crypto', '@xmldom/xmldom', 'iconv-lite', 'jsonpath-plus', 'jsep', '@jsep-plugin/regex'],
  ...['html-to-text', 'string-width', 'nodemailer', 'tough-cookie', 'csv-stringify'],
];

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

/** The result is a function for bin/load.js, in ASCII: one other character would double the string that V8 holds. */
async function bundle(contents, name, options) {
  const { outputFiles, metafile } = await build({
    write: false,
    metafile: true,
    stdin: { contents, resolveDir: 'dist/lib/cli' },
    outfile: `dist/bin/${name.replaceAll('/', '-')}.cjs`,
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
  writeFileSync(path, `(function(module,require,load,__filename,__dirname){'use strict';${ascii}\n})`);
  return Object.keys(metafile.inputs);
}

rmSync('dist/bin', { recursive: true, force: true });
mkdirSync(SCRATCH, { recursive: true });

const listed = JSON.stringify(COMMANDS.map(({ name, job, summary }) => ({ name, job, summary })));
const offers = `() => JSON.parse(${JSON.stringify(JSON.stringify(offersOf(COMMANDS)))})`;
const external = [...LIBRARIES, ...UNBUNDLED];

const executables = COMMANDS.map(({ name }) =>
  bundle(
    `import { main } from './main.js'; import { command } from './commands/${name}.js'; main(command, ${offers});`,
    name,
    { external },
  ),
);

// It holds no command, and so costs a command's start-up next to nothing.
const toolkit = bundle(`import { runToolkit } from './toolkit.js'; runToolkit(${listed}, load);`, 'atompipe', {
  external,
});

const libraries = LIBRARIES.map((name) => bundle(`module.exports = require('${name}');`, name, {}));

const bundled = await Promise.all([...executables, toolkit, ...libraries]);
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(bundled.flat()));

const saveCode = (...args) => execFileSync(process.execPath, ['-r', './scripts/save-compiled-code.cjs', ...args]);
saveCode('--eval', "require('./bin/load.js').load('undici')");
saveCode(bin['atom-format'], '--to=html', SAMPLE);
for (const name of Object.keys(bin)) saveCode(bin[name], ...(USUAL_RUNS[name] ?? [SAMPLE]), '--quiet');
rmSync(SCRATCH, { recursive: true });
