import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { day, entry } from './feeds.js';

export const post = (name, on, { updated = on, extra = '' } = {}) =>
  entry(name, day(updated), {
    extra: `<published>${day(on)}</published><content type="html">Body of ${name}.</content>${extra}`,
  });
export const postsOn = (prefix, count, dayOf) =>
  Array.from({ length: count }, (_, n) => post(prefix + n, dayOf(n))).join('');

/** Each file of a folder, with its text. */
export function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return new Map(paths.sort().map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

/** Follows every link from the front page, as if the site stood under a path. Gives what it met, and what leads nowhere. */
export function crawl(folder) {
  const root = 'https://planet.example/under/';
  const [met, broken] = [new Set(['index.html']), []];
  for (const path of met) {
    const text = readFileSync(join(folder, path), 'utf8');
    for (const [, href] of text.matchAll(/ (?:href|src)="([^"]*)"/g)) {
      const url = new URL(href, root + path);
      if (url.host !== 'planet.example') continue;
      const target = url.pathname.slice('/under/'.length);
      const isThere =
        url.href.startsWith(root) && existsSync(join(folder, target)) && statSync(join(folder, target)).isFile();
      if (isThere && (!url.hash || readFileSync(join(folder, target), 'utf8').includes(` id="${url.hash.slice(1)}"`)))
        met.add(target);
      else broken.push(`${path}: ${href}`);
    }
  }
  return { met, broken };
}
