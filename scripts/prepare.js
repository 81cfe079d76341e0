// npm's `prepare` step: the build, and a way round a fault of `npm install --global git+…`. To build a git dependency,
// npm runs a second `npm install` in a temporary clone, which inherits --global. That installs no build tools, and puts
// a link to the clone, which is about to be deleted, where the package should go.
import { execSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { npm_config_global, npm_config_global_prefix, npm_package_name, _PACOTE_NO_PREPARE_ } = process.env;
const LOCAL_INSTALL = 'npm ci --global=false --prefix . --ignore-scripts';
const run = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });

if (npm_config_global === 'true' && basename(process.cwd()).startsWith('git-clone')) {
  if (!existsSync('node_modules/typescript')) run(`${LOCAL_INSTALL} --include=dev`);
  const installed = join(npm_config_global_prefix, 'lib/node_modules', npm_package_name);
  // The second npm needs its link until it ends; the first then calls this script again.
  if (!_PACOTE_NO_PREPARE_ && existsSync(installed) && realpathSync(installed) === process.cwd()) {
    unlinkSync(installed);
    mkdirSync(installed);
    // The link took the place of the dependencies too.
    for (const file of ['package.json', 'package-lock.json']) copyFileSync(file, join(installed, file));
    run(`${LOCAL_INSTALL} --omit=dev`, installed);
    unlinkSync(join(installed, 'package-lock.json'));
  }
}
run('npm run --global=false build');
