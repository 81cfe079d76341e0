import { readFileSync } from 'node:fs';
import { EXECUTABLES, MANIFEST } from './commands.js';
import { RECORDS_PAGE } from './man.js';
import { GENERATED_PAGES, withGeneratedPart } from './markdown.js';

/** The committed files that follow from the code, by path from the project's root, with the text that each should have. */
export function generatedFiles(): Map<string, string> {
  const man = [...EXECUTABLES.map((name) => `dist/man/man1/${name}.1`), `dist/man/man5/${RECORDS_PAGE}.5`];
  return new Map([
    ['package.json', `${JSON.stringify({ ...MANIFEST, man }, undefined, 2)}\n`],
    ...EXECUTABLES.map(
      (name) => [`bin/${name}`, `#!/usr/bin/env node\nrequire('./load.js').load('${name}');\n`] as const,
    ),
    ...Object.entries(GENERATED_PAGES).map(
      ([path, generate]) => [path, withGeneratedPart(readFileSync(path, 'utf8'), generate())] as const,
    ),
  ]);
}
