// Runs a bundle from dist/bin, which is one function expression, with V8's compiled code for it, if the build made that with this very Node.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

/** What has been loaded, by the path of its cache. */
const scripts = new Map();

function load(name) {
  const filename = join(__dirname, '../dist/bin', `${name}.cjs`);
  const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  const script = new Script(readFileSync(filename, 'latin1'), {
    filename,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  scripts.set(cache, script);
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, require, load, filename);
  return bundle.exports;
}

module.exports = { load, scripts };
