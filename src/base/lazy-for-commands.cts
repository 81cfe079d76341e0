// As lazy.cts, for what only the executables use. A program that bundles the library gets none of it.

export const loadTty = (): typeof import('node:tty') => process.getBuiltinModule('node:tty');
export const loadChildProcess = (): typeof import('node:child_process') =>
  process.getBuiltinModule('node:child_process');

export const loadYargs = (): ((argv: string[]) => import('yargs').Argv) => require('yargs/yargs');
export const loadUndici = (): typeof import('undici') => require('undici');
export const loadCookies = (): typeof import('tough-cookie') => require('tough-cookie');

/** Our own version. What another release has noted is not used: it may read or decide differently. */
export const release = (): string => require('../../../package.json').version;
