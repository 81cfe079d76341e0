// Runs a bundle from dist/bin, which is one function expression, with V8's compiled code for it, if the build made that with this very Node.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

/** What has been loaded, by the path of its cache. */
const scripts = new Map();
const libraries = new Map();

const pathOf = (name) => join(__dirname, '../dist/bin', `${name.replaceAll('/', '-')}.cjs`);

/** A library that has a bundle of its own comes from there. */
function requireLibrary(name) {
  if (!libraries.has(name))
    libraries.set(name, !name.startsWith('node:') && existsSync(pathOf(name)) ? load(name) : require(name));
  return libraries.get(name);
}

function load(name) {
  const filename = pathOf(name);
  const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  const script = new Script(readFileSync(filename, 'latin1'), {
    filename,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  scripts.set(cache, script);
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, requireLibrary, load, filename, dirname(filename));
  return bundle.exports;
}

module.exports = { load, scripts };
