// Preloaded into one run of each executable at build time: V8 has then compiled just what a usual run needs.
const { writeFileSync } = require('node:fs');
const { scripts } = require('../bin/load.js');

process.on('exit', () => {
  for (const [path, script] of scripts) writeFileSync(path, script.createCachedData());
});
