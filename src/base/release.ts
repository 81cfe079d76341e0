import { readFileSync } from 'node:fs';
import { once } from './lazy.js';
import { packageFile } from './package-file.js';

/** Our own version. What another release has noted is not used: it may read or decide differently. */
export const release = once((): string => JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version);
