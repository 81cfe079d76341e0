// Part of the build: man pages, completions, the JSON Schema and the names of months.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { COMMANDS, MANIFEST } from './commands.js';
import { bashCompletion, fishCompletion, zshCompletion } from './completions.js';
import { foreignMonths } from './foreign-months.js';
import { commandPage, recordsPage } from './man.js';
import { recordSchema } from './schema.js';

function write(file: string, text: string): void {
  const path = join('dist', file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

const { version } = MANIFEST;
for (const command of COMMANDS) {
  write(`man/man1/${command.name}.1`, commandPage(command, version));
  write(`completions/bash/${command.name}`, bashCompletion(command));
  write(`completions/zsh/_${command.name}`, zshCompletion(command));
  write(`completions/fish/${command.name}.fish`, fishCompletion(command));
}
const [file, text] = recordsPage(readFileSync('docs/records.md', 'utf8'), version);
write(`man/man5/${file}`, text);
write('months.json', JSON.stringify(foreignMonths()));
write('records.schema.json', `${JSON.stringify(recordSchema(), undefined, 2)}\n`);
