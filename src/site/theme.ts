import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { AtompipeError } from '../base/diagnostics.js';
import { statOf } from '../base/io/input.js';
import { attempt } from '../base/io/system-error.js';
import type { Templates } from '../formats/html/template.js';
import { recipeOfBytes, type SiteFile } from './folder.js';

// The files of a theme, as far as a site depends on them.

const STATIC = 'static';
const NOT_PUBLISHED = /\.liquid$|(^|\/)(\.git|\.DS_Store|\.atom-site\.json)(\/|$)/;

const bytesOf = (file: string): Buffer => attempt('read', file, () => readFileSync(file));

function filesBelow(folder: string, recursive: boolean): string[] {
  const names = attempt('read', folder, () => readdirSync(folder, { recursive, encoding: 'utf8' }));
  return names.filter((name) => statOf(join(folder, name))?.isFile()).sort();
}

/** The names of the parts that templates have taken in, within their folders. */
export function partNamesOf({ parts, folders }: Templates): string[] {
  return [...parts].flatMap(
    (file) =>
      folders.map((folder) => relative(resolve(folder), resolve(file))).find((name) => !name.startsWith('..')) ?? [],
  );
}

/** Stands for the texts of a theme: its templates, its style sheet, and the `parts` that they have been seen to take in. */
export function recipeOfTheme(theme: string | undefined, parts: readonly string[]): string {
  const texts = (theme === undefined ? [] : [theme]).flatMap((folder) => {
    const own = filesBelow(folder, false).filter((name) => /\.liquid$|^style\.css$/.test(name));
    const files = [...new Set([...own, ...parts])].sort().filter((name) => statOf(join(folder, name))?.isFile());
    return files.map((name) => `${name} ${recipeOfBytes(bytesOf(join(folder, name)))}`);
  });
  return texts.join();
}

/** What a theme has in its `static` folder. `taken` are the site's other files. */
export function staticFilesOf(theme: string | undefined, taken: readonly SiteFile[]): SiteFile[] {
  const folder = join(theme ?? '', STATIC);
  if (theme === undefined || !statOf(folder)?.isDirectory()) return [];
  const paths = new Set(taken.map(({ path }) => path));
  return filesBelow(folder, true)
    .filter((path) => !NOT_PUBLISHED.test(path))
    .map((path) => {
      const file = join(folder, path);
      if (paths.has(path))
        throw new AtompipeError('template', `atom-site writes ${path} itself; give this file another name`, { file });
      return { path, recipe: recipeOfBytes(bytesOf(file)), text: () => bytesOf(file) };
    });
}
