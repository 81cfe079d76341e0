import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of a file that the package ships. The modules and the bundles both stand two folders deep. */
export function packageFile(path: string): string {
  const here = import.meta.url;
  return join(dirname(here.startsWith('file:') ? fileURLToPath(here) : here), '../../..', path);
}
