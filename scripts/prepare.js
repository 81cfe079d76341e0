// npm's `prepare` step: the build, and a way round a fault of `npm install --global git+…`. To build a git dependency,
// npm runs a second `npm install` in a temporary clone, which inherits --global. That installs no build tools, and puts
// a link to the clone, which is about to be deleted, where the package should go.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { npm_config_global, npm_config_global_prefix, npm_package_name, _PACOTE_NO_PREPARE_ } = process.env;
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (npm_config_global === 'true' && basename(process.cwd()).startsWith('git-clone')) {
  if (!existsSync('node_modules/typescript')) run('npm ci --global=false --prefix . --include=dev --ignore-scripts');
  const installed = join(npm_config_global_prefix, 'lib/node_modules', npm_package_name);
  // The second npm needs its link until it ends; the first then calls this script again.
  if (!_PACOTE_NO_PREPARE_ && existsSync(installed) && realpathSync(installed) === process.cwd()) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}
run('npm run --global=false build');
