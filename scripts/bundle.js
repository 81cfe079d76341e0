// Bundles each executable into one file: loading modules one by one would double the time of a usual run.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

const { version, bin } = JSON.parse(readFileSync('package.json', 'utf8'));

// Over half of yargs's start-up is string-width, which it needs only to lay out help text. Ours is laid out elsewhere.
const withoutHelpLayout = {
  name: 'without-help-layout',
  setup(bundler) {
    bundler.onResolve({ filter: /^(string-width|cliui)$/ }, ({ path }) => ({ path, namespace: 'unused' }));
    bundler.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'export default (text) => text.length' }));
  },
};

await Promise.all(
  Object.keys(bin).map((name) =>
    build({
      stdin: {
        contents: `import { main } from './main.js'; import { command } from './commands/${name}.js'; main(command);`,
        resolveDir: 'src/cli',
      },
      outfile: `dist/bin/${name}.cjs`,
      bundle: true,
      platform: 'node',
      target: 'node20',
      format: 'cjs',
      minifyWhitespace: true,
      external: ['xml-crypto', '@xmldom/xmldom'],
      define: { PACKAGE_VERSION: JSON.stringify(version), 'import.meta.url': 'importMetaUrl' },
      banner: { js: `'use strict';const importMetaUrl=require('node:url').pathToFileURL(__filename).href;` },
      plugins: [withoutHelpLayout],
      logLevel: 'warning',
    }),
  ),
);
