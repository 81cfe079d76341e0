// Bundles each executable into one file: loading modules one by one would double the time of a usual run.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { version, bin } = JSON.parse(readFileSync('package.json', 'utf8'));

/** What src/lazy.ts loads and is many modules. Each becomes one file, read only by the runs that need it. */
const LIBRARIES = { yargs: 'yargs', htmlparser2: 'htmlparser2', 'entities/decode': 'entities' };

function replacing(filter, contents) {
  return {
    name: `replace ${filter}`,
    setup(bundler) {
      bundler.onResolve({ filter }, ({ path }) => ({ path, namespace: 'replaced' }));
      bundler.onLoad({ filter, namespace: 'replaced' }, () => ({ contents, resolveDir: '.' }));
    },
  };
}

function bundle(contents, name, options) {
  return build({
    stdin: { contents, resolveDir: 'src/cli' },
    outfile: `dist/bin/${name}.cjs`,
    bundle: true,
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    format: 'cjs',
    // Names stay readable in a profile.
    minifyWhitespace: true,
    minifySyntax: true,
    logLevel: 'warning',
    ...options,
  });
}

rmSync('dist/bin', { recursive: true, force: true });

const executables = Object.keys(bin).map((name) =>
  bundle(`import { main } from './main.js'; import { command } from './commands/${name}.js'; main(command);`, name, {
    external: ['xml-crypto', '@xmldom/xmldom'],
    define: { PACKAGE_VERSION: JSON.stringify(version), 'import.meta.url': '__filename' },
    banner: { js: "'use strict';" },
    plugins: [
      // The parser alone, without sax's stream classes.
      replacing(/^sax$/, "export * from './node_modules/sax/dist/esm/parser.js'"),
      replacing(
        /^node:module$/,
        `const bundled = ${JSON.stringify(LIBRARIES)};
         export const createRequire = () => (name) => (name in bundled ? load(bundled[name]) : require(name));`,
      ),
    ],
  }),
);

const libraries = Object.entries(LIBRARIES).map(([name, file]) =>
  bundle(name === 'yargs' ? "export { default } from 'yargs'" : `export * from '${name}'`, file, {
    minify: true,
    define: { 'import.meta.url': 'importMetaUrl', 'process.stdout.columns': 'undefined' },
    banner: {
      js: "'use strict';const importMetaUrl='file://'+encodeURI(__filename).replace(/[#?]/g,encodeURIComponent);",
    },
    // Over half of yargs's start-up goes to laying out help text, and ours is laid out by src/cli/help.ts.
    plugins: [replacing(/^(string-width|cliui)$/, 'export default (text) => text.length')],
  }),
);

await Promise.all([...executables, ...libraries]);

for (const name of Object.keys(bin)) {
  const usualArguments = name === 'atom-crypto' ? ['--version'] : ['--quiet', 'examples/feed.atom'];
  execFileSync(process.execPath, ['-r', './scripts/save-compiled-code.cjs', bin[name], ...usualArguments]);
}
